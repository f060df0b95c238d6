#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "patch.h"

namespace aliquot {

/// One whole MIDI 1.0 message, SysEx included, and the frame of the block on which it lands.
struct MidiEvent {
  int frame = 0;
  std::span<const std::uint8_t> bytes;
};

/// MIDI in, stereo out. It adds no latency, and its output does not depend on the size of the blocks.
///
/// The control thread (see Patch) and the audio thread may use it at the same time. The audio thread's
/// functions never allocate, lock, throw or do I/O.
class Synthesizer {
 public:
  /// Control thread. The rate is from 22,050 to 192,000 Hz.
  Synthesizer(const Patch& patch, double rate_hz);

  /// Control thread, once the audio thread has stopped calling.
  ~Synthesizer();

  Synthesizer(const Synthesizer&) = delete;
  Synthesizer& operator=(const Synthesizer&) = delete;

  /// Any thread.
  double rate_hz() const noexcept;

  /// Control thread. Designs the patch's filters, which takes a moment, and changes to it without a click
  /// or the loss of a ringing note. If it throws, the old patch plays on.
  void set_patch(const Patch& patch);

  /// Audio thread. Overwrites `frames` frames. Events come in order of time; any beyond the block take
  /// effect at its end, and malformed ones are ignored.
  void process(std::span<const MidiEvent> events, float* left, float* right, int frames) noexcept;

  /// Audio thread. True while the output is all zeros, until the next event.
  bool is_silent() const noexcept;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace aliquot
