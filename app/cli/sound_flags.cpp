#include "app/cli/sound_flags.h"

#include <fmt/core.h>

#include "app/cli/terminal.h"
#include "design/compile/compile.h"

namespace aliquot {

std::vector<Flag> SoundFlags::after(std::vector<Flag> own) {
  const ParameterInfo& a4 = info(Parameter::kA4Hz);
  own.insert(
      own.end(),
      {Flag{"--preset", &preset, "The instrument; 'aliquot presets' lists them (default: grand)"}.shown_as(
           "NAME|FILE"),
       Flag{"--set", &settings, "Change a parameter; 'aliquot parameters' lists them"}.shown_as("NAME=VALUE"),
       Flag{"--rate", &rate_hz, "The sample rate (default: 48000)"}.shown_as("HZ").within(kLowestRateHz,
                                                                                          kHighestRateHz),
       Flag{"--dry", &is_dry, "Leave out the room"},
       Flag{"--tuning", &tuning, "concert, recorded, equal, a temperament's name, or a Scala file"}.shown_as(
           "NAME|FILE.scl"),
       Flag{"--keymap", &keymap, "A Scala keyboard map"}.shown_as("FILE.kbm"),
       Flag{"--a4", &a4_hz, "The pitch of A4"}.shown_as("HZ").within(a4.minimum, a4.maximum)});
  return own;
}

Preset SoundFlags::load() const {
  Preset loaded = load_preset(preset.empty() ? kDefaultPreset : preset);
  apply_to(loaded);
  return loaded;
}

void SoundFlags::apply_to(Preset& loaded) const {
  for (const std::string& setting : settings) {
    const ParameterInfo& parameter = info(loaded.voicing.apply(setting));
    if (!parameter.suits(loaded.kind))
      print_warning(fmt::format("{} does nothing on this instrument", parameter.name));
  }
  if (is_dry) loaded.voicing.set(Parameter::kRoomDb, kOffDb);
  if (a4_hz) loaded.voicing.set(Parameter::kA4Hz, *a4_hz);
  if (!tuning.empty()) loaded.tuning.choose(tuning);
  if (!keymap.empty()) loaded.tuning.load_keymap(keymap);
}

}  // namespace aliquot
