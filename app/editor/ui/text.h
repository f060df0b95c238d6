#pragma once

#include <string>

#include "app/editor/ui/rect.h"
#include "app/editor/ui/theme.h"

namespace aliquot::panel {

void heading(const std::string& text);
void paragraph(const std::string& text, ImU32 colour = colour::kMuted, Font face = Font::kBody);

/// `anchor` says which point of the text lies at `at`: (0, 0) is its top left and (1, 1) its bottom right.
/// Text wider than `max_width` ends in an ellipsis.
void draw_text(ImVec2 at, std::string text, ImU32 colour, Font face = Font::kBody, ImVec2 anchor = {0, 0.5F},
               float max_width = 1e6F);

float text_width(const std::string& text, Font face = Font::kBody);

/// Wrapped text in the middle of an area that has nothing else to show.
void draw_placeholder(Rect area, const std::string& text);

std::string capitalised(std::string text);

/// A message as the terminal gets it, with a capital and a full stop.
std::string as_sentence(std::string message);

/// "3:07"
std::string clock_text(double seconds);

}  // namespace aliquot::panel
