#include "engine/dsp/diffuse_noise.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/dsp/random.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/dsp/diffuse_noise.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "engine/dsp/fours.h"
#include "engine/dsp/reduced_rate_mix.h"

HWY_BEFORE_NAMESPACE();
namespace aliquot::HWY_NAMESPACE {

// Each section is a band-pass with its gain taken out, and with only its zero at 0 Hz:
//   low += stiffness * band;  band = kept * band + input - low.
// The zeros at the Nyquist frequency are the same for every band, so they follow the sum.
void run_diffuse_pack(DiffuseNoise::Pack& pack, float* mid, float* side, int frames) {
  const FloatTag d;
  Floats mids[kTickFrames], sides[kTickFrames];
  bool has_sums = false;
  for (int lane = 0; lane < kLanes; lane += kFloats) {
    const auto load = [&](const Lanes& values) HWY_ATTR { return hn::Load(d, values.data() + lane); };
    const Floats loss = load(pack.loss), stiffness = load(pack.coupling) * loss,
                 kept = hn::Set(d, 1.0F) - loss;
    const Floats side_share = load(pack.side_share), lag = hn::Set(d, 1.0F) - load(pack.glide);
    const Floats pull = load(pack.glide) * load(pack.target) * loss * loss * hn::Set(d, 0x1p-31F);
    Floats band[4], low[4], amplitude = load(pack.amplitude);
    for (int j = 0; j < 4; ++j) {
      band[j] = load(pack.band[j]);
      low[j] = load(pack.low[j]);
    }
    // Each band has its own noise: overlapping bands would cancel a shared one. Mid and side take Fibonacci's
    // sums in turn, which wrap round. Any two of them are independent, so both noises are white.
    const hn::RebindToUnsigned<FloatTag> du;
    auto seeds = hn::Load(du, pack.seeds.data() + lane),
         side_seeds = hn::Load(du, pack.side_seeds.data() + lane);
    const auto band_pass = [&](int j, Floats input) HWY_ATTR {
      low[j] = hn::MulAdd(stiffness, band[j], low[j]);
      return band[j] = hn::MulAdd(kept, band[j], input) - low[j];
    };
    const auto noise = [&](auto bits) HWY_ATTR {
      return hn::ConvertTo(d, hn::BitCast(hn::RebindToSigned<FloatTag>(), bits));
    };
    for (int t = 0; t < frames; ++t) {
      seeds = seeds + side_seeds;
      side_seeds = side_seeds + seeds;
      amplitude = hn::MulAdd(lag, amplitude, pull);
      mids[t] =
          hn::MulAdd(band_pass(1, band_pass(0, noise(seeds))), amplitude, has_sums ? mids[t] : hn::Zero(d));
      sides[t] = hn::MulAdd(band_pass(3, band_pass(2, noise(side_seeds))), amplitude * side_share,
                            has_sums ? sides[t] : hn::Zero(d));
    }
    has_sums = true;
    for (int j = 0; j < 4; ++j) {
      hn::Store(band[j], d, pack.band[j].data() + lane);
      hn::Store(low[j], d, pack.low[j].data() + lane);
    }
    hn::Store(amplitude, d, pack.amplitude.data() + lane);
    hn::Store(seeds, du, pack.seeds.data() + lane);
    hn::Store(side_seeds, du, pack.side_seeds.data() + lane);
  }
  for (int t = frames; t % 4 != 0; ++t) mids[t] = sides[t] = hn::Zero(d);
  for (int t = 0; t < frames; t += 4) {
    add_four_frames(mids + t, mid + t, 4);
    add_four_frames(sides + t, side + t, 4);
  }
}

void play_diffuse_pack(DiffuseNoise::Pack& pack, DiffuseNoise::Recent& recent, float* HWY_RESTRICT left,
                       float* HWY_RESTRICT right, int frames) {
  float sums[2][2 + kTickFrames] = {{recent[0][0], recent[0][1]}, {recent[1][0], recent[1][1]}};
  run_diffuse_pack(pack, sums[0] + 2, sums[1] + 2, frames);
  for (int t = 0; t < frames; ++t) {
    const float mid = sums[0][t] + 2 * sums[0][t + 1] + sums[0][t + 2];
    const float side = sums[1][t] + 2 * sums[1][t + 1] + sums[1][t + 2];
    left[t] += mid + side;
    right[t] += mid - side;
  }
  recent = {{{sums[0][frames], sums[0][frames + 1]}, {sums[1][frames], sums[1][frames + 1]}}};
}

}  // namespace aliquot::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aliquot {
namespace {

HWY_EXPORT(play_diffuse_pack);

constexpr float kSilentPower = 1e-12F;
constexpr double kNoisePower = 1.0 / 3;
constexpr double kIncoherentAboveHz = 250;  // Longer waves reach both ears alike.

// Each section is wide enough that the cascades of neighbouring bands meet near their -3 dB points.
double section_width_hz(int band) {
  return 1.4 * (diffuse_band_hz(band + 0.5) - diffuse_band_hz(band - 0.5));
}

}  // namespace

// Glasberg and Moore's ERB-number scale.
double diffuse_band_hz(double band) noexcept {
  constexpr double kLowestErb = 1.5, kHighestErb = 39;
  const double erb = kLowestErb + band * (kHighestErb - kLowestErb) / (kDiffuseBands - 1);
  return (std::pow(10, erb / 21.4) - 1) / 0.00437;
}

double DiffuseNoise::band_shape(int band, double frequency_hz) noexcept {
  const double centre_hz = diffuse_band_hz(band), width_hz = section_width_hz(band);
  const double detuning = (frequency_hz - centre_hz * centre_hz / frequency_hz) / width_hz;
  return 4 / (kPi * width_hz) / std::pow(1 + detuning * detuning, 2);
}

DiffuseNoise::DiffuseNoise(double rate_hz, double decay_scale, std::uint64_t seed) noexcept
    : decimation_(reduced_rate_decimation(rate_hz)),
      upsamplers_{Upsampler(decimation_), Upsampler(decimation_)} {
  Random random(seed);
  for (int stage = 0; stage < kDiffuseStages; ++stage) {
    const double decay_per_s = kDecayRateTimesT60 / (kDiffuseT60s[stage] * decay_scale);
    tick_decays_[stage] = static_cast<float>(std::exp(-2 * decay_per_s * kTickFrames / rate_hz));
  }
  for (int band = 0; band < kDiffuseBands; ++band) {
    const double centre_hz = diffuse_band_hz(band), width_hz = section_width_hz(band);
    const double band_rate_hz = band < kLanes ? rate_hz / decimation_ : rate_hz;
    if (centre_hz > 0.45 * band_rate_hz) continue;
    Pack& pack = packs_[band / kLanes];
    const int lane = band % kLanes;
    const double half_width = std::tan(kPi * width_hz / band_rate_hz);
    const double loss = 2 * half_width / (1 + half_width);
    const double side_share = centre_hz / std::hypot(centre_hz, kIncoherentAboveHz);
    pack.seeds[lane] = random.bits();
    pack.side_seeds[lane] = random.bits() | 1U;  // Two even seeds would repeat sooner.
    pack.loss[lane] = static_cast<float>(loss);
    pack.coupling[lane] =
        static_cast<float>((2 - loss) * (1 - std::cos(kTwoPi * centre_hz / band_rate_hz)) / loss);
    pack.side_share[lane] = static_cast<float>(side_share);
    // A band that opened faster than its own width allows would click.
    pack.glide[lane] = static_cast<float>(-std::expm1(-std::min(kPi * width_hz, 600.0) / band_rate_hz));
    // Each section peaks at 2, and the pair passes noise over pi / 4 of a section's width.
    const double passed_power = kNoisePower * 16 * (kPi / 4 * width_hz) / (band_rate_hz / 2);
    unit_power_gains_[band] = static_cast<float>(1 / (2 * passed_power * (1 + side_share * side_share)));
  }
  // The filters run ahead of their gains and keep their state in silence, so a burst starts at once.
  silent_ = false;
  std::array<float, kTickFrames> unheard{};
  for (double frames = 0; frames < 0.03 * rate_hz; frames += kTickFrames) {
    process(unheard.data(), unheard.data(), kTickFrames);
  }
  silent_ = true;
}

void DiffuseNoise::reset() noexcept {
  powers_ = {};
  unrisen_ = held_ = held_next_ = {};
  recent_ = {};
  for (Upsampler& upsampler : upsamplers_) upsampler.reset();
  for (Pack& pack : packs_) pack.target = pack.amplitude = {};
  silent_ = true;
}

void DiffuseNoise::add(const DiffuseBurst& burst, const DiffuseBandGains& power_gains) noexcept {
  for (int stage = 0; stage < kDiffuseStages; ++stage) {
    for (int band = 0; band < kDiffuseBands; ++band)
      powers_[stage][band] += burst[stage][band] * power_gains[band] * burst_power_;
  }
  silent_ = false;
  needs_aim_ = true;
}

void DiffuseNoise::add(const DiffuseBurst& burst, float power_gain) noexcept {
  DiffuseBandGains power_gains;
  power_gains.fill(power_gain);
  add(burst, power_gains);
}

void DiffuseNoise::add_gradually(const DiffuseBurst& burst, const DiffuseBandGains& power_gains) noexcept {
  add(burst, power_gains);
  if (unrisen_tick_decay_ == 0) return;
  for (const auto& stage : burst) {
    for (int band = 0; band < kDiffuseBands; ++band)
      unrisen_[band] += stage[band] * power_gains[band] * burst_power_;
  }
}

void DiffuseNoise::set_rise(double rise_s, double rate_hz) noexcept {
  // The rise dies with the quickest stage as well, so that it never takes more than is there.
  unrisen_tick_decay_ =
      rise_s > 0 ? tick_decays_[0] * static_cast<float>(std::exp(-kTickFrames / (rise_s * rate_hz))) : 0;
}

void DiffuseNoise::hold(const DiffuseBandGains& powers, float power_gain) noexcept {
  for (int band = 0; band < kDiffuseBands; ++band)
    held_next_[band] += powers[band] * (power_gain * burst_power_);
  silent_ = false;
}

void DiffuseNoise::tick() noexcept {
  if (silent_) return;
  for (int stage = 0; stage < kDiffuseStages; ++stage) {
    for (float& power : powers_[stage]) power *= tick_decays_[stage];
  }
  for (float& power : unrisen_) power *= unrisen_tick_decay_;
  held_ = std::exchange(held_next_, {});
  aim();
}

void DiffuseNoise::aim() noexcept {
  DiffuseBandGains sums = held_;
  for (const auto& stage : powers_) {
    for (int band = 0; band < kDiffuseBands; ++band) sums[band] += stage[band];
  }
  for (int band = 0; band < kDiffuseBands; ++band) {
    const float power = std::max(sums[band] - unrisen_[band], 0.0F);
    packs_[band / kLanes].target[band % kLanes] = std::sqrt(power * unit_power_gains_[band]);
  }
  needs_aim_ = false;
  if (std::ranges::all_of(sums, [](float power) { return power < kSilentPower; })) reset();
}

void DiffuseNoise::process(float* left, float* right, int frames) noexcept {
  if (needs_aim_) aim();
  if (silent_) return;
  const int low_frames = (phase_ + frames) / decimation_;
  std::array<std::array<float, kTickFrames / 2>, 2> low{};
  HWY_DYNAMIC_DISPATCH(play_diffuse_pack)(packs_[0], recent_[0], low[0].data(), low[1].data(), low_frames);
  HWY_DYNAMIC_DISPATCH(play_diffuse_pack)(packs_[1], recent_[1], left, right, frames);
  upsamplers_[0].process(low[0].data(), phase_, left, frames);
  upsamplers_[1].process(low[1].data(), phase_, right, frames);
  phase_ = (phase_ + frames) % decimation_;
}

void DiffuseNoise::copy_state(const DiffuseNoise& other) noexcept {
  packs_ = other.packs_;
  recent_ = other.recent_;
  phase_ = other.phase_;
  for (int side = 0; side < 2; ++side) upsamplers_[side].copy_state(other.upsamplers_[side]);
  powers_ = other.powers_;
  unrisen_ = other.unrisen_;
  held_ = other.held_;
  silent_ = other.silent_;
  needs_aim_ = other.needs_aim_;
}

}  // namespace aliquot
#endif
