#pragma once

#include "app/media/render.h"

namespace aliquot {

/// Renders with warnings and progress on stderr and a summary on stdout. Ctrl+C leaves no file behind.
void render_in_terminal(const std::filesystem::path& input, Preset preset, const RenderOptions& options,
                        const std::filesystem::path& output);

}  // namespace aliquot
