#pragma once

#include <array>
#include <span>
#include <vector>

#include "engine/strings/waveguide.h"
#include "engine/strings/waveguide_pack.h"

namespace aliquot {

/// Runs the strings that are awake, packed into full vectors with others of like stiffness.
/// Only the constructor allocates.
class WaveguideBank {
 public:
  explicit WaveguideBank(std::vector<WaveguideModel> models);

  Waveguide& operator[](int index) noexcept { return strings_[index]; }
  const Waveguide& operator[](int index) const noexcept { return strings_[index]; }

  void wake(int index) noexcept;

  /// Silences the string, which then costs nothing.
  void sleep(int index) noexcept;

  /// Retunes the string to `ratio` times its designed pitch while it rings.
  void bend(int index, double ratio) noexcept;

  /// Whether the strings that are awake in `other` can be taken over, bent as ours are now.
  bool can_take_over(const WaveguideBank& other, GuideBudget budget) const noexcept;

  /// Sets our strings, which must be asleep, ringing as their counterparts in `other` do.
  void take_over(const WaveguideBank& other) noexcept;

  /// The same two for some of the strings, while the others play on.
  bool admit(int index, const WaveguideBank& other, GuideBudget& budget) const noexcept;
  void take_over(const WaveguideBank& other, std::span<const int> indices) noexcept;

  /// Turns each waking string's `block` from force into sound.
  void process(int frames) noexcept;

  /// Between two calls of that, takes up to kMostApart strings aside, to run ahead of the rest, unforced, in
  /// process_apart(). They must be put to sleep before the next process().
  void set_apart(std::span<const int> indices) noexcept;
  void process_apart(int frames) noexcept;

  static constexpr int kMostApart = 6;

 private:
  struct Group {
    WaveguidePack pack;
    std::array<int, kLanes> strings{};
    int size = 0;
    int step_frames = 0;  ///< A wave cannot be read before it has been written, so no line is shorter.
  };

  struct Place {
    int group = -1, lane = 0;
  };

  void pack_next(int index, std::vector<Group>& groups, int& groups_in_use) noexcept;
  static void load_lane(const Waveguide& string, WaveguidePack& pack, int lane) noexcept;
  static void save_lane(const WaveguidePack& pack, int lane, Waveguide& string) noexcept;
  void unpack() noexcept;
  void repack() noexcept;
  void copy_loop(int index, const WaveguideBank& other) noexcept;
  void guide(Group& group, const WaveguideBank& other) noexcept;
  void aim_dampers(Group& group) const noexcept;
  void read_and_filter(Group& group, int frames) noexcept;
  void run(Group& group, int first_frame, int frames) noexcept;

  std::vector<Waveguide> strings_;
  std::vector<int> stiffest_first_;
  std::vector<char> awake_, awake_after_take_over_;
  std::vector<Group> groups_, groups_apart_;
  std::vector<Place> places_;  // While packed.
  std::array<Lanes, kTickFrames> waves_{};
  std::array<float, kTickFrames + kLanes> silence_{}, unheard_{};  // For spare lanes.
  int lanes_;
  int groups_in_use_ = 0, groups_apart_in_use_ = 0;
  int packed_strings_ = 0, packed_sleepers_ = 0;
  bool packed_ = false;  // While true, filter states live in the packs and not in the strings.
};

}  // namespace aliquot
