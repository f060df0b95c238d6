#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

#include "design/base/key_names.h"
#include "design/instrument/parameters.h"
#include "design/math/curve.h"

namespace aliquot {

/// A value for every parameter, always within its range.
class Voicing {
 public:
  Voicing();

  double get(Parameter parameter) const { return values_[static_cast<int>(parameter)]; }
  int get_integer(Parameter parameter) const { return static_cast<int>(get(parameter)); }

  /// The value for the whole instrument combined with the parameter's curve, as its Taper says.
  double get(Parameter parameter, int key) const;

  /// A level in dB as an amplitude, which is 0 at kOffDb.
  double gain(Parameter parameter) const;
  double gain(Parameter parameter, int key) const;

  /// Values are clamped, and rounded where the parameter takes whole numbers.
  void set(Parameter parameter, double value);

  /// A curve over keys has the parameter's own range, and does nothing where it is at the default.
  const Curve& curve(Parameter parameter) const { return curves_[static_cast<int>(parameter)]; }
  void set_curve(Parameter parameter, Curve curve);

  /// Applies NAME=VALUE, NAME@KEY=VALUE, NAME@KEY..KEY=VALUE or NAME@KEY..KEY=VALUE..VALUE, and returns
  /// the parameter that it names. Throws InputError.
  Parameter apply(std::string_view setting);

  /// True if only output and MIDI settings differ.
  bool same_instrument(const Voicing& other) const;

  bool operator==(const Voicing&) const = default;

 private:
  std::array<double, kParameterCount> values_{};
  std::array<Curve, kParameterCount> curves_;
};

}  // namespace aliquot
