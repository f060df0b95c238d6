#pragma once

#include <array>
#include <span>
#include <vector>

#include "engine/dsp/partitioned_filter.h"
#include "engine/dsp/random.h"
#include "engine/guitar/guitar_model.h"
#include "engine/guitar/pluck_place.h"
#include "engine/strings/knock.h"
#include "engine/strings/string_noise.h"

namespace aliquot {

struct Pluck {
  float velocity = 0;
  float gain_db = 0;
  float tilt_db_per_octave = 0;  ///< Above 250 Hz.
  float variation = 0;

  /// Beyond the model's own voicing.
  float dynamic_range = 1, knock_gain = 1;
  TouchGainsDb hardness_db{};

  int tick_phase = 0;  ///< How many frames of this tick have passed. The filters are quickest if they know.
};

/// What one note needs beside its waveguides: the pluck that drives them, and its resonators.
class PluckVoice {
 public:
  /// A stop's filters at rest, to be copied into a voice. The stop must outlive them.
  struct Filters {
    explicit Filters(const StopModel& stop);

    PartitionedFilter taps;  ///< To the two polarisations, and the attack's to the two channels.
    ResonatorBank beats, phantoms;
    Knock knock;
  };

  /// Makes room for any of the model's stops, so that nothing else allocates.
  explicit PluckVoice(const GuitarModel& model);

  void start(const StopModel& stop, const Filters& filters) noexcept;
  void stop() noexcept { stop_ = nullptr; }
  bool is_active() const noexcept { return stop_ != nullptr; }
  bool is_plucking() const noexcept {
    return stop_ != nullptr && (frames_left_ > 0 || filters_.taps.is_active(kStringTaps));
  }

  /// After start(), carries on from a voice at the same place in another voicing.
  void copy_state(const PluckVoice& other) noexcept;

  void pluck(const Pluck& pluck, DiffuseNoise& diffuse, Random& random) noexcept;
  void bend(float semitones) noexcept;

  /// Runs the resonators that ring with the string, and returns the force on it.
  PluckForce excite(float damper, ResonatorMix& bridge, int frames) noexcept;

  /// After excite(), adds the body's brief answer to the pluck.
  void attack_into(float* left, float* right, int frames) noexcept;

  /// Has `diffuse` play the noise that stands for ringing strings, for one tick.
  void tick_noise(float damper, DiffuseNoise& diffuse) noexcept {
    for (StringNoise& noise : ringing_noise_) noise.tick(damper, diffuse);
  }

  /// Runs the knock, which has been through the body already.
  void knock_into(ResonatorMix& mix, float damper, int frames) noexcept {
    filters_.knock.modes.mix_into(mix, nullptr, damper, frames);
  }

  /// Puts resonators under `floor` to sleep, and returns the rough amplitude of the rest.
  float prune(float floor) noexcept;

 private:
  static constexpr std::size_t kStringTaps = 0, kAttackTaps = 1;
  using Block = std::array<float, kTickFrames>;
  using RoomyBlock = std::array<float, 2 * kTickFrames>;  ///< A filter may spoil what follows its output.

  void filter(const float* input, int frames) noexcept;

  std::span<const float> excitation_;
  PluckScatter scatter_;
  float pluck_position_;
  float along_share_;
  int touch_tail_frames_;
  const StopModel* stop_ = nullptr;
  Filters filters_;
  PluckPlace place_;
  TouchFilter touch_;
  std::array<StringNoise, kRingingNoiseStages> ringing_noise_;
  float semitones_ = 0;
  float phantom_drive_ = 0, attack_gain_ = 1;
  float turn_ = 0;  ///< The share by which this pluck's angle adds to the motion across the top.
  bool has_attack_ = false;
  int excitation_read_ = 0;
  int frames_left_ = 0;
  alignas(64) Block touched_{}, phantom_force_{}, along_force_{};
  alignas(64) RoomyBlock force_{}, across_force_{};
  alignas(64) std::array<RoomyBlock, 2> attack_{};
};

}  // namespace aliquot
