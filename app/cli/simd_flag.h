#pragma once

#include "app/cli/command.h"

namespace aliquot {

/// --simd, which holds the engine to an instruction set for measurements.
Flag simd_flag(std::string& name);

/// Rules out every instruction set better than the named one. Throws if this processor or build lacks it.
void hold_simd_to(const std::string& name);

/// The name of the instruction set that the engine would use now.
std::string simd_in_use();

}  // namespace aliquot
