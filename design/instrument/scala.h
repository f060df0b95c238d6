#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/core/constants.h"

namespace aliquot {

/// A Scala .scl file: the degrees above the implied 1/1. The last is the period.
struct Scale {
  std::vector<double> cents;
};

/// A Scala .kbm file. The default puts successive degrees on successive keys, 1/1 on middle C.
struct Keymap {
  int first_key = 0;
  int last_key = kMidiKeys - 1;
  int middle_key = 60;
  int reference_key = 60;
  double reference_hz = 261.6255653005986;
  int period_degree = 0;                    ///< 0 stands for the scale's last degree.
  std::vector<std::optional<int>> degrees;  ///< One repeat of the pattern; empty for a linear map.
};

/// Both throw an InputError that names `source` and the line.
Scale parse_scale(std::string_view text, const std::string& source);
Keymap parse_keymap(std::string_view text, const std::string& source);

/// Each key's frequency: 0 if it is unmapped, and equal temperament outside the keymap's range.
std::array<double, kMidiKeys> map_scale(const Scale& scale, const Keymap& keymap);

/// Equal temperament with A4 at 440 Hz.
double equal_tempered_hz(double key);

}  // namespace aliquot
