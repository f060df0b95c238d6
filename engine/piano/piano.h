#pragma once

#include <array>
#include <span>
#include <vector>

#include "engine/core/channel_buses.h"
#include "engine/core/instrument.h"
#include "engine/piano/action.h"
#include "engine/piano/damper.h"
#include "engine/piano/key_voice.h"
#include "engine/piano/pedal_motion.h"
#include "engine/piano/piano_model.h"
#include "engine/piano/switch_pedal.h"
#include "engine/piano/sympathetic_bank.h"
#include "engine/strings/waveguide_bank.h"

namespace aliquot {

/// Eighty-eight keys, each its own voice, on one soundboard. Notes outside the keyboard are ignored.
class Piano final : public Instrument {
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

  /// Once every key has had its turn in silence, a tick has nothing to do until the next event.
  bool is_at_rest() const noexcept { return silent_ticks_ > ticks_per_prune_; }

  double now_s() const noexcept { return static_cast<double>(ticks_) * kTickFrames / model_.rate_hz; }

  static constexpr int side_of(int key) { return kPianoKeys + key; }
  int bus_of(int key) const noexcept { return controls_->bus_of(pitches_[key].channel); }

  /// A part that the pedal does not reach is another instrument, and does not sound these strings.
  float resonance_share(int key) const noexcept {
    const int channel = pitches_[key].channel;
    return controls_->is_reached(Pedal::kSustain, channel) ? controls_->share(channel) : 0;
  }

  // In piano_mix.cpp.
  void excite_strings(std::span<const int> ringing, int frames) noexcept;
  void sum_strings(std::span<const int> ringing, int bus, int frames) noexcept;
  void feed_resonance(int key, int frames) noexcept;
  void play_low_knocks(std::span<const int> keys, float* left, float* right, int frames) noexcept;

  void warm_up() noexcept;
  float lift_of(int key) const noexcept;
  float wanted_semitones(int key) const noexcept;
  bool bend_key(int key, float semitones) noexcept;
  bool follow_bend(int key) noexcept { return bend_key(key, wanted_semitones(key)); }
  void move_sustain(float depth) noexcept;
  void move_dampers() noexcept;
  void prune(int key) noexcept;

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
  const ChannelControls* controls_ = &ChannelControls::neutral();
  ChannelBuses buses_;
  alignas(64) std::array<Block, kPianoKeys> scaled_forces_{};
  Random random_;
  std::array<KeyPitch, kPianoKeys> pitches_{};
  std::array<bool, kPianoKeys> knock_is_busy_{};
  std::array<float, kMidiChannels> bends_{};
  std::array<float, 3> pedals_{};
  long ticks_ = 0;
  long busy_until_tick_ = 0;
  int next_key_to_bend_ = 0;
  int ticks_per_prune_;
  int silent_ticks_ = 0;
  float masking_floor_ = 0;
};

}  // namespace aliquot
