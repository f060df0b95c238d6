#include "engine/dsp/spectral_mix.h"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/dsp/spectral_mix.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

// These must come after highway.h.
#include <hwy/contrib/math/math-inl.h>

#include "engine/dsp/fours.h"

HWY_BEFORE_NAMESPACE();
namespace aliquot::HWY_NAMESPACE {

// A mode's lobe is exp(kSharpness * sqrt(1 - x^2)), with x from -1 to 1 over four bins. This sharpness gives
// the least error. The weights sum to 1, so a frame is exact at its middle and a newcomer makes no step.
void tune_phasors(PhasorPack& pack, float ratio, float turn_samples, int size) {
  constexpr float kSharpness = 9.75F, kHighestOmega = 3;
  const FloatTag d;
  const Floats one = hn::Set(d, 1.0F);
  for (int lane = 0; lane < kLanes; lane += kFloats) {
    const Floats omega =
        hn::Min(hn::Load(d, &pack.omega[lane]) * hn::Set(d, ratio), hn::Set(d, kHighestOmega));
    const Floats angle = omega * hn::Set(d, turn_samples), decay = hn::Load(d, &pack.hop_decay[lane]);
    hn::Store(decay * hn::Cos(d, angle), d, &pack.turn_real[lane]);
    hn::Store(decay * hn::Sin(d, angle), d, &pack.turn_imaginary[lane]);
    hn::Store(hn::Cos(d, omega), d, &pack.cosine[lane]);
    hn::Store(hn::Sin(d, omega), d, &pack.sine[lane]);
    const Floats place = omega * hn::Set(d, static_cast<float>(size / kTwoPi)), bin = hn::Floor(place);
    const hn::RebindToSigned<FloatTag> integers;
    hn::Store(hn::ConvertTo(integers, bin), integers, &pack.bins[lane]);
    Floats weights[4];
    for (int j = 0; j < 4; ++j) {
      const Floats x = (hn::Set(d, static_cast<float>(j - 1)) - (place - bin)) * hn::Set(d, 0.5F);
      weights[j] = hn::Exp(d, hn::Set(d, kSharpness) * hn::Sqrt(hn::NegMulAdd(x, x, one)));
    }
    const Floats scale = one / (weights[0] + weights[1] + weights[2] + weights[3]);
    hn::StoreInterleaved4(weights[0] * scale, weights[1] * scale, weights[2] * scale, weights[3] * scale, d,
                          pack.weights.data() + 4 * lane);
  }
}

HWY_INLINE void spread_phasor(const float* gains, const float* weights, Lanes& sums) {
#if HWY_TARGET == HWY_SCALAR
  for (int i = 0; i < kLanes; ++i) sums[i] += weights[i / 4] * gains[i % 4];
#else
  const FloatTag d;
  alignas(64) static constexpr std::int32_t kBinOf[kLanes] = {0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3};
  const Floats gain = hn::LoadDup128(d, gains), all_weights = hn::LoadDup128(d, weights);
  for (int lane = 0; lane < kLanes; lane += kFloats) {
    const Floats weight = hn::TableLookupLanes(all_weights, hn::SetTableIndices(d, kBinOf + lane));
    hn::Store(hn::MulAdd(gain, weight, hn::Load(d, &sums[lane])), d, &sums[lane]);
  }
#endif
}

// Returns the highest bin that has been added to.
int spread_phasors(std::span<PhasorPack> packs, bool turns, float damper, Lanes* bins) {
  const FloatTag d;
  int highest_bin = -1;
  for (PhasorPack& pack : packs) {
    highest_bin = std::max(highest_bin, pack.highest_bin);
    Lanes gains[4];  // Mode m's four are in gains[m % 4], from lane m / 4 * 4.
    for (int lane = 0; lane < kLanes; lane += kFloats) {
      const auto load = [&](const Lanes& values) HWY_ATTR { return hn::Load(d, &values[lane]); };
      Floats x = load(pack.real), y = load(pack.imaginary);
      if (turns) {
        const Floats turned = hn::NegMulAdd(y, load(pack.turn_imaginary), x * load(pack.turn_real));
        y = hn::MulAdd(x, load(pack.turn_imaginary), y * load(pack.turn_real));
        x = turned;
        if (damper != 0) {
          const Floats kept = hn::Exp(d, hn::Set(d, -damper) * load(pack.damper_nepers));
          x = x * kept;
          y = y * kept;
        }
        hn::Store(x, d, &pack.real[lane]);
        hn::Store(y, d, &pack.imaginary[lane]);
      }
      Floats parts[4] = {hn::NegMulAdd(y, load(pack.positive_imaginary), x * load(pack.positive_real)),
                         hn::MulAdd(y, load(pack.positive_real), x * load(pack.positive_imaginary)),
                         hn::MulAdd(y, load(pack.negative_imaginary), x * load(pack.negative_real)),
                         hn::NegMulAdd(y, load(pack.negative_real), x * load(pack.negative_imaginary))};
#if HWY_TARGET == HWY_SCALAR
      for (int i = 0; i < 4; ++i) hn::StoreU(parts[i], d, gains[lane % 4].data() + lane / 4 * 4 + i);
#else
      transpose_fours(parts);
      for (int i = 0; i < 4; ++i) hn::Store(parts[i], d, &gains[i][lane]);
#endif
    }
#pragma GCC unroll 4
    for (int first = 0; first < kLanes; first += 4) {
      if (first >= pack.modes) break;
#pragma GCC unroll 4
      for (int i = 0; i < 4; ++i)
        spread_phasor(&gains[i][first], &pack.weights[4 * static_cast<std::size_t>(first + i)],
                      bins[pack.bins[first + i]]);
    }
  }
  return highest_bin;
}

float sum_phasor_powers(std::span<const PhasorPack> packs) {
  const FloatTag d;
  Floats sum = hn::Zero(d);
  for (const PhasorPack& pack : packs) {
    for (int lane = 0; lane < kLanes; lane += kFloats) {
      const Floats x = hn::Load(d, &pack.real[lane]), y = hn::Load(d, &pack.imaginary[lane]);
      sum = hn::MulAdd(hn::MulAdd(x, x, y * y), hn::Load(d, &pack.power_gain[lane]), sum);
    }
  }
  return hn::GetLane(hn::SumOfLanes(d, sum));
}

// Empties `bins` into the spectrum, which has kLanes of room at each end. Bin k has a share of the modes over
// bins k - 2 to k + 1, and `bins` has room for those too.
void gather_spectrum(Lanes* bins, int highest_bin, SplitComplex spectrum, int size) {
  const FloatTag d;
  for (float* part : {spectrum.real, spectrum.imaginary}) {
    for (int k = -kLanes; k < size + kLanes; k += kFloats) hn::Store(hn::Zero(d), d, part + k);
  }
  for (int first = -kFloats; first <= highest_bin + 2; first += kFloats) {
    Floats gains[4];
    for (int i = 0; i < 4; ++i) {
      gains[i] = hn::Zero(d);
      for (int j = 0; j < 4; ++j) {
#if HWY_TARGET == HWY_SCALAR
        gains[i] = gains[i] + hn::Set(d, bins[first + 1 - j][4 * j + i]);
#else
        gains[i] =
            gains[i] + load_fours(d, [&](int b) { return bins[first + 4 * b + i + 1 - j].data() + 4 * j; });
#endif
      }
    }
#if HWY_TARGET != HWY_SCALAR
    transpose_fours(gains);
#endif
    const auto add = [&](Floats values, float* to) HWY_ATTR { hn::StoreU(values + hn::LoadU(d, to), d, to); };
    add(gains[0], spectrum.real + first);
    add(gains[1], spectrum.imaginary + first);
    add(hn::Reverse(d, gains[2]), spectrum.real + size - first - kFloats + 1);
    add(hn::Reverse(d, gains[3]), spectrum.imaginary + size - first - kFloats + 1);
  }
  for (int bin = 0; bin <= highest_bin; ++bin) {
    for (int lane = 0; lane < kLanes; lane += kFloats) hn::Store(hn::Zero(d), d, &bins[bin][lane]);
  }
  for (float* part : {spectrum.real, spectrum.imaginary}) {
    part[size - 1] += part[-1];
    part[0] += part[size];
    part[1] += part[size + 1];
  }
}

// to = kept + window * wave, where a null `kept` is silence.
void add_windowed(const float* kept, const float* window, const float* wave, float* to, int count) {
  const FloatTag d;
  for (int t = 0; t < count; t += kFloats) {
    hn::Store(hn::MulAdd(hn::Load(d, window + t), hn::Load(d, wave + t),
                         kept != nullptr ? hn::Load(d, kept + t) : hn::Zero(d)),
              d, to + t);
  }
}

}  // namespace aliquot::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aliquot {
namespace {

HWY_EXPORT(tune_phasors);
HWY_EXPORT(spread_phasors);
HWY_EXPORT(sum_phasor_powers);
HWY_EXPORT(gather_spectrum);
HWY_EXPORT(add_windowed);

// Only the middle half of a frame is used, since four bins cannot shape the rest.
constexpr int kHopsInFrame = 4;
constexpr int kBinMargin = 2 * kLanes;

}  // namespace

float phasor_power(std::span<const PhasorPack> packs) noexcept {
  return packs.empty() ? 0 : HWY_DYNAMIC_DISPATCH(sum_phasor_powers)(packs);
}

SpectralMix::SpectralMix(int hop_samples, int parts)
    : hop_(hop_samples),
      fft_(kHopsInFrame * hop_),
      bins_(kHopsInFrame * hop_ / 2 + 2 * kBinMargin),
      spectrum_(2 * (kHopsInFrame * hop_ + 2 * kBinMargin)),
      wave_(2 * kHopsInFrame * hop_),
      window_(2 * hop_),
      samples_(4 * hop_ * parts) {
  // The window is a triangle, over the envelope that the lobes give a frame: the mean of modes across one
  // bin.
  const int size = kHopsInFrame * hop_;
  PhasorPack pack;
  for (int lane = 0; lane < kLanes; ++lane)
    pack.omega[lane] = static_cast<float>(kTwoPi * (lane + 0.5) / kLanes / size);
  tune(pack, 1, hop_);
  for (int t = 0; t < hop_; ++t) {
    double envelope = 0;
    for (int lane = 0; lane < kLanes; ++lane) {
      for (int j = 0; j < 4; ++j)
        envelope += pack.weights[4 * lane + j] * std::cos((kTwoPi * (j - 1) / size - pack.omega[lane]) * t);
    }
    window_[hop_ - t] = window_[hop_ + t] = static_cast<float>((1 - 1.0 * t / hop_) * kLanes / envelope);
  }
}

void SpectralMix::tune(PhasorPack& pack, double ratio, double turn_samples) const noexcept {
  HWY_DYNAMIC_DISPATCH(tune_phasors)
  (pack, static_cast<float>(ratio), static_cast<float>(turn_samples), kHopsInFrame * hop_);
  pack.highest_bin = std::ranges::max(pack.bins);
}

void SpectralMix::add(std::span<PhasorPack> packs) noexcept { add(packs, false, 0); }

void SpectralMix::turn_and_add(std::span<PhasorPack> packs, float damper) noexcept {
  add(packs, true, damper);
}

void SpectralMix::add(std::span<PhasorPack> packs, bool turns, float damper) noexcept {
  highest_bin_ =
      std::max(highest_bin_, HWY_DYNAMIC_DISPATCH(spread_phasors)(packs, turns, damper, &bins_[kBinMargin]));
}

SplitComplex SpectralMix::transform() noexcept {
  const int size = kHopsInFrame * hop_;
  const SplitComplex spectrum{.real = &spectrum_[kBinMargin], .imaginary = &spectrum_[size + 3 * kBinMargin]};
  const SplitComplex wave{.real = wave_.data(), .imaginary = &wave_[size]};
  HWY_DYNAMIC_DISPATCH(gather_spectrum)(&bins_[kBinMargin], highest_bin_, spectrum, size);
  highest_bin_ = -1;
  fft_.inverse(spectrum, wave);
  return wave;
}

void SpectralMix::finish_newcomers(int part) noexcept {
  if (highest_bin_ < 0) return;
  const SplitComplex wave = transform();
  const bool has_tail = (has_tail_ >> part & 1U) != 0;
  for (int side = 0; side < 2; ++side) {
    float* tail = samples(part) + (2 + side) * hop_;
    HWY_DYNAMIC_DISPATCH(add_windowed)
    (has_tail ? tail : nullptr, &window_[hop_], side == 0 ? wave.real : wave.imaginary, tail, hop_);
  }
  has_tail_ |= 1U << part;
}

std::array<float*, 2> SpectralMix::coming_hop(int part) noexcept {
  float* tail = samples(part) + 2 * hop_;
  if ((has_tail_ >> part & 1U) == 0) std::fill_n(tail, 2 * hop_, 0.0F);
  has_tail_ |= 1U << part;
  return {tail, tail + hop_};
}

void SpectralMix::finish_hop(int part) noexcept {
  const std::uint32_t bit = 1U << part;
  const bool has_tail = (has_tail_ & bit) != 0, has_frame = highest_bin_ >= 0;
  sounding_ = has_tail || has_frame ? sounding_ | bit : sounding_ & ~bit;
  has_tail_ = has_frame ? has_tail_ | bit : has_tail_ & ~bit;
  if (!has_frame) {
    if (has_tail) std::copy_n(samples(part) + 2 * hop_, 2 * hop_, samples(part));
    return;
  }
  const SplitComplex waves = transform();
  for (int side = 0; side < 2; ++side) {
    const float* wave = side == 0 ? waves.real : waves.imaginary;
    float *now = samples(part) + side * hop_, *tail = now + 2 * hop_;
    HWY_DYNAMIC_DISPATCH(add_windowed)
    (has_tail ? tail : nullptr, window_.data(), wave + (kHopsInFrame - 1) * hop_, now, hop_);
    HWY_DYNAMIC_DISPATCH(add_windowed)(nullptr, &window_[hop_], wave, tail, hop_);
  }
}

void SpectralMix::play(int part, int first, float* __restrict left, float* __restrict right,
                       int count) const noexcept {
  const float* from = &samples_[static_cast<std::size_t>(part) * 4 * hop_ + first];
  for (int t = 0; t < count; ++t) {
    left[t] += from[t];
    right[t] += from[hop_ + t];
  }
}

void SpectralMix::copy_state(const SpectralMix& other) noexcept {
  sounding_ = other.sounding_;
  has_tail_ = other.has_tail_;
  for (int part = 0; sounding_ >> part != 0; ++part) {
    if (is_sounding(part))
      std::copy_n(&other.samples_[static_cast<std::size_t>(part) * 4 * hop_], 4 * hop_, samples(part));
  }
}

}  // namespace aliquot
#endif
