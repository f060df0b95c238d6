#include "engine/dsp/parallel_filter.h"

#include <algorithm>

namespace aliquot {
namespace {

bool is_zero(const float* samples, int frames) noexcept {
  return std::all_of(samples, samples + frames, [](float sample) { return sample == 0; });
}

}  // namespace

ParallelFilter::ParallelFilter(const ParallelFilterModel& model)
    : common_(model.resonances),
      delay_frames_(model.delay_frames),
      memory_frames_(std::max(model.delay_frames, static_cast<int>(model.fir[0].size()) - 1)) {
  std::vector<Resonance> right_only = model.resonances;
  for (Resonance& resonance : right_only) resonance.left = 0;
  difference_ = ResonatorBank(right_only);
  for (int side = 0; side < 2; ++side) {
    fir_[side].assign(model.fir[side].begin(), model.fir[side].end());
    fir_[side].resize(model.fir[0].size());
    inputs_[side].resize(memory_frames_ + kTickFrames);
  }
}

void ParallelFilter::reset() noexcept {
  common_.reset();
  difference_.reset();
  for (auto& input : inputs_) std::ranges::fill(input, 0.0F);
}

void ParallelFilter::process(const float* left_in, const float* right_in, float* left, float* right,
                             int frames) noexcept {
  for (int done = 0; done < frames; done += kTickFrames) {
    process_tick(left_in + done, right_in + done, left + done, right + done,
                 std::min(kTickFrames, frames - done));
  }
}

void ParallelFilter::process_tick(const float* left_in, const float* right_in, float* left, float* right,
                                  int frames) noexcept {
  const std::array now{inputs_[0].data() + memory_frames_, inputs_[1].data() + memory_frames_};
  std::copy_n(left_in, frames, now[0]);
  std::copy_n(right_in, frames, now[1]);

  const std::array outputs{left, right};
  for (int side = 0; side < 2; ++side) {
    std::fill_n(outputs[side], frames, 0.0F);
    for (std::size_t age = 0; age < fir_[side].size(); ++age) {
      const float tap = fir_[side][age];
      const float* delayed = now[side] - age;
      for (int n = 0; n < frames; ++n) outputs[side][n] += tap * delayed[n];
    }
  }

  const float* common = now[0] - delay_frames_;
  std::array<float, kTickFrames> difference;
  for (int n = 0; n < frames; ++n) difference[n] = now[1][n - delay_frames_] - common[n];
  common_.mix_into(mix_, is_zero(common, frames) ? nullptr : common, 0, frames);
  difference_.mix_into(mix_, is_zero(difference.data(), frames) ? nullptr : difference.data(), 0, frames);
  mix_.finish(left, right, frames);

  for (auto& input : inputs_) std::copy_n(input.begin() + frames, memory_frames_, input.begin());
}

float ParallelFilter::prune(float floor) noexcept { return common_.prune(floor) + difference_.prune(floor); }

bool ParallelFilter::is_silent() const noexcept {
  return common_.is_asleep() && difference_.is_asleep() && is_zero(inputs_[0].data(), memory_frames_) &&
         is_zero(inputs_[1].data(), memory_frames_);
}

void ParallelFilter::copy_state(const ParallelFilter& other) noexcept {
  if (common_.size() == other.common_.size()) {
    common_.copy_state(other.common_);
    difference_.copy_state(other.difference_);
  }
  const int frames = std::min(memory_frames_, other.memory_frames_);
  for (int side = 0; side < 2; ++side) {
    std::copy_n(other.inputs_[side].begin() + (other.memory_frames_ - frames), frames,
                inputs_[side].begin() + (memory_frames_ - frames));
  }
}

}  // namespace aliquot
