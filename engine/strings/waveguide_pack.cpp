#include "engine/strings/waveguide_pack.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/strings/waveguide_pack.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace aliquot::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr float kDamperGlide = 1.0F / 48;

// A few frames pass through each section together, so its state is loaded once for all of them,
// and the processor can overlap neighbouring sections.
template <int kFrames>
HWY_INLINE void filter_frames(WaveguidePack& pack, Lanes* HWY_RESTRICT waves) {
  const hn::CappedTag<float, kLanes> d;
  using Vector = hn::Vec<decltype(d)>;
  const auto load = [&](const Lanes& values) HWY_ATTR { return hn::Load(d, values.data()); };
  const auto store = [&](Vector vector, Lanes& values) HWY_ATTR { hn::Store(vector, d, values.data()); };
  Vector wave[kFrames];

  Vector last_input = load(pack.fraction_input), last_output = load(pack.fraction_output);
  for (int t = 0; t < kFrames; ++t) {
    const Vector input = load(waves[t]);
    wave[t] = last_output = hn::MulAdd(load(pack.fraction_coefficient), input - last_output, last_input);
    last_input = input;
  }
  store(last_input, pack.fraction_input);
  store(last_output, pack.fraction_output);

  WaveguidePack::AllpassLanes* const end = pack.dispersion.data() + pack.dispersion_sections;
  for (WaveguidePack::AllpassLanes* section = pack.dispersion.data(); section != end; ++section) {
    const Vector coupling = load(section->coupling), loss = load(section->loss);
    Vector band = load(section->band), low = load(section->low);
    for (int t = 0; t < kFrames; ++t) {
      const Vector rest = wave[t] - band;
      low = hn::MulAdd(coupling, band, low);
      band = hn::MulAdd(loss, rest - low, band);
      wave[t] = rest - band;
    }
    store(band, section->band);
    store(low, section->low);
  }

  for (int index = 0; index < pack.loss_sections; ++index) {
    WaveguidePack::LossLanes& section = pack.loss[index];
    Vector band = load(section.band), low = load(section.low);
    for (int t = 0; t < kFrames; ++t) {
      low = hn::MulAdd(load(section.coupling), band, low);
      const Vector next = hn::MulAdd(load(section.loss), wave[t] - band - low, band);
      wave[t] = hn::MulAdd(load(section.band_gain), band + next,
                           hn::MulAdd(load(section.low_gain), low, load(section.direct) * wave[t]));
      band = next;
    }
    store(band, section.band);
    store(low, section.low);
  }

  const Vector glide = hn::Set(d, kDamperGlide);
  Vector low = load(pack.damper_low), gain = load(pack.damper_gain), cut = load(pack.damper_cut);
  for (int t = 0; t < kFrames; ++t) {
    gain = hn::MulAdd(glide, load(pack.damper_gain_target) - gain, gain);
    cut = hn::MulAdd(glide, load(pack.damper_cut_target) - cut, cut);
    low = hn::MulAdd(load(pack.damper_smoothing), wave[t] - low, low);
    store(hn::NegMulAdd(cut, wave[t] - low, wave[t]) * (gain * load(pack.gain)), waves[t]);
  }
  store(low, pack.damper_low);
  store(gain, pack.damper_gain);
  store(cut, pack.damper_cut);
}

void filter_pack(WaveguidePack& pack, Lanes* waves, int frames) {
  int frame = 0;
  for (; frame + 4 <= frames; frame += 4) filter_frames<4>(pack, waves + frame);
  for (; frame < frames; ++frame) filter_frames<1>(pack, waves + frame);
}

int count_pack_lanes() { return static_cast<int>(hn::Lanes(hn::CappedTag<float, kLanes>())); }

}  // namespace aliquot::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aliquot {

HWY_EXPORT(filter_pack);
HWY_EXPORT(count_pack_lanes);

int waveguide_pack_lanes() noexcept { return HWY_DYNAMIC_DISPATCH(count_pack_lanes)(); }

void filter_waveguide_pack(WaveguidePack& pack, Lanes* waves, int frames) noexcept {
  HWY_DYNAMIC_DISPATCH(filter_pack)(pack, waves, frames);
}

}  // namespace aliquot
#endif
