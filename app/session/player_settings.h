#pragma once

#include <map>

#include "app/live/metronome.h"
#include "app/session/keyboard_profile.h"
#include "design/preset/preset.h"

namespace aliquot {

/// What belongs to the player. It outlasts a change of instrument, is no edit, and is saved in no preset.
struct PlayerSettings {
  double volume_db = 0;  ///< Added to the preset's own gain, and off at kOffDb.
  KeyboardProfile keyboard;
  std::map<int, Parameter> learned;   ///< By controller number.
  std::vector<std::string> programs;  ///< The presets that program changes 1, 2, ... choose.
  Metronome::Settings metronome;

  bool operator==(const PlayerSettings&) const = default;

  /// The preset as this player hears it.
  Preset applied_to(Preset preset) const {
    keyboard.apply_to(preset.voicing, preset.velocity_curve);
    const double own_db = preset.voicing.get(Parameter::kVolumeDb);
    preset.voicing.set(Parameter::kVolumeDb,
                       std::min(own_db, volume_db) <= kOffDb ? kOffDb : own_db + volume_db);
    return preset;
  }
};

}  // namespace aliquot
