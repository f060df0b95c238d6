#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <string>
#include <vector>

#include "design/compile/live_parameters.h"
#include "design/preset/preset.h"
#include "tests/engine/soak/dice.h"

namespace aliquot::test {

/// Goes through the shipped presets in turn, with random tunings and parameters.
class RandomPresets {
 public:
  explicit RandomPresets(unsigned seed) : dice_(seed) {
    for (const auto& entry : std::filesystem::directory_iterator(shipped_preset_folder()))
      if (entry.path().extension() == ".yaml") files_.push_back(entry.path().string());
    std::ranges::sort(files_);
  }

  int count() const { return static_cast<int>(files_.size()); }
  const Preset& current() const { return preset_; }

  /// The next preset, with anything from a few to all of its parameters changed.
  void change_preset() {
    preset_ = load_preset(files_[turn_++ % files_.size()]);
    preset_.tuning.choose(std::string(dice_.pick(tuning_names())));
    if (dice_.one_in(5)) {
      const int step_cents = 1 + dice_.below(400);
      preset_.tuning.scale = fmt::format("Equal steps\n1\n{}.0\n", step_cents);
    }
    const int rarity = 1 << dice_.below(3);
    for (const ParameterInfo& parameter : parameter_table())
      if (dice_.one_in(rarity)) change(parameter);
  }

  /// A change small enough that the new instrument can often take the ringing notes over.
  void change_voicing() {
    for (const ParameterInfo& parameter : parameter_table())
      if (dice_.one_in(12)) change(parameter);
  }

  void change_settings() {
    for (const ParameterInfo& parameter : parameter_table()) {
      if (parameter.shapes_instrument() || !dice_.one_in(3)) continue;
      preset_.voicing.set(parameter.id, parameter.default_value);
      if (dice_.one_in(2)) change(parameter);
    }
  }

  /// What a host's automation might ask for, without the instrument being compiled again.
  Voicing automated_voicing() {
    Voicing voicing = preset_.voicing;
    for (const Parameter parameter : live_parameters())
      if (dice_.one_in(3)) voicing.set(parameter, info(parameter).from_position(dice_.up_to(1000) / 1000.0));
    return voicing;
  }

  std::string describe() const {
    std::string text =
        fmt::format("{}, tuning {} {}", preset_.name, preset_.tuning.name, preset_.tuning.scale);
    for (const ParameterInfo& parameter : parameter_table()) {
      if (!parameter.suits(preset_.kind)) continue;
      if (const double value = preset_.voicing.get(parameter.id); value != parameter.default_value)
        text += fmt::format(" {}={}", parameter.name, parameter.format(value));
      for (const auto& [key, value] : preset_.voicing.curve(parameter.id))
        text += fmt::format(" {}@{}={}", parameter.name, key, parameter.format(value));
    }
    return text;
  }

 private:
  void change(const ParameterInfo& parameter) {
    const auto any_value = [&] { return parameter.from_position(dice_.up_to(1000) / 1000.0); };
    preset_.voicing.set(parameter.id, any_value());
    if (parameter.per_key && dice_.one_in(4))
      preset_.voicing.set_curve(parameter.id,
                                {{dice_.below(64), any_value()}, {64 + dice_.below(64), any_value()}});
  }

  Dice dice_;
  std::vector<std::string> files_;
  std::size_t turn_ = 0;
  Preset preset_;
};

}  // namespace aliquot::test
