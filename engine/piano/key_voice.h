#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "engine/dsp/free_modes.h"
#include "engine/dsp/partitioned_filter.h"
#include "engine/dsp/random.h"
#include "engine/piano/blow_bank.h"
#include "engine/piano/knock_parts.h"
#include "engine/piano/piano_model.h"
#include "engine/strings/free_partials.h"
#include "engine/strings/knock.h"

namespace aliquot {

struct Blow {
  float velocity = 0;
  float speed_m_s = 0;
  float strength = 0;  ///< The speed relative to the reference speed.
  float knock_gain = 0;
  float soft_pedal = 0;  ///< 0 to 1.
  float variation = 0;
  double bend_ratio = 1;
  float hardness = 0, dynamic_range = 1;  ///< Beyond the model's own.
  int tick_phase = 0;                     ///< How many frames of this tick have passed.
};

/// One key's hammer and resonators. Its waveguide lives in the piano's bank and is passed in.
class KeyVoice {
 public:
  /// Plays the whole knock at the full rate.
  KeyVoice(const KeyModel& model, double rate_hz);

  /// `board_decay_scale` stretches the knock's noise.
  KeyVoice(const KeyModel& model, double rate_hz, KnockParts knock, double board_decay_scale);

  void strike(const Blow& blow, DiffuseNoise& diffuse, Random& random) noexcept;
  void bend(double ratio) noexcept;

  /// Has the bank work out the force of a blow that is under way, ahead of excite().
  void queue_blow(BlowBank& blows) noexcept {
    if (motion_.touch_tail_frames > 0) blows.add({&hammer_.state(), &touch_.state(), force_.data()});
  }

  /// Fills the string's block with force, and queues the resonators that share that force.
  void excite(Waveguide& string, float damper, ResonatorMix& bridge, int frames) noexcept;

  /// The same for the side string, after excite().
  void excite_side(Waveguide& side, int frames) noexcept;

  /// Adds the attack onto the bridge, after excite().
  void attack_into(float* left, float* right, int frames) noexcept;

  void knock_into(ResonatorMix& air, int frames) noexcept {
    knock_.modes.mix_into(air, nullptr, damper_, frames);
  }
  void low_knock_into(ReducedRateMix& air, int frames) noexcept {
    low_knock_.modes.mix_into(air.mix(), nullptr, damper_, air.reduced_frames(frames));
  }

  void tick() noexcept;

  /// In its place once the waveguides are asleep. It is needed only under a damper, or in the hop of a bend.
  void tick_free_partials(float damper) noexcept;

  /// As a hop starts: lets the modes that a blow has set ringing go on as free modes, if it is time. Returns
  /// whether it was. `strings` is at the full rate and ahead of the board, and `knocks` at the reduced rate.
  bool free_modes(SpectralMix& strings, SpectralMix& knocks) noexcept;

  /// After that: whether the ringing of its waveguide may go on as free modes too.
  bool can_free_partials(const Waveguide& string) const noexcept;

  /// Takes it. The caller fades the waveguides out over the hop. `side` is null unless has_side().
  void free_partials(const Waveguide& string, const Waveguide* side) noexcept;

  /// Before ring_free_modes(), as FreePartials::add_force().
  void add_free_force(const SpectralMix& strings, float* force) noexcept {
    free_partials_.add_force(bend_ratio_, strings, force);
  }

  /// Lastly, moves the free modes on by the hop. `damper` is where the damper is now.
  void ring_free_modes(float damper, SpectralMix& strings, SpectralMix& knocks) noexcept;

  /// Moves the strings' noise on by a tick, and plays a second knock if one is due. Returns false once it has
  /// nothing to do until the next blow.
  bool tick_knock(float damper, DiffuseNoise& diffuse, Random& random) noexcept;

  /// Measures the voice, and puts to sleep what has become inaudible. `masking_floor` is what the
  /// rest of the piano hides for a moment; it applies only to sounds that are about to end anyway.
  void prune(const Waveguide& string, float damper, float masking_floor) noexcept;

  void reset() noexcept;
  void copy_state(const KeyVoice& other) noexcept;

  /// The same, `lead_frames` before the next hop.
  void copy_state(const KeyVoice& other, int lead_frames) noexcept;

  bool string_rings() const noexcept { return string_rings_; }

  /// A string rings in its waveguides, or as free partials, or after a second blow as both.
  bool waveguide_rings() const noexcept { return waveguide_rings_; }
  bool free_partials_ring() const noexcept { return !free_partials_.is_asleep(); }

  /// Whether the last blow still drives the strings.
  bool is_blown() const noexcept;
  bool knock_rings() const noexcept { return !free_knock_.is_asleep() || knock_resonators_ring(); }
  bool knock_resonators_ring() const noexcept {
    return !knock_.modes.is_asleep() || !low_knock_.modes.is_asleep();
  }
  bool has_side() const noexcept { return has_side_; }

  /// The share of the string's sound that the last blow brought, from 0 to 1.
  float new_share() const noexcept { return new_share_; }

  float level() const noexcept { return level_; }

  /// The impulse that the last blow's knock gave the bridge, in full scale times seconds.
  float jolt() const noexcept { return jolt_; }

 private:
  void strike_knock(const Blow& blow, DiffuseNoise& diffuse, Random& random) noexcept;
  void plan_clatter(const Blow& blow) noexcept;
  void absorb_ringing(float speed_m_s) noexcept;
  void filter_force(const float* force, Waveguide& string, int frames) noexcept;
  void silence_string() noexcept;

  /// Free modes are a hop ahead, so they expect a damper to stay where it is, and make up the difference
  /// later.
  struct Damping {
    float owed = 0;  ///< The damper's amount, summed over ticks.

    float next_hop(float damper, int ticks) noexcept {
      const float due = owed + damper * static_cast<float>(ticks);
      owed = -damper * static_cast<float>(ticks);
      return due / static_cast<float>(ticks);
    }
  };

  struct Motion {
    float string_drive = 1, beat_drive = 1, phantom_drive = 1;
    int touch_tail_frames = 0;
    int contact_ticks = 0;
    int ticks_to_freedom = 0;
    float contact_damper = 0, string_damper = 0;
    float last_speed_m_s = 0, peak_level = 0;
    Damping damping;
    double slip_frames = 0;  ///< By which the free modes have fallen behind a bend.
  };

  // What every tick reads comes first, to share a few cache lines.
  Motion motion_;
  double bend_ratio_ = 1, hop_bend_ratio_ = 1;
  float level_ = 0, damper_ = 0;
  Damping knock_damping_;
  int ticks_to_clatter_ = 0, ticks_to_free_knock_ = 0, ticks_per_hop_;
  bool string_rings_ = false, waveguide_rings_ = false, has_side_, is_driven_ = false, has_attack_ = false;
  ResonatorBank beats_, phantoms_;
  FreeModes free_beats_, free_phantoms_;
  FreePartials free_partials_;

  const KeyModel* model_;
  double rate_hz_;
  Hammer hammer_;
  TouchFilter touch_;
  PartitionedFilter filters_;  ///< The partial filters of the two strings, and the attack's.
  KnockParts knock_model_;
  Knock knock_, low_knock_;
  FreeModes free_knock_;
  std::array<StringNoise, KnockParts::kStringStages> string_noise_;
  Blow clatter_;
  float jolt_ = 0, new_share_ = 1;

  using Block = std::array<float, kTickFrames>;
  alignas(64) Block force_{}, beat_force_{}, phantom_force_{}, side_force_{};
  alignas(64) std::array<Block, 2> attack_{};
};

}  // namespace aliquot
