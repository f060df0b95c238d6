#include "engine/strings/waveguide_pack.h"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/strings/waveguide_pack.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "engine/dsp/fours.h"

HWY_BEFORE_NAMESPACE();
namespace aliquot::HWY_NAMESPACE {

constexpr float kDamperGlide = 1.0F / 48;

// This many allpasses at once fill the pipeline, and their states still fit in sixteen registers.
constexpr int kSectionsInFlight = 5;

HWY_INLINE Floats load(const Lanes& values) { return hn::Load(FloatTag(), values.data()); }
HWY_INLINE void store(Floats vector, Lanes& values) { hn::Store(vector, FloatTag(), values.data()); }

HWY_INLINE Floats pass_all(Floats wave, Floats coupling, Floats loss, Floats& band, Floats& low) {
  const Floats rest = wave - band;
  low = hn::MulAdd(coupling, band, low);
  band = hn::MulAdd(loss, rest - low, band);
  return rest - band;
}

// `fetch(t, four)` gives the four frames from t on. Fetching here fills the time that each frame waits for
// the last.
template <typename Fetch>
HWY_INLINE void delay_by_fractions(WaveguidePack& pack, const Fetch& fetch, Lanes* waves, int frames) {
  const Floats coefficient = load(pack.fraction_coefficient);
  Floats last_input = load(pack.fraction_input), last_output = load(pack.fraction_output);
  for (int t = 0; t < frames; t += 4) {
    Floats four[4];
    fetch(t, four);
#pragma GCC unroll 4
    for (int i = 0; i < 4; ++i) {
      if (t + i < frames) {
        last_output = hn::NegMulAdd(coefficient, last_output, hn::MulAdd(coefficient, four[i], last_input));
        last_input = four[i];
        store(last_output, waves[t + i]);
      }
    }
  }
  store(last_input, pack.fraction_input);
  store(last_output, pack.fraction_output);
}

// Each section works a frame behind the one before it, so that none waits for another.
void disperse(WaveguidePack::AllpassLanes* HWY_RESTRICT sections, Lanes* HWY_RESTRICT waves, int frames) {
  constexpr int kLast = kSectionsInFlight - 1;
  Floats band[kSectionsInFlight], low[kSectionsInFlight], passed[kSectionsInFlight];
  for (int k = 0; k <= kLast; ++k) {
    band[k] = load(sections[k].band);
    low[k] = load(sections[k].low);
    passed[k] = hn::Zero(FloatTag());
  }
  int t = 0;
  const auto step = [&](bool all_work) HWY_ATTR __attribute__((always_inline)) {
#pragma GCC unroll 8
    for (int k = kLast; k >= 0; --k) {
      if (!all_work && (t < k || t - k >= frames)) continue;
      passed[k] = pass_all(k > 0 ? passed[k - 1] : load(waves[t]), load(sections[k].coupling),
                           load(sections[k].loss), band[k], low[k]);
      if (k == kLast) store(passed[k], waves[t - k]);
    }
  };
  for (; t < kLast; ++t) step(false);
  for (; t < frames; ++t) step(true);
  for (; t < frames + kLast; ++t) step(false);
  for (int k = 0; k <= kLast; ++k) {
    store(band[k], sections[k].band);
    store(low[k], sections[k].low);
  }
}

// The rest of the loop, from the allpass `first_section` on. A few frames pass through each section together,
// so its state is loaded once for all of them, and the processor can overlap neighbouring sections.
template <int kFrames>
HWY_INLINE void filter_frames(WaveguidePack& pack, int first_section, Lanes* HWY_RESTRICT waves) {
  Floats wave[kFrames];
  for (int t = 0; t < kFrames; ++t) wave[t] = load(waves[t]);

  WaveguidePack::AllpassLanes* const end = pack.dispersion.data() + pack.dispersion_sections;
  for (WaveguidePack::AllpassLanes* section = pack.dispersion.data() + first_section; section != end;
       ++section) {
    const Floats coupling = load(section->coupling), loss = load(section->loss);
    Floats band = load(section->band), low = load(section->low);
    for (int t = 0; t < kFrames; ++t) wave[t] = pass_all(wave[t], coupling, loss, band, low);
    store(band, section->band);
    store(low, section->low);
  }

  for (int index = 0; index < pack.loss_sections; ++index) {
    WaveguidePack::LossLanes& section = pack.loss[index];
    Floats band = load(section.band), low = load(section.low);
    for (int t = 0; t < kFrames; ++t) {
      low = hn::MulAdd(load(section.coupling), band, low);
      const Floats next = hn::MulAdd(load(section.loss), wave[t] - band - low, band);
      wave[t] = hn::MulAdd(load(section.band_gain), band + next,
                           hn::MulAdd(load(section.low_gain), low, load(section.direct) * wave[t]));
      band = next;
    }
    store(band, section.band);
    store(low, section.low);
  }

  const Floats glide = hn::Set(FloatTag(), kDamperGlide);
  Floats low = load(pack.damper_low), gain = load(pack.damper_gain), cut = load(pack.damper_cut);
  for (int t = 0; t < kFrames; ++t) {
    if (pack.dampers_glide) {
      gain = hn::MulAdd(glide, load(pack.damper_gain_target) - gain, gain);
      cut = hn::MulAdd(glide, load(pack.damper_cut_target) - cut, cut);
    }
    low = hn::MulAdd(load(pack.damper_smoothing), wave[t] - low, low);
    store(hn::NegMulAdd(cut, wave[t] - low, wave[t]) * (gain * load(pack.gain)), waves[t]);
  }
  store(low, pack.damper_low);
  store(gain, pack.damper_gain);
  store(cut, pack.damper_cut);
}

void filter_after_fractions(WaveguidePack& pack, Lanes* waves, int frames) {
  int section = 0, frame = 0;
  for (; frames >= 16 && section + kSectionsInFlight <= pack.dispersion_sections;
       section += kSectionsInFlight)
    disperse(&pack.dispersion[section], waves, frames);
  for (; frame + 4 <= frames; frame += 4) filter_frames<4>(pack, section, waves + frame);
  for (; frame < frames; ++frame) filter_frames<1>(pack, section, waves + frame);
}

void filter_pack(WaveguidePack& pack, Lanes* waves, int frames) {
  const auto fetch = [&](int t, Floats* four) HWY_ATTR {
    for (int i = 0; i < 4; ++i) four[i] = load(waves[std::min(t + i, frames - 1)]);
  };
  delay_by_fractions(pack, fetch, waves, frames);
  filter_after_fractions(pack, waves, frames);
}

// Rows move four frames at a time. What that writes past a step's end is written again before it is read.
void run_pack(WaveguidePack& pack, const WaveguideRows& rows, int strings, int step_frames, int frames) {
  const FloatTag d;
  Lanes waves[kTickFrames];
  for (int first = 0; first < frames; first += step_frames) {
    const int count = std::min(step_frames, frames - first);
    const auto fetch = [&](int t, Floats* four)
                           HWY_ATTR { load_four_frames(rows.exits.data(), first + t, four); };
    delay_by_fractions(pack, fetch, waves, count);
    filter_after_fractions(pack, waves, count);
    for (int t = 0; t < count; t += 4) {
      Floats four[4], forces[4];
      for (int i = 0; i < 4; ++i) four[i] = t + i < count ? load(waves[t + i]) : hn::Zero(d);
      if (rows.has_forces) {
        load_four_frames(rows.forces.data(), first + t, forces);
        for (int i = 0; i < 4; ++i) four[i] = four[i] + forces[i];
      }
      store_four_frames(four, rows.entrances.data(), first + t);
    }
  }
  for (int lane = 0; lane < strings; ++lane) {
    for (int t = 0; t < frames; t += kFloats)
      hn::Store(hn::LoadU(d, rows.entrances[lane] + t), d, rows.outputs[lane] + t);
  }
}

int count_pack_lanes() { return kFloats; }

}  // namespace aliquot::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aliquot {

HWY_EXPORT(filter_pack);
HWY_EXPORT(run_pack);
HWY_EXPORT(count_pack_lanes);

void settle_dampers(WaveguidePack& pack, int lanes) noexcept {
  constexpr float kArrived = 4e-6F;  // A glide in `float` stalls about this far from its target.
  int gliding = 0;
  for (int lane = 0; lane < lanes; ++lane) {
    gliding += std::max(std::abs(pack.damper_gain_target[lane] - pack.damper_gain[lane]),
                        std::abs(pack.damper_cut_target[lane] - pack.damper_cut[lane])) > kArrived;
  }
  pack.dampers_glide = gliding > 0;
  if (pack.dampers_glide) return;
  pack.damper_gain = pack.damper_gain_target;
  pack.damper_cut = pack.damper_cut_target;
}

int waveguide_pack_lanes() noexcept { return HWY_DYNAMIC_DISPATCH(count_pack_lanes)(); }

void filter_waveguide_pack(WaveguidePack& pack, Lanes* waves, int frames) noexcept {
  HWY_DYNAMIC_DISPATCH(filter_pack)(pack, waves, frames);
}

void run_waveguide_pack(WaveguidePack& pack, const WaveguideRows& rows, int strings, int step_frames,
                        int frames) noexcept {
  HWY_DYNAMIC_DISPATCH(run_pack)(pack, rows, strings, step_frames, frames);
}

}  // namespace aliquot
#endif
