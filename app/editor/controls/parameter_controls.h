#pragma once

#include <span>
#include <string_view>

#include "app/editor/state/workspace.h"

namespace aliquot::panel {

using ParameterRows = std::vector<const ParameterInfo*>;

/// A slider or menu for one row of the parameter table. A right click offers typing, MIDI learn and reset.
void draw_parameter(Workspace& workspace, Parameter parameter);

/// The player's own volume, which works the same way.
void draw_volume(Workspace& workspace);

/// The rows of a group that suit the instrument.
ParameterRows rows_of_group(const Workspace& workspace, std::string_view group);

/// Without the space between them.
float height_of(const ParameterRows& rows);

/// Spreads the rows over what is left of the region.
void draw_rows(Workspace& workspace, const ParameterRows& rows);

}  // namespace aliquot::panel
