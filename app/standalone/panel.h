#pragma once

#include "app/cli/play_options.h"

namespace aliquot::panel {

/// Shows the panel until it is closed. Throws NoDisplay if no window opens.
void run_panel(const PlayOptions& options);

}  // namespace aliquot::panel
