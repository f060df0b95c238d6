#include "app/plugin/core/host_parameters.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "design/base/input_error.h"
#include "design/base/text_file.h"

namespace aliquot::plugin {
namespace {

constexpr double kRoundingShare = 1e-6;  // Of the range. Hosts keep values as `float`.

double value_in(const Session& session, Parameter parameter) {
  return parameter == Parameter::kVolumeDb ? session.player.volume_db : session.parameter(parameter);
}

}  // namespace

std::string host_label(Parameter parameter) {
  const ParameterInfo& row = info(parameter);
  if (parameter == Parameter::kVolumeDb) return "Volume";
  if (row.group == "Noises") return fmt::format("Noise: {}", to_lower(row.label));
  if (row.group == "Equalizer" || (row.group == "Room" && !row.label.starts_with("Room")))
    return fmt::format("{}: {}", row.group, to_lower(row.label));
  return std::string(row.label);
}

std::string host_text(Parameter parameter, double value) {
  const ParameterInfo& row = info(parameter);
  value = std::isnan(value) ? row.default_value : std::clamp(value, row.minimum, row.maximum);
  if (row.taper == Taper::kChoice) return row.format(std::round(value));
  if (value == kOffDb) return "off";
  return fmt::format("{:.{}f}", value, std::abs(value) >= 100 ? 0 : 2);
}

std::optional<double> value_of_host_text(Parameter parameter, std::string_view text) {
  const ParameterInfo& row = info(parameter);
  text = trim(text);
  if (text.ends_with(row.unit)) text.remove_suffix(row.unit.size());
  try {
    return row.parse(text);
  } catch (const InputError&) {
    return std::nullopt;
  }
}

std::optional<Parameter> live_parameter_with(std::uint32_t id) noexcept {
  for (const Parameter parameter : live_parameters())
    if (stable_id(parameter) == ParameterId{id}) return parameter;
  return std::nullopt;
}

void HostParameters::set(Parameter parameter, double value) noexcept {
  if (std::isnan(value)) return;
  const ParameterInfo& row = info(parameter);
  value = std::clamp(row.taper == Taper::kChoice ? std::round(value) : value, row.minimum, row.maximum);
  if (std::abs(value - get(parameter)) <= kRoundingShare * (row.maximum - row.minimum)) return;
  values_[static_cast<int>(parameter)] = value;
  ++version_;
}

std::vector<Parameter> HostParameters::exchange_with(Session& session) {
  std::vector<Parameter> edited;
  for (const Parameter parameter : live_parameters()) {
    double& agreed = agreed_[static_cast<int>(parameter)];
    if (const double own = value_in(session, parameter); own != agreed) {
      values_[static_cast<int>(parameter)] = agreed = own;
      ++version_;
      edited.push_back(parameter);
    } else if (const double hosts = get(parameter); hosts != agreed) {
      agreed = hosts;
      if (parameter == Parameter::kVolumeDb) {
        session.player.volume_db = hosts;
      } else {
        session.follow_automation(parameter, hosts);
      }
    }
  }
  return edited;
}

void HostParameters::copy_from(const Session& session) {
  for (const Parameter parameter : live_parameters()) {
    const int index = static_cast<int>(parameter);
    values_[index] = agreed_[index] = value_in(session, parameter);
  }
  ++version_;
}

}  // namespace aliquot::plugin
