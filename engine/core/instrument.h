#pragma once

#include <array>

#include "engine/core/constants.h"
#include "engine/core/live_voicing.h"

namespace aliquot {

class ChannelControls;

enum class Pedal { kSustain, kSostenuto, kSoft };

/// What an instrument is doing, for display. Levels are linear amplitudes, 1 being full scale.
struct Activity {
  std::array<bool, kMidiKeys> key_down{};
  std::array<float, kMidiKeys> string_level{};
  std::array<float, kMidiKeys> sympathetic_level{};
  std::array<float, 3> pedal_depth{};  ///< Indexed by Pedal.

  /// Guitars only, low string first. A fret of -1 means that the string is not being played.
  std::array<int, 6> fret{-1, -1, -1, -1, -1, -1};
  std::array<float, 6> fretted_level{};
};

/// Strings and body, without room or limiter. Only constructors and destructors allocate; every
/// other member belongs to the audio thread.
class Instrument {
 public:
  virtual ~Instrument() = default;

  /// Velocities are on MIDI's scale of 1 to 127, and may lie between its steps.
  virtual void note_on(int channel, int key, float velocity) noexcept = 0;
  virtual void note_off(int channel, int key, float velocity) noexcept = 0;

  /// Lets go of the channel's keys; pedals keep their hold.
  virtual void release_keys(int channel) noexcept = 0;

  /// `depth` runs from 0 (up) to 1 (down).
  virtual void set_pedal(Pedal pedal, float depth) noexcept = 0;

  /// The sum of the channel's pitch bend and tuning controllers.
  virtual void set_bend(int channel, float semitones) noexcept = 0;

  /// Controllers that the synth does not handle itself.
  virtual void control_change(int /*channel*/, int /*controller*/, int /*value*/) noexcept {}

  /// Whether it gives each channel its own gain, tuning and pedals. If not, the synth applies one gain to
  /// all.
  virtual bool follows_channels() const noexcept { return false; }

  /// From now on reads those from `controls`, which last for as long as it plays.
  virtual void follow_channels(const ChannelControls& /*controls*/) noexcept {}

  /// Plays as if it had been compiled with `wanted` in place of `compiled`. Hardness and dynamics act on the
  /// next notes.
  virtual void revoice(const LiveVoicing& /*wanted*/, const LiveVoicing& /*compiled*/) noexcept {}

  /// Silences everything at once and releases the keys. Pedals and bends stay.
  virtual void reset() noexcept = 0;

  /// Continues the ringing notes of `previous`, if its strings are enough like ours, and says so.
  virtual bool take_over(const Instrument& /*previous*/) noexcept { return false; }

  /// Called before the first frame and after every kTickFrames frames.
  virtual void tick() noexcept = 0;

  /// Overwrites `frames` frames. A call never runs past the next tick.
  virtual void process(float* left, float* right, int frames) noexcept = 0;

  /// True when nothing rings. process() may then be left out until the next event.
  virtual bool is_silent() const noexcept = 0;

  virtual void describe(Activity& activity) const noexcept = 0;
};

}  // namespace aliquot
