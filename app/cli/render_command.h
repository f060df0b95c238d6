#pragma once

#include "app/media/render.h"

namespace aliquot {

/// Renders with a progress line and a summary. Ctrl+C cancels it.
void render_in_terminal(const Cast& cast, const RenderOptions& options, const std::filesystem::path& output);

}  // namespace aliquot
