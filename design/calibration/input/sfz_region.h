#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

#include "design/calibration/input/listing.h"

namespace aliquot {

/// Where an SFZ map's controllers stand before any is touched.
struct SfzControllers {
  SfzControllers();

  /// Ignores other opcodes.
  void set(std::string_view opcode, const std::string& value);

  std::array<int, 128> values{};
};

/// The opcodes of an SFZ region that say what was recorded.
struct SfzRegion {
  struct Range {
    int low = 0, high = 127;
  };

  /// Ignores other opcodes. Throws InputError for a bad value.
  void set(std::string_view opcode, const std::string& value);

  /// Whether a key that goes down can play it.
  bool is_note() const;
  ListedFile listed(const std::filesystem::path& path, const SfzControllers& controllers) const;

  std::string sample{}, switch_label{};
  std::optional<int> centre_key{}, low_key{}, high_key{}, switch_key{}, default_switch_key{};
  int transpose = 0;
  Range velocities{}, fade_in{0, 0}, fade_out{127, 127};
  std::array<Range, 128> controller_ranges{};
  std::size_t offset = 0, end = 0;
  bool is_attack = true, needs_controller = false, is_mute = false;
};

}  // namespace aliquot
