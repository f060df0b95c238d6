#include "engine/dsp/phasor_wave.h"

#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/dsp/phasor_wave.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "engine/dsp/complex_floats.h"

HWY_BEFORE_NAMESPACE();
namespace aliquot::HWY_NAMESPACE {

// A sinusoid obeys s[n + k] = 2 cos(k omega) s[n] - s[n - k]. With k = 4, no sample waits for the last.
template <bool kIsFirst>
HWY_INLINE void add_sinusoids(ComplexFloats start, ComplexFloats turn, Floats* sums) {
  const Floats two = hn::Set(FloatTag(), 2.0F), once = two * turn.x;
  const Floats twice = hn::MulSub(once, once, two), four_times = hn::MulSub(twice, twice, two);
  Floats s[8] = {start.x, (start * turn).x};
#pragma GCC unroll 6
  for (int n = 2; n < 8; ++n) s[n] = hn::MulSub(once, s[n - 1], s[n - 2]);
  for (int first = 0; first < kTickFrames; first += 8) {
#pragma GCC unroll 8
    for (int n = 0; n < 8; ++n) {
      sums[first + n] = kIsFirst ? s[n] : sums[first + n] + s[n];
      s[n] = hn::MulSub(four_times, s[(n + 4) % 8], s[n]);
    }
  }
}

void sum_phasor_waves(std::span<const PhasorPack> packs, int decimation, float least_cosine, float* wave) {
  Floats sums[kTickFrames];
  bool has_sums = false;
  for (const PhasorPack& pack : packs) {
    if (pack.cosine[0] <= least_cosine) break;
    for (int lane = 0; lane < pack.modes && pack.cosine[lane] > least_cosine; lane += kFloats) {
      ComplexFloats turn = load_complex(pack.cosine, pack.sine, lane);
      ComplexFloats mean = load_complex(pack.real, pack.imaginary, lane);
      const auto is_low = turn.x > hn::Set(FloatTag(), least_cosine);
      mean = {hn::IfThenElseZero(is_low, mean.x), hn::IfThenElseZero(is_low, mean.y)};
      for (int run = 1; run < decimation; run *= 2, turn = turn * turn) mean = mean * (turn + 1) * 0.5F;
      has_sums ? add_sinusoids<false>(mean, turn, sums) : add_sinusoids<true>(mean, turn, sums);
      has_sums = true;
    }
  }
  for (int t = 0; has_sums && t < kTickFrames; t += 4) add_four_frames(sums + t, wave + t, 4);
}

}  // namespace aliquot::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aliquot {

HWY_EXPORT(sum_phasor_waves);

void add_phasor_wave(std::span<const PhasorPack> packs, int decimation, float* wave) noexcept {
  constexpr float kHighestReducedOmega = 0.8F * std::numbers::pi_v<float>;
  const float square =
      kHighestReducedOmega * kHighestReducedOmega / static_cast<float>(decimation * decimation);
  const float rough_cosine = 1 - square / 2 * (1 - square / 12);
  HWY_DYNAMIC_DISPATCH(sum_phasor_waves)(packs, decimation, rough_cosine, wave);
}

}  // namespace aliquot
#endif
