#pragma once

#include <array>
#include <vector>

#include "engine/dsp/random.h"
#include "engine/dsp/upsampler.h"
#include "engine/piano/piano_model.h"

namespace aliquot {

/// The strings that ring along (Zambon, Lehtonen and Bank, 2008): resonators driven by the bridge
/// through a matrix of gains between regions (their equation 10), most at a fraction of the rate
/// (their section 4.2). Nothing feeds back, so the bank cannot run away.
class SympatheticBank {
 public:
  explicit SympatheticBank(const SympatheticModel& model);

  void set_damper(int key, float amount) noexcept { keys_[key].damper = amount; }
  void bend(int key, double ratio) noexcept;

  /// Adds a key's force on the bridge for the coming process(). It must be a whole tick long, and stay
  /// unchanged until then.
  void feed(int key, const float* force, int frames) noexcept;

  /// A knock shakes the bridge near its key, and with it every string that is free.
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
  struct Key {
    ResonatorBank low, high;
    const float* force = nullptr;
    Block low_force{}, low_input{}, high_input{};
    float unfinished_sum = 0;
    float damper = 0;
    float level = 0;
  };
  using Regions = std::array<Block, kBridgeRegions>;

  void couple(Regions& forces, int frames) const noexcept;
  const float* input_for(int key, const Regions& regions, const float* own, Block& scratch,
                         int frames) const noexcept;

  const SympatheticModel* model_;
  std::vector<Key> keys_;
  ResonatorBank duplex_;
  ResonatorMix low_mix_;
  Upsampler left_upsampler_, right_upsampler_;
  Regions low_regions_{}, high_regions_{};
  std::array<float, kBridgeRegions> jolts_{};
  float jolt_decay_;
  std::vector<float> brush_impulses_;
  bool has_high_modes_ = false;
  bool fed_ = false;
  int phase_ = 0;
};

}  // namespace aliquot
