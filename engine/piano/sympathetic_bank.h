#pragma once

#include <array>
#include <vector>

#include "engine/dsp/free_modes.h"
#include "engine/dsp/random.h"
#include "engine/dsp/reduced_rate_mix.h"
#include "engine/dsp/weighted_sum.h"
#include "engine/piano/key_set.h"
#include "engine/piano/piano_model.h"

namespace aliquot {

/// The strings that ring along (Zambon, Lehtonen and Bank, 2008): resonators driven by the bridge
/// through a matrix of gains between regions (their equation 10), most at a fraction of the rate
/// (their section 4.2). Nothing feeds back, so the bank cannot run away.
///
/// Those at the reduced rate are phasors, which take in their force once a hop, under overlapping windows.
/// What that sets ringing is as in a resonator, about 11 ms later. What a resonator passes far from its pitch
/// is left out.
class SympatheticBank {
 public:
  explicit SympatheticBank(const SympatheticModel& model);

  void set_damper(int key, float amount) noexcept { keys_[key].damper = amount; }
  /// Multiplies what knocks do to the bank. The forces of feed() come scaled.
  void set_knock_drive(float drive) noexcept { knock_drive_ = drive; }
  void bend(int key, double ratio) noexcept;

  /// Adds a key's force on the bridge for the coming process(). It must be a whole tick long, and stay
  /// unchanged until then.
  void feed(int key, const float* force, int frames) noexcept;

  /// Between two ticks, adds `gain` times a key's force for the next kTickFrames samples of the reduced rate.
  /// It reaches only the modes at that rate.
  void feed_ahead(int key, const float* force, float gain) noexcept;

  /// As feed(), but it reaches only the duplex.
  void feed_duplex(const float* force) noexcept { forces_[force_count_++] = {.samples = force, .gain = 1}; }

  /// Whether any string has modes at the full rate.
  bool needs_full_rate_forces() const noexcept { return has_high_modes_; }

  /// Starts the halo of a key that has been struck. `share` is how much of its sound is new.
  void strike(int key, float share) noexcept { halos_[key] = model_->halo * share; }

  /// Adds the modes of the knocks, at the reduced rate, for the coming process().
  void shake(const float* left, const float* right, int reduced_frames) noexcept;

  void tick(Random& random) noexcept;

  /// A knock's noise shakes the bridge near its key, and with it every string that is free.
  void jolt(int key, float impulse) noexcept;

  /// Adds the bank's sound onto `left` and `right`, by way of `bridge` where it runs at the full rate.
  void process(ResonatorMix& bridge, float* left, float* right, int frames) noexcept;

  /// The dampers' felt plucks every string a little as the pedal lifts it.
  void brush(float speed, Random& random) noexcept;

  /// Measures one key's modes and lets them sleep under `floor`. Key 0 brings the duplex along.
  void prune(int key, float floor) noexcept;

  void reset() noexcept;
  void copy_state(const SympatheticBank& other) noexcept;
  bool is_silent() const noexcept;
  float level(int key) const noexcept { return keys_[key].level; }

 private:
  using Block = std::array<float, kTickFrames>;
  static constexpr int kHopSamples = 2 * kTickFrames;  // At the reduced rate.
  static constexpr int kOverlap = 16, kWindowSamples = kOverlap + kHopSamples;
  using Hop = std::array<float, kHopSamples>;
  using Window = std::array<float, kWindowSamples>;  // The end of the last hop, and the one under way.
  struct alignas(64) Key {
    const float* force = nullptr;
    float damper = 0;
    float unfinished_sum = 0;
    FreeModes low_modes;
    double bend_ratio = 1;
    float brush_speed = 0;  ///< Of a stroke of the pedal that has yet to lift this damper.
    float level = 0;
    ResonatorBank low, high;  ///< The first only describes `low_modes`.
    alignas(64) std::array<float, kWindowSamples + kTickFrames> low_force{};  ///< And what was fed past it.
    Window low_input{};
    Block high_input{};
  };
  using Regions = std::array<Block, kBridgeRegions>;

  void start_hop() noexcept;
  void gather_low_forces() noexcept;
  void drive_low_modes() noexcept;
  void play_high_modes(ResonatorMix& bridge, int frames) noexcept;
  void brush_next_keys(Random& random) noexcept;
  void brush_key(int index, Random& random) noexcept;
  void add_knocks(int reduced_frames) noexcept;
  void couple(Regions& forces, int frames) const noexcept;
  const float* input_for(int key, const Regions& regions, const float* own, Block& scratch,
                         int frames) const noexcept;
  const float* input_for(int key, const Regions& regions, const float* own, float own_gain, Block& scratch,
                         int frames) const noexcept;

  const SympatheticModel* model_;
  std::vector<Key> keys_;
  std::array<float, kPianoKeys> halos_{};
  ResonatorBank duplex_;
  ReducedRateMix low_mix_;
  SpectralMix low_modes_;
  std::vector<PhasorDrive> drives_;
  int hop_sample_ = 0;
  KeySet fed_in_next_hop_, fed_in_hop_, fed_in_last_hop_, driven_;
  std::array<WeightedInput, kPianoKeys + 1> forces_{};  ///< Those for the coming process().
  std::size_t force_count_ = 0;
  alignas(64) Hop shaking_{};
  std::array<Hop, kBridgeRegions> jolt_forces_{};
  Regions high_regions_{};
  std::array<Window, kBridgeRegions> low_regions_{}, low_inputs_{};
  Window window_{};
  std::array<std::array<float, 2>, kBridgeRegions> jolts_{};  ///< The states of two low-passes.
  float jolt_decay_, halo_tick_decay_;
  float halo_ahead_decay_;  ///< Over the length of feed_ahead().
  float keys_brushed_per_tick_, keys_to_brush_ = 0;
  int keys_brushed_ = kPianoKeys;
  std::vector<float> brush_impulses_;
  float knock_drive_ = 1;
  bool has_high_modes_ = false;
};

}  // namespace aliquot
