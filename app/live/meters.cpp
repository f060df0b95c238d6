#include "app/live/meters.h"

#include "engine/dsp/peak.h"

namespace aliquot {
namespace {

constexpr double kLoadSmoothingS = 0.5;

}  // namespace

void Meters::measure(const float* left, const float* right, int frames) noexcept {
  const auto count = static_cast<std::size_t>(frames);
  peaks_[0] = std::max(peaks_[0].load(), peak_of({left, count}));
  peaks_[1] = std::max(peaks_[1].load(), peak_of({right, count}));
  const std::size_t start = frames_;
  for (std::size_t i = 0; i < count; ++i) {
    history_[(start + i) % kHistoryFrames].store(0.5F * (left[i] + right[i]), std::memory_order_relaxed);
  }
  frames_ = start + count;
}

void Meters::count_block(double work_s, double block_s, bool had_dropout) noexcept {
  load_ = static_cast<float>((load_ * kLoadSmoothingS + work_s) / (kLoadSmoothingS + block_s));
  // PulseAudio reports no underruns, so a block that was late counts too.
  if (had_dropout || work_s > block_s) ++dropouts_;
}

Meters::Reading Meters::read() noexcept {
  return {{peaks_[0].exchange(0), peaks_[1].exchange(0)}, load_, dropouts_};
}

std::vector<float> Meters::history() const {
  std::vector<float> samples(kHistoryFrames);
  const std::size_t oldest = frames_;
  for (std::size_t i = 0; i < kHistoryFrames; ++i) {
    samples[i] = history_[(oldest + i) % kHistoryFrames].load(std::memory_order_relaxed);
  }
  return samples;
}

}  // namespace aliquot
