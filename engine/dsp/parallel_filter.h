#pragma once

#include <array>
#include <vector>

#include "engine/dsp/resonator_bank.h"

namespace aliquot {

/// Resonators with poles common to both channels, beside an FIR part (Bank and Smith's delayed form).
struct ParallelFilterModel {
  std::vector<Resonance> resonances;
  std::array<std::vector<double>, 2> fir;  ///< Left and right taps, equally many.
  int delay_frames = 0;                    ///< How late the resonators hear the input.
};

/// Only the constructor allocates. Outputs are overwritten, and may be the inputs.
class ParallelFilter {
 public:
  ParallelFilter() : ParallelFilter({.resonances = {}, .fir = {{{1}, {1}}}}) {}
  explicit ParallelFilter(const ParallelFilterModel& model);

  void reset() noexcept;

  /// Left through the left response, right through the right.
  void process(const float* left_in, const float* right_in, float* left, float* right, int frames) noexcept;

  /// One input through both responses. Calls may alternate with the other form.
  void process(const float* input, float* left, float* right, int frames) noexcept {
    process(input, input, left, right, frames);
  }

  /// Puts resonators that have fallen under `floor` to sleep, and returns the rough amplitude left.
  float prune(float floor) noexcept;
  bool is_silent() const noexcept;

  /// Takes over the recent input, and the ringing of a filter with as many resonators.
  void copy_state(const ParallelFilter& other) noexcept;

 private:
  void process_tick(const float* left_in, const float* right_in, float* left, float* right,
                    int frames) noexcept;

  std::array<ResonatorBank, 2> banks_;  ///< Each has its side's gains on the left.
  std::array<std::vector<float>, 2> fir_;
  std::array<std::vector<float>, 2> inputs_;  ///< The last `memory_frames_`, then this tick's.
  int delay_frames_ = 0;
  int memory_frames_ = 0;
};

}  // namespace aliquot
