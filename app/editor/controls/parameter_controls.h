#pragma once

#include <string_view>

#include "app/editor/state/workspace.h"

namespace aliquot::panel {

/// "1.25×", "−6.0 dB", "off".
std::string value_text(const ParameterInfo& row, double value);

/// A slider or menu for one row of the parameter table. A right click offers typing, MIDI learn and reset.
void draw_parameter(Workspace& workspace, const ParameterInfo& row);

/// The rows of a group that suit the instrument.
std::vector<const ParameterInfo*> rows_of_group(const Workspace& workspace, std::string_view group);

void draw_group(Workspace& workspace, std::string_view group);

}  // namespace aliquot::panel
