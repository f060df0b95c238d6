#pragma once

#include <imgui.h>

namespace aliquot::panel {

/// The materials of a piano: ebony, ivory, brass and red felt.
namespace colour {
inline constexpr ImU32 kCase = IM_COL32(19, 17, 16, 255);
inline constexpr ImU32 kCard = IM_COL32(31, 28, 26, 255);
inline constexpr ImU32 kControl = IM_COL32(49, 44, 40, 255);
inline constexpr ImU32 kHovered = IM_COL32(66, 59, 53, 255);
inline constexpr ImU32 kLine = IM_COL32(52, 47, 43, 255);
inline constexpr ImU32 kIvory = IM_COL32(238, 231, 217, 255);
inline constexpr ImU32 kMuted = IM_COL32(160, 150, 137, 255);
inline constexpr ImU32 kFaint = IM_COL32(104, 96, 87, 255);
inline constexpr ImU32 kBrass = IM_COL32(222, 172, 92, 255);
inline constexpr ImU32 kVerdigris = IM_COL32(104, 190, 178, 255);
inline constexpr ImU32 kFelt = IM_COL32(140, 38, 42, 255);
inline constexpr ImU32 kAlarm = IM_COL32(238, 104, 92, 255);
}  // namespace colour

inline constexpr float kGap = 10;
inline constexpr float kRounding = 8;
inline constexpr float kLabelWidth = 110;
inline constexpr float kControlHeight = 29;

/// In the order in which load_fonts() adds them.
enum class Font { kBody, kSmall, kStrong, kTitle };

ImFont* font(Font which);

ImU32 faded(ImU32 colour, float opacity);
ImU32 mixed(ImU32 from, ImU32 to, float share);

void apply_theme();

/// Replaces the fonts with ones that are sharp at `scale` pixels a point.
void load_fonts(float scale);

}  // namespace aliquot::panel
