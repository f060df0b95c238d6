#include "app/plugin/vst3/midi_parameters.h"

#include <cmath>

#include "app/plugin/core/hosted_audio.h"

namespace aliquot::plugin::vst3 {
namespace {

constexpr double kWidestBend = 16383;

bool selects_a_number(int controller) { return controller >= midi::kNrpnLsb && controller <= midi::kRpnMsb; }

}  // namespace

std::optional<MidiParameter> MidiParameter::with_id(std::uint32_t id) noexcept {
  if (id < kFirstId || id >= kFirstId + kCount) return std::nullopt;
  const auto index = static_cast<int>(id - kFirstId);
  return MidiParameter{.channel = index / kPerChannel, .controller = index % kPerChannel};
}

double MidiParameter::resting_value() const noexcept {
  if (controller == kBend) return midi::kCentre / kWidestBend;
  if (controller == midi::kVolume) return 100.0 / 127;
  if (controller == midi::kPan) return 64.0 / 127;
  if (controller == midi::kReverbSend) return 40.0 / 127;
  return controller == midi::kExpression || selects_a_number(controller) ? 1 : 0;
}

MidiMessage MidiParameter::message(double value) const noexcept {
  const auto make = [this](int kind, long first, long second) {
    return MidiMessage{.status = static_cast<std::uint8_t>(kind | channel),
                       .data1 = static_cast<std::uint8_t>(first),
                       .data2 = static_cast<std::uint8_t>(second)};
  };
  if (controller == kPressure) return make(0xD0, seven_bits(value), 0);
  if (controller == kProgram) return make(0xC0, seven_bits(value), 0);
  if (controller != kBend) return make(0xB0, controller, seven_bits(value));
  const long bend = value > 0 ? std::lround(kWidestBend * std::min(value, 1.0)) : 0;
  return make(0xE0, bend & 0x7F, bend >> 7);
}

int MidiParameter::rank() const noexcept {
  if (controller >= midi::kAllSoundOff && controller < kPressure) return 0;
  if (selects_a_number(controller)) return 1;
  return controller == midi::kDataEntry ? 2 : 3;
}

}  // namespace aliquot::plugin::vst3
