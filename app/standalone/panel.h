#pragma once

#include "app/standalone/panel_options.h"

namespace aliquot::panel {

/// Shows the panel until it is closed. Window::connect_to_display() comes first. Throws NoDisplay if no
/// window opens.
void run_panel(const PanelOptions& options);

}  // namespace aliquot::panel
