#pragma once

#include "app/cli/command.h"

namespace aliquot {

struct Preset;

/// The flags that choose a sound, shared by every command that plays.
struct SoundFlags {
  static constexpr const char* kDefaultPreset = "grand";
  static constexpr int kDefaultRateHz = 48000;

  /// `own` followed by these flags.
  std::vector<Flag> after(std::vector<Flag> own);

  /// The chosen preset with every other flag applied. Throws InputError.
  Preset load() const;
  void apply_to(Preset& loaded) const;

  /// As load() for several presets. A setting needs to suit only one of them.
  std::vector<Preset> load(const std::vector<std::string>& names) const;

  std::string preset;
  std::vector<std::string> settings;
  std::optional<int> rate_hz;
  bool is_dry = false;
  std::string tuning;
  std::filesystem::path keymap;
  std::optional<double> a4_hz;
};

}  // namespace aliquot
