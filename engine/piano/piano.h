#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <vector>

#include "engine/core/channel_buses.h"
#include "engine/core/gradual_take_over.h"
#include "engine/core/instrument.h"
#include "engine/dsp/band_meter.h"
#include "engine/piano/action.h"
#include "engine/piano/damper.h"
#include "engine/piano/key_set.h"
#include "engine/piano/key_voice.h"
#include "engine/piano/pedal_motion.h"
#include "engine/piano/piano_model.h"
#include "engine/piano/switch_pedal.h"
#include "engine/piano/sympathetic_bank.h"
#include "engine/strings/waveguide_bank.h"

namespace aliquot {

/// Eighty-eight keys, each its own voice, on one soundboard. Notes outside the keyboard are ignored.
class Piano final : public Instrument, public GradualTakeOver {
 public:
  explicit Piano(PianoModel model);
  Piano(const Piano&) = delete;
  Piano& operator=(const Piano&) = delete;

  void note_on(int channel, int note, float velocity) noexcept override;
  void note_off(int channel, int note, float velocity) noexcept override;
  void release_keys(int channel) noexcept override;
  void set_pedal(Pedal pedal, float depth) noexcept override;
  void set_bend(int channel, float semitones) noexcept override;
  bool follows_channels() const noexcept override { return true; }
  void follow_channels(const ChannelControls& controls) noexcept override { controls_ = &controls; }
  void revoice(const LiveVoicing& wanted, const LiveVoicing& compiled) noexcept override;
  void reset() noexcept override;
  bool take_over(const Instrument& previous) noexcept override;
  bool is_taking_over() const noexcept override { return !to_take_over_.empty(); }
  void take_over_more(const Instrument& previous) noexcept override;
  void tick() noexcept override;
  void process(float* left, float* right, int frames) noexcept override;
  bool is_silent() const noexcept override;
  void describe(Activity& activity) const noexcept override;

  const PianoModel& model() const noexcept { return model_; }

 private:
  using Block = std::array<float, kTickFrames>;

  /// Whose bend, gain and pedals a key follows, and how far its strings are bent now.
  struct KeyPitch {
    int channel = 0;
    int transposition = 0;
    float string_semitones = 0, sympathetic_semitones = 0;
  };

  struct Stroke {
    Blow blow;
    int wait_ticks = 0;
  };

  /// Once every key has had its turn in silence, a tick has nothing to do until the next event.
  bool is_at_rest() const noexcept { return silent_ticks_ > ticks_per_prune_; }

  double now_s() const noexcept { return static_cast<double>(ticks_) * kTickFrames / model_.rate_hz; }

  static double ratio_of(float semitones) noexcept { return std::exp2(semitones / 12.0); }
  static constexpr int side_of(int key) { return kPianoKeys + key; }
  int bus_of(int key) const noexcept { return controls_->bus_of(pitches_[key].channel); }

  /// A part that the pedal does not reach is another instrument, and does not sound these strings.
  float resonance_share(int key) const noexcept {
    const int channel = pitches_[key].channel;
    return controls_->is_reached(Pedal::kSustain, channel) ? controls_->share(channel) : 0;
  }

  // In piano_strokes.cpp.
  void strike_new_keys() noexcept;
  void strike_waiting_keys() noexcept;
  void wake_waveguides(int key) noexcept;
  void strike(int key) noexcept;

  // In piano_mix.cpp.
  void excite_strings(int frames) noexcept;
  void sum_strings(int bus, int frames) noexcept;
  void feed_resonance(int key, int frames) noexcept;
  void play_free_modes(const SpectralMix& modes, int bus, int first, float* left, float* right,
                       int count) const noexcept;
  void play_low_knocks(float* left, float* right, int frames) noexcept;

  // In piano_hop.cpp.
  void start_hop() noexcept;
  void free_partials(KeySet keys, int channel) noexcept;
  void fade_waveguides(int key, int channel, int first_frame) noexcept;
  void feed_free_resonance(int key) noexcept;

  // In piano_take_over.cpp.
  bool can_continue(int key, const Piano& other) noexcept;
  bool admit(int key, const Piano& other, GuideBudget& budget) const noexcept;
  void take_over_next_keys(const Piano& other) noexcept;
  void take_over_what_keys_share(const Piano& other) noexcept;

  void warm_up() noexcept;
  float lift_of(int key) const noexcept;
  float wanted_semitones(int key) const noexcept;
  bool bend_key(int key, float semitones) noexcept;
  bool follow_bend(int key) noexcept { return bend_key(key, wanted_semitones(key)); }
  void follow_bends() noexcept;
  void bend_free_strings(int key, float semitones) noexcept;
  void move_sustain(float depth) noexcept;
  void move_dampers() noexcept;
  void tick_knocks() noexcept;
  void prune(int key) noexcept;
  bool is_masked(int key) const noexcept;

  /// A hidden string is faded out as if by its damper.
  float string_damper(int key) const noexcept {
    return hidden_.has(key) ? std::max(dampers_[key].amount(), 1.0F) : dampers_[key].amount();
  }

  PianoModel model_;
  LiveVoicing trim_;
  Action action_;
  PedalMotion pedal_motion_;
  SwitchPedal switch_pedal_;
  std::array<Damper, kPianoKeys> dampers_;
  std::vector<KeyVoice> voices_;
  WaveguideBank strings_;  ///< The keys' main strings, and then their side strings.
  SympatheticBank sympathetic_;
  DiffuseNoise diffuse_;
  DelayedNoise delayed_;
  StringNoise pedal_ring_;
  ParallelFilter board_;
  BlowBank blows_;
  ResonatorMix mix_;
  ReducedRateMix low_knocks_;
  int ticks_per_hop_;
  SpectralMix string_modes_, knock_modes_;  ///< The keys' free modes, with a part for each MIDI channel.
  BandMeter bridge_meter_;
  AlignedFloats fading_force_;  ///< Of the waveguides that this hop fades out, which only the duplex hears.
  bool has_fading_force_ = false;
  const ChannelControls* controls_ = &ChannelControls::neutral();
  ChannelBuses buses_;
  alignas(64) std::array<Block, kPianoKeys> scaled_forces_{};
  Random random_;
  std::array<KeyPitch, kPianoKeys> pitches_{};
  KeySet ringing_, knocking_;   ///< The keys whose strings, and whose knocks, have work to do.
  KeySet in_waveguides_;        ///< Those of the first whose strings are not wholly free modes yet.
  KeySet in_knock_resonators_;  ///< The same for the second.
  KeySet damped_, bent_in_hop_;
  KeySet hidden_, moving_dampers_, to_take_over_;
  std::array<int, kPianoKeys> masked_turns_{};  ///< How often in a row each string has been found masked.
  std::array<Stroke, kPianoKeys> strokes_{};
  KeySet just_pressed_, waiting_;  ///< Whose strokes came on this frame, and whose are due at a coming tick.
  long taken_over_at_tick_ = -1;
  std::array<float, kMidiChannels> bends_{};
  std::array<float, 3> pedals_{};
  long ticks_ = 0;
  long busy_until_tick_ = 0;
  int next_key_to_bend_ = 0;
  bool is_bending_ = false;
  int ticks_per_prune_;
  int silent_ticks_ = 0;
  int hop_frame_ = 0;
  float loudest_level_ = 0;
};

}  // namespace aliquot
