#include "design/fit/install.h"

#include <fmt/core.h>

#include <algorithm>

#include "design/base/input_error.h"
#include "design/fit/body_design.h"

namespace aliquot {

double install_body(Preset& preset, Body body, BodySlot slot) {
  if (static_cast<double>(body.fir[0].size()) > kLongestFirS * body.rate_hz) {
    throw InputError(fmt::format("a preset holds an FIR part of at most {} s", kLongestFirS));
  }
  const double factor = mean_gain(preset.body) / mean_gain(body);
  scale_body(body, factor);
  if (slot == BodySlot::kSecond) {
    preset.second_body = std::move(body);
  } else {
    preset.body = std::move(body);
    preset.commuted.reset();
  }
  return power_db(factor * factor);
}

double install_pedal_resonance(Preset& preset, PedalResonance pedal) {
  constexpr double kMostUsualGain = 1.5, kMostGain = 3;
  if (preset.kind != InstrumentKind::kPiano) {
    throw InputError(fmt::format("only a piano plays pedal resonance, and '{}' is not one", preset.name));
  }
  if (pedal.modes.empty()) throw InputError("the pedal resonance has no modes");
  std::vector<double> gains;
  for (const PedalMode& mode : pedal.modes) gains.push_back(std::abs(mode.gain));
  std::ranges::sort(gains);
  const double factor = std::min(1.0, kMostUsualGain / gains[gains.size() * 9 / 10]);
  for (PedalMode& mode : pedal.modes) mode.gain *= std::min(factor, kMostGain / std::abs(mode.gain));
  preset.pedal = std::move(pedal);
  return power_db(factor * factor);
}

}  // namespace aliquot
