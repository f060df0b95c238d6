#pragma once

#include <array>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "design/instrument/scala.h"
#include "design/instrument/voicing.h"

namespace aliquot {

/// Which tuning to use. A4, stretch and the temperament's root are parameters of the Voicing.
struct Tuning {
  std::string name = "concert";  ///< One of tuning_names(), or only a label if there is a scale.
  std::string scale;             ///< The text of a Scala .scl file, or empty.
  std::string keymap;            ///< The text of a Scala .kbm file, or empty.

  /// Takes a name from tuning_names() or the path of a .scl file. Throws InputError.
  void choose(const std::string& name_or_file);
  void load_keymap(const std::filesystem::path& file);

  bool operator==(const Tuning&) const = default;
};

/// concert, equal, recorded, and then the historical temperaments.
std::vector<std::string_view> tuning_names();

/// Throws an InputError that lists the names, unless `name` is one of them.
void require_tuning_name(std::string_view name);

using KeyValues = std::array<double, kMidiKeys>;

/// Each key's first partial in Hz, or 0 for a key that is unmapped or outside 8 Hz to 13 kHz.
/// Where `recorded_hz` is 0 the recorded tuning is equal; where `inharmonicity` (B) is 0, nothing is
/// stretched.
KeyValues tune_keys(const Tuning& tuning, const Voicing& voicing, const KeyValues& recorded_hz,
                    const KeyValues& inharmonicity);

}  // namespace aliquot
