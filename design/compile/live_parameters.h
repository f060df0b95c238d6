#pragma once

#include <span>

#include "design/instrument/voicing.h"
#include "engine/core/live_voicing.h"

namespace aliquot {

/// The parameters that Synth::automate() can change without compiling. LV2 numbers its ports in this order,
/// so new ones go at the end.
std::span<const Parameter> live_parameters();

/// Allocates nothing.
LiveVoicing compile_live_voicing(const Voicing& voicing);

/// The voicing to compile for an instrument that will be automated: `edited`, but with the live parameters of
/// `loaded`. Those that are off there are switched on, so that automation can raise them. The preset's gain
/// is not one of them, since the automated volume multiplies it.
Voicing voicing_under_automation(Voicing edited, const Voicing& loaded);

}  // namespace aliquot
