#pragma once

#include <cstdint>

#include "design/instrument/parameters.h"

namespace aliquot {

/// A number for hosts to store. It is a hash of the parameter's name, so new rows in the table never change
/// it, and has 31 bits, as VST3 requires.
enum class ParameterId : std::uint32_t {};

ParameterId stable_id(Parameter parameter);
std::optional<Parameter> parameter_with(ParameterId id);

}  // namespace aliquot
