#include "engine/dsp/parallel_filter.h"

#include <algorithm>
#include <utility>

namespace aliquot {
namespace {

bool is_zero(const float* samples, int frames) noexcept {
  return std::all_of(samples, samples + frames, [](float sample) { return sample == 0; });
}

}  // namespace

ParallelFilter::ParallelFilter(const ParallelFilterModel& model)
    : delay_frames_(model.delay_frames),
      memory_frames_(std::max(model.delay_frames, static_cast<int>(model.fir[0].size()) - 1)) {
  std::vector<Resonance> swapped = model.resonances;
  for (Resonance& resonance : swapped) std::swap(resonance.left, resonance.right);
  banks_ = {ResonatorBank(model.resonances), ResonatorBank(swapped)};
  for (int side = 0; side < 2; ++side) {
    fir_[side].assign(model.fir[side].begin(), model.fir[side].end());
    fir_[side].resize(model.fir[0].size());
    inputs_[side].resize(memory_frames_ + kTickFrames);
  }
}

void ParallelFilter::reset() noexcept {
  for (ResonatorBank& bank : banks_) bank.reset();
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
    const float* late = now[side] - delay_frames_;
    banks_[side].add_left(is_zero(late, frames) ? nullptr : late, outputs[side], frames);
  }
  for (auto& input : inputs_) std::copy_n(input.begin() + frames, memory_frames_, input.begin());
}

float ParallelFilter::prune(float floor) noexcept {
  return std::max(banks_[0].prune(floor), banks_[1].prune(floor));
}

bool ParallelFilter::is_silent() const noexcept {
  return banks_[0].is_asleep() && banks_[1].is_asleep() && is_zero(inputs_[0].data(), memory_frames_) &&
         is_zero(inputs_[1].data(), memory_frames_);
}

void ParallelFilter::copy_state(const ParallelFilter& other) noexcept {
  const int frames = std::min(memory_frames_, other.memory_frames_);
  for (int side = 0; side < 2; ++side) {
    if (banks_[side].size() == other.banks_[side].size()) banks_[side].copy_state(other.banks_[side]);
    std::copy_n(other.inputs_[side].begin() + (other.memory_frames_ - frames), frames,
                inputs_[side].begin() + (memory_frames_ - frames));
  }
}

}  // namespace aliquot
