#include "design/instrument/voicing.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "design/base/input_error.h"
#include "design/base/text_file.h"
#include "engine/core/constants.h"

namespace aliquot {
namespace {

double constrain(const ParameterInfo& row, double value) {
  if (std::isnan(value)) return row.default_value;
  value = std::clamp(value, row.minimum, row.maximum);
  return row.taper == Taper::kInteger || row.taper == Taper::kChoice ? std::round(value) : value;
}

double amplitude(double level_db) { return level_db <= kOffDb ? 0 : std::pow(10.0, level_db / 20); }

/// "a..b" as a and b, and "a" as a and a.
std::pair<std::string_view, std::string_view> split_range(std::string_view text) {
  const std::size_t dots = text.find("..");
  if (dots == std::string_view::npos) return {text, text};
  return {text.substr(0, dots), text.substr(dots + 2)};
}

int require_key(std::string_view text) {
  if (const auto key = parse_key(text)) return *key;
  throw InputError(fmt::format(
      "'{}' is not a key; write a number from 0 to 127, a name such as C4, or a range such as A0..C3", text));
}

/// Redraws `keys` of the curve and leaves every other key as it was.
Curve with_stretch_replaced(const ParameterInfo& row, const Curve& old, std::string_view keys,
                            std::string_view values) {
  if (!row.per_key) throw InputError("this parameter cannot be set key by key");
  const auto [first_key, last_key] = split_range(keys);
  const auto [first_value, last_value] = split_range(values);
  const Curve stretch{{require_key(first_key), row.parse(first_value)},
                      {require_key(last_key), row.parse(last_value)}};
  const int low = stretch.begin()->first, high = stretch.rbegin()->first;
  Curve curve = old;
  curve.erase(curve.lower_bound(low), curve.upper_bound(high));
  curve.insert(stretch.begin(), stretch.end());
  for (const int neighbour : {low - 1, high + 1})
    if (neighbour >= 0 && neighbour < kMidiKeys)
      curve[neighbour] = evaluate(old, neighbour, row.default_value);
  return curve;
}

}  // namespace

Voicing::Voicing() {
  for (const ParameterInfo& row : parameter_table()) set(row.id, row.default_value);
}

double Voicing::get(Parameter parameter, int key) const {
  const ParameterInfo& row = info(parameter);
  const double local = evaluate(curve(parameter), key, row.default_value);
  if (row.minimum == kOffDb && std::min(local, get(parameter)) <= kOffDb) return kOffDb;
  return constrain(row, row.taper == Taper::kRatio ? get(parameter) * (local / row.default_value)
                                                   : get(parameter) + (local - row.default_value));
}

double Voicing::gain(Parameter parameter) const { return amplitude(get(parameter)); }

double Voicing::gain(Parameter parameter, int key) const { return amplitude(get(parameter, key)); }

void Voicing::set(Parameter parameter, double value) {
  values_[static_cast<int>(parameter)] = constrain(info(parameter), value);
}

void Voicing::set_curve(Parameter parameter, Curve curve) {
  const ParameterInfo& row = info(parameter);
  std::erase_if(
      curve, [&](const auto& point) { return !row.per_key || point.first < 0 || point.first >= kMidiKeys; });
  for (auto& [key, value] : curve) value = constrain(row, value);
  curves_[static_cast<int>(parameter)] = std::move(curve);
}

Parameter Voicing::apply(std::string_view setting) {
  try {
    const std::size_t equals = setting.find('=');
    if (equals == std::string_view::npos) throw InputError("write a setting as NAME=VALUE");
    const std::string_view target = setting.substr(0, equals), value = setting.substr(equals + 1);
    const std::size_t at = target.find('@');
    const ParameterInfo& row = info(parameter_named(trim(target.substr(0, at))));
    if (at == std::string_view::npos)
      set(row.id, row.parse(value));
    else
      set_curve(row.id, with_stretch_replaced(row, curve(row.id), target.substr(at + 1), value));
    return row.id;
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", setting, error.what()));
  }
}

bool Voicing::same_instrument(const Voicing& other) const {
  return std::ranges::all_of(parameter_table(), [&](const ParameterInfo& row) {
    return !row.shapes_instrument() ||
           (get(row.id) == other.get(row.id) && curve(row.id) == other.curve(row.id));
  });
}

}  // namespace aliquot
