#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <vector>

#include "engine/core/channel_buses.h"
#include "engine/core/glide.h"
#include "engine/dsp/block_delay.h"
#include "engine/guitar/guitar_model.h"
#include "engine/guitar/loop_kernels.h"
#include "engine/strings/waveguide_pack.h"

namespace aliquot {

/// Six strings, and as many again and more that are dying away under the next note.
inline constexpr int kGuitarVoices = 16;

/// Pairs of waveguides, one for each polarisation, that meet at the bridge. Only the constructor allocates.
class CoupledStrings {
 public:
  explicit CoupledStrings(const GuitarModel& model);

  /// Puts a string at rest on the bridge, `semitones` away from the stop's pitch.
  void start(int voice, const StopModel& stop, float semitones) noexcept;

  /// How many neighbouring voices are filtered at once. Such a group costs the same however few of them ring.
  int voices_per_group() const noexcept { return std::max(lanes_ / 2, 1); }

  /// Eases the string off the bridge, after which stop() makes no click.
  void detach(int voice) noexcept { loops_[voice].contact_target = 0; }
  void stop(int voice) noexcept;
  void reset() noexcept;
  void tick() noexcept;

  /// Between ticks. The length changes over the coming tick. Returns the bend that is within reach.
  float bend(int voice, float semitones) noexcept;

  void set_damper(int voice, float amount) noexcept;

  /// Multiplies the strings' impedances, which is the same as a bridge that yields that much more.
  void set_coupling(float scale) noexcept {
    coupling_ = scale;
    regroup();
  }

  /// Whether one of our voices can go on at another voicing's `stop`.
  bool can_hand_over(int voice, const StopModel& stop, GuideBudget& budget) const noexcept;

  /// Once the voices of `other` have been started here and damped alike, sets them ringing as they do there.
  void take_over(const CoupledStrings& other) noexcept;

  /// The largest sample since the last call.
  float take_peak(int voice) noexcept;

  /// Adds onto `left` and `right`.
  void process(const std::array<PluckForce, kGuitarVoices>& forces, float* left, float* right, int tick_phase,
               int frames) noexcept;

  /// Adds each voice onto its own output.
  void process(const std::array<PluckForce, kGuitarVoices>& forces,
               const std::array<ChannelBuses::Bus, kGuitarVoices>& outputs, int tick_phase,
               int frames) noexcept;

 private:
  static constexpr int kTaps = kLineTaps;

  /// A place between two samples of the line, read by Lagrange interpolation, which never gains.
  struct Reader {
    void place(double delay_samples) noexcept;
    bool operator==(const Reader&) const = default;

    int whole_samples = 0;
    float fraction = 0;
    LineTaps taps{};
  };

  struct Polarisation {
    BlockDelay line;
    int extra_samples = 0;
    std::optional<LoopGuide> guide;  ///< Only within take_over().
    const float* exit = nullptr;     ///< What read_lines() found: in the line, or in `wave`.
    alignas(64) std::array<float, kTickFrames> wave{};
  };

  struct Loop {
    LoopPast recent_past(int side) const noexcept;

    const StopModel* stop = nullptr;
    Reader from, to;
    double period_samples = 1;
    ForceClock force_clock;
    float peak = 0;

    /// How firmly the string is on the bridge. Joining a moving bridge at once would send it a step.
    float contact_progress = 0, contact_target = 0;
    Ramp contact{};
    std::array<Polarisation, 2> polarisations;
  };

  struct Group {
    WaveguidePack pack;

    int used_lanes = 0;
  };

  Group& group_of(int voice, int polarisation) noexcept {
    return groups_[(2 * voice + polarisation) / lanes_];
  }
  int lane_of(int voice, int polarisation) const noexcept { return (2 * voice + polarisation) % lanes_; }
  void regroup() noexcept;
  void filter(int group, int frames) noexcept;
  void read_lines(int voice, int tick_phase, int frames) noexcept;
  StringAtBridge at_bridge(const Loop& loop, int tick_phase) const noexcept;
  void arrive(int voice, int tick_phase, int frames) noexcept;
  void reflect(Loop& loop, PluckForce force, int tick_phase, float* left, float* right, int frames) noexcept;

  const GuitarModel& model_;
  float contact_step_;
  float coupling_ = 1;
  int lanes_;
  std::vector<Group> groups_;
  std::array<Loop, kGuitarVoices> loops_;
  BridgeJunction bridge_;
  BridgeJunction::Motion motion_{};
};

}  // namespace aliquot
