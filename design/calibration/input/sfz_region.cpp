#include "design/calibration/input/sfz_region.h"

#include <fmt/format.h>

#include <algorithm>

#include "design/base/input_error.h"
#include "design/base/key_names.h"
#include "design/base/text_file.h"

namespace aliquot {
namespace {

constexpr int kSustainController = 64;

long long opcode_integer(std::string_view opcode, std::string_view value, double least, double most) {
  const auto number = parse_number(value);
  if (!number || *number < least || *number > most)
    throw InputError(fmt::format("{}={} must be a number from {:.0f} to {:.0f}", opcode, value, least, most));
  return static_cast<long long>(*number);
}

int opcode_key(std::string_view opcode, std::string_view value) {
  const auto named = value == "-1" ? -1 : parse_key(value);
  if (!named) throw InputError(fmt::format("{}={} is not a key", opcode, value));
  return *named;
}

/// The 67 of "locc67".
std::optional<std::size_t> controller_in(std::string_view opcode, std::string_view prefix) {
  if (!opcode.starts_with(prefix)) return {};
  const auto number = parse_integer(opcode.substr(prefix.size()));
  if (!number || *number < 0 || *number > 127) return {};
  return *number;
}

}  // namespace

SfzControllers::SfzControllers() {
  values[7] = 100;   // Volume.
  values[10] = 64;   // Pan.
  values[11] = 127;  // Expression.
}

void SfzControllers::set(std::string_view opcode, const std::string& value) {
  const double number = std::clamp(parse_number(value).value_or(0), 0.0, 127.0);
  if (const auto controller = controller_in(opcode, "set_cc")) values[*controller] = static_cast<int>(number);
  if (const auto controller = controller_in(opcode, "set_hdcc"))
    values[*controller] = static_cast<int>(127 * std::min(number, 1.0));
}

void SfzRegion::set(std::string_view opcode, const std::string& value) {
  const auto key = [&] { return opcode_key(opcode, value); };
  const auto amount = [&] { return static_cast<int>(opcode_integer(opcode, value, 0, 128)); };
  // These only sort the samples, so a value that another part of the map defines is no reason to stop.
  const auto amount_or = [&](int usual) {
    return static_cast<int>(std::clamp(parse_number(value).value_or(usual), -127.0, 127.0));
  };
  if (opcode == "sample") sample = value.starts_with('*') ? "" : value;
  if (opcode == "key") centre_key = low_key = high_key = key();
  if (opcode == "lokey") low_key = key();
  if (opcode == "hikey") high_key = key();
  if (opcode == "pitch_keycenter" && value != "sample") centre_key = key();
  if (opcode == "transpose") transpose = amount_or(0);
  if (opcode == "lovel") velocities.low = amount();
  if (opcode == "hivel") velocities.high = amount();
  if (opcode == "xfin_lovel") fade_in.low = amount_or(0);
  if (opcode == "xfin_hivel") fade_in.high = amount_or(0);
  if (opcode == "xfout_lovel") fade_out.low = amount_or(127);
  if (opcode == "xfout_hivel") fade_out.high = amount_or(127);
  if (opcode == "offset") offset = opcode_integer(opcode, value, 0, 0x1p32);
  if (opcode == "end") {
    const long long last = opcode_integer(opcode, value, -1, 0x1p32);
    is_mute = last <= 0;
    end = last + 1;
  }
  if (opcode == "trigger") is_attack = !value.starts_with("release") && value != "legato";
  if (opcode.starts_with("on_locc") || opcode.starts_with("start_locc")) needs_controller = true;
  if (const auto controller = controller_in(opcode, "locc"))
    controller_ranges[*controller].low = amount_or(0);
  if (const auto controller = controller_in(opcode, "hicc"))
    controller_ranges[*controller].high = amount_or(127);
  if (opcode == "sw_last" || opcode == "sw_down" || opcode == "sw_lolast") switch_key = parse_key(value);
  if (opcode == "sw_default") default_switch_key = parse_key(value);
  if (opcode == "sw_label") switch_label = value;
}

bool SfzRegion::is_note() const {
  return !sample.empty() && is_attack && !needs_controller && !is_mute && high_key != -1;
}

ListedFile SfzRegion::listed(const std::filesystem::path& path, const SfzControllers& controllers) const {
  ListedFile file = list_by_name(path);
  file.is_mapped = true;
  file.hints.noise.reset();
  file.first_frame = offset;
  file.end_frame = end;
  if (const auto centre = centre_key ? centre_key : low_key == high_key ? low_key : std::nullopt)
    file.hints.keys = {std::clamp(*centre - transpose, 0, 127)};
  // A layer that is crossfaded reaches to the middle of each fade.
  set_velocity_range(file, std::max<double>(velocities.low, (fade_in.low + fade_in.high) / 2.0),
                     std::min<double>(velocities.high, (fade_out.low + fade_out.high) / 2.0));
  if (switch_key) {
    file.variant = switch_label.empty() ? "switch " + key_name(*switch_key) : switch_label;
    file.is_switched_off = default_switch_key && default_switch_key != switch_key;
  }
  for (int controller = 0; controller < 128; ++controller) {
    const Range range = controller_ranges[controller];
    if (controllers.values[controller] >= range.low && controllers.values[controller] <= range.high) continue;
    file.variant += fmt::format("{}cc{}={}", file.variant.empty() ? "" : " ", controller, range.low);
    file.is_switched_off = true;
    file.hints.is_pedalled |= controller == kSustainController && range.low > 0;
  }
  return file;
}

}  // namespace aliquot
