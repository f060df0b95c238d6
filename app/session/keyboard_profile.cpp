#include "app/session/keyboard_profile.h"

#include <algorithm>
#include <cmath>

#include "app/media/midi_track.h"
#include "design/compile/compile.h"

namespace aliquot {
namespace {

constexpr int kLeastVelocitySpread = 15;
constexpr int kLeastPedalTravel = 16;

// Where a player's softest, middling and loudest strokes should land.
constexpr double kSoftest = 14, kMiddling = 68, kLoudest = 122;

bool is_sustain(MidiMessage message) { return (message.status & 0xF0) == 0xB0 && message.data1 == 64; }

}  // namespace

void KeyboardProfile::apply_to(Voicing& voicing, Curve& curve) const {
  curve = followed_by(curve);
  for (const auto& [parameter, value] : values) {
    if (value != info(parameter).default_value) voicing.set(parameter, value);
  }
}

Curve KeyboardProfile::followed_by(const Curve& presets) const {
  // Version 0.1 saved the keyboard's curve into presets, and it must not act twice.
  if (presets.empty() || presets == velocity_curve) return velocity_curve;
  if (velocity_curve.empty()) return presets;
  Curve both;
  for (int received = 1; received <= 127; ++received) {
    const double corrected = played_velocity(velocity_curve, received);
    const int below = std::min(static_cast<int>(corrected), 126);
    both[received] =
        std::lerp(played_velocity(presets, below), played_velocity(presets, below + 1), corrected - below);
  }
  return both;
}

void KeyboardFitter::hear(MidiMessage message) {
  if (starts_note(message)) velocities_.push_back(message.data2);
  if (is_sustain(message)) pedal_values_.push_back(message.data2);
}

Curve KeyboardFitter::velocity_curve() const {
  if (velocities_.size() < kLeastNotes) return {};
  std::vector<int> sorted = velocities_;
  std::sort(sorted.begin(), sorted.end());
  const std::size_t outliers = sorted.size() / 20;
  const int softest = sorted[outliers], loudest = sorted[sorted.size() - 1 - outliers];
  if (loudest - softest < kLeastVelocitySpread) return {};
  // The median alone would follow how long the player lingered at each strength.
  const int middling = (2 * sorted[sorted.size() / 2] + softest + loudest) / 4;
  return {{softest, kSoftest}, {middling, kMiddling}, {loudest, kLoudest}};
}

std::optional<KeyboardFitter::Pedal> KeyboardFitter::pedal() const {
  if (pedal_values_.empty()) return std::nullopt;
  const auto [low, high] = std::minmax_element(pedal_values_.begin(), pedal_values_.end());
  if (*high - *low < kLeastPedalTravel) return std::nullopt;
  return Pedal{*low, *high, 2 * pedal_values_.back() > *low + *high};
}

MidiMessage as_from_keyboard(MidiMessage message, const Voicing& voicing) {
  if (!is_sustain(message)) return message;
  const double depth = message.data2 / 127.0;
  const double travel = voicing.get(Parameter::kPedalInvert) != 0 ? 1 - depth : depth;
  const double value =
      std::lerp(voicing.get(Parameter::kPedalLow), voicing.get(Parameter::kPedalHigh), travel);
  return {message.status, message.data1, static_cast<std::uint8_t>(std::lround(value))};
}

MidiMessage with_corrected_pedal(MidiMessage message, const Voicing& voicing) {
  if (!is_sustain(message)) return message;
  const double low = voicing.get(Parameter::kPedalLow), high = voicing.get(Parameter::kPedalHigh);
  const double travel = std::clamp((message.data2 - low) / std::max(high - low, 1.0), 0.0, 1.0);
  const double depth = voicing.get(Parameter::kPedalInvert) != 0 ? 1 - travel : travel;
  return {message.status, message.data1, static_cast<std::uint8_t>(std::lround(127 * depth))};
}

}  // namespace aliquot
