#include "engine/dsp/burst_filter.h"

#include <algorithm>
#include <cmath>

#include "engine/core/constants.h"
#include "engine/dsp/interpolation.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/dsp/burst_filter.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace aliquot::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// output[t] = sum over m < count of input[m] * taps[t - m], for t up to `frames` rounded up. Inputs a
// vector's length apart meet the same vectors of taps, so each of those unaligned loads serves four times.
void convolve_burst(const float* input, int count, const float* taps, float* output, int frames) {
  const hn::CappedTag<float, 16> d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  for (int first = 0; first < frames; first += 4 * lanes) {
    hn::Vec<decltype(d)> sums[8];
    for (auto& sum : sums) sum = hn::Zero(d);
    const int whole = count / (4 * lanes) * (4 * lanes);
    for (int run = 0; run < whole; run += 4 * lanes) {
      for (int m = run; m < run + lanes; ++m) {
        hn::Vec<decltype(d)> shifted[7];
        // The addition stops GCC from loading each vector again for every use.
        for (int j = 0; j < 7; ++j)
          shifted[j] = hn::LoadU(d, taps + first + (j - 3) * lanes - m) + hn::Zero(d);
        for (int k = 0; k < 4; ++k) {
          const auto sample = hn::Set(d, input[m + k * lanes]);
          for (int j = 0; j < 4; ++j)
            sums[k % 2 * 4 + j] = hn::MulAdd(sample, shifted[3 + j - k], sums[k % 2 * 4 + j]);
        }
      }
    }
    for (int m = whole; m < count; ++m) {
      const auto sample = hn::Set(d, input[m]);
      for (int j = 0; j < 4; ++j)
        sums[j] = hn::MulAdd(sample, hn::LoadU(d, taps + first + j * lanes - m), sums[j]);
    }
    for (int j = 0; j < 4; ++j) hn::StoreU(sums[j] + sums[4 + j], d, output + first + j * lanes);
  }
}

}  // namespace aliquot::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aliquot {

HWY_EXPORT(convolve_burst);

BurstFilter::BurstFilter(std::vector<float> taps) : designed_taps_(std::move(taps)) {
  const auto longest = static_cast<std::size_t>(static_cast<double>(designed_taps_.size()) * kMaxRatio) + 1;
  padded_taps_.resize(longest + 2 * kTickFrames);
  history_.resize(2 * (longest + kTickFrames));
  transpose(1);
}

void BurstFilter::transpose(double ratio) noexcept {
  ratio = std::clamp(ratio, 1 / kMaxRatio, kMaxRatio);
  if (ratio == ratio_) return;
  ratio_ = ratio;
  const int designed_length = static_cast<int>(designed_taps_.size());
  const auto tap = [&](int index) {
    return index >= 0 && index < designed_length ? designed_taps_[index] : 0.0F;
  };
  length_ = static_cast<int>(designed_length / ratio);
  std::ranges::fill(padded_taps_, 0.0F);
  for (int n = 0; n < length_; ++n) {
    const int index = static_cast<int>(n * ratio);
    const auto t = static_cast<float>(n * ratio - index);
    padded_taps_[kTickFrames + n] =
        catmull_rom(tap(index - 1), tap(index), tap(index + 1), tap(index + 2), t);
  }
}

void BurstFilter::process(const float* input, float* output, int frames) noexcept {
  if (input != nullptr) {
    if (age_ + frames > static_cast<int>(history_.size())) {
      const int spent = std::min(age_ - length_, stored_);
      std::copy(history_.begin() + spent, history_.begin() + stored_, history_.begin());
      stored_ -= spent;
      age_ -= spent;
    }
    std::fill(history_.begin() + stored_, history_.begin() + age_, 0.0F);
    std::copy_n(input, frames, history_.begin() + age_);
    stored_ = age_ + frames;
  }
  const int oldest = std::clamp(age_ - length_ + 1, 0, stored_);
  alignas(64) float sums[kTickFrames];
  const float* taps = padded_taps_.data() + kTickFrames + std::min(age_ - oldest, length_);
  HWY_DYNAMIC_DISPATCH(convolve_burst)(history_.data() + oldest, stored_ - oldest, taps, sums, frames);
  std::copy_n(sums, frames, output);
  age_ += frames;
  if (age_ >= stored_ + length_) reset();
}

void BurstFilter::copy_state(const BurstFilter& other) noexcept {
  reset();
  if (other.age_ + kTickFrames > static_cast<int>(history_.size()) || other.age_ >= other.stored_ + length_)
    return;
  std::copy_n(other.history_.begin(), other.stored_, history_.begin());
  stored_ = other.stored_;
  age_ = other.age_;
}

}  // namespace aliquot
#endif
