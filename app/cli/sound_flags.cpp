#include "app/cli/sound_flags.h"

#include <fmt/format.h>

#include "app/cli/terminal.h"
#include "design/compile/compile.h"

namespace aliquot {
namespace {

void apply_flags(const SoundFlags& flags, std::span<Preset> presets) {
  for (const std::string& setting : flags.settings) {
    std::string_view name;
    bool suits_any = false;
    for (Preset& preset : presets) {
      const ParameterInfo& parameter = info(preset.voicing.apply(setting));
      name = parameter.name;
      suits_any |= parameter.suits(preset.kind);
    }
    if (!suits_any) print_warning(fmt::format("{} does nothing on this instrument", name));
  }
  for (Preset& preset : presets) {
    if (flags.is_dry) preset.voicing.set(Parameter::kRoomDb, kOffDb);
    if (flags.a4_hz) preset.voicing.set(Parameter::kA4Hz, *flags.a4_hz);
    if (!flags.tuning.empty()) preset.tuning.choose(flags.tuning);
    if (!flags.keymap.empty()) preset.tuning.load_keymap(flags.keymap);
  }
}

}  // namespace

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

Preset SoundFlags::load() const { return load({preset.empty() ? kDefaultPreset : preset}).front(); }

std::vector<Preset> SoundFlags::load(const std::vector<std::string>& names) const {
  std::vector<Preset> loaded;
  for (const std::string& name : names) loaded.push_back(load_preset(name));
  apply_flags(*this, loaded);
  return loaded;
}

void SoundFlags::apply_to(Preset& loaded) const { apply_flags(*this, {&loaded, 1}); }

}  // namespace aliquot
