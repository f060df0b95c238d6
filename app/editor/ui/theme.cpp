#include "app/editor/ui/theme.h"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <string>
#include <utility>

namespace aliquot::panel {
namespace {

// Latin, Greek, Cyrillic, punctuation, arrows, minus and accidentals.
constexpr ImWchar kGlyphs[] = {0x20,   0x17F,  0x370,  0x4FF,  0x2010, 0x203A, 0x2190,
                               0x2193, 0x2212, 0x2212, 0x266D, 0x266F, 0};

/// Empty if it is in none of the folders that the common distributions use.
std::string find_font(const std::string& name) {
  for (const char* folder : {"opentype/inter", "truetype/dejavu", "inter", "rsms-inter-fonts",
                             "dejavu-sans-fonts", "TTF", "OTF"}) {
    const std::filesystem::path file = std::filesystem::path("/usr/share/fonts") / folder / name;
    if (std::error_code ignored; std::filesystem::is_regular_file(file, ignored)) return file;
  }
  return "";
}

/// Later faces fill in the glyphs that earlier ones lack.
void add_font(const char* face, float pixels) {
  ImFontAtlas& atlas = *ImGui::GetIO().Fonts;
  ImFontConfig config;
  config.OversampleH = 2;
  config.SizePixels = std::round(pixels);
  for (const std::string& file : {find_font(face), find_font("DejaVuSans.ttf")}) {
    if (!file.empty() &&
        atlas.AddFontFromFileTTF(file.c_str(), config.SizePixels, &config, kGlyphs) != nullptr) {
      config.MergeMode = true;
    }
  }
  config.SizePixels = std::round(0.8F * pixels);  // The built-in face is wide.
  if (!config.MergeMode) atlas.AddFontDefault(&config);
}

}  // namespace

ImFont* font(Font which) { return ImGui::GetIO().Fonts->Fonts[static_cast<int>(which)]; }

ImU32 faded(ImU32 colour, float opacity) { return mixed(colour & ~IM_COL32_A_MASK, colour, opacity); }

ImU32 mixed(ImU32 from, ImU32 to, float share) {
  const ImVec4 a = ImGui::ColorConvertU32ToFloat4(from), b = ImGui::ColorConvertU32ToFloat4(to);
  share = std::clamp(share, 0.0F, 1.0F);
  return ImGui::ColorConvertFloat4ToU32({std::lerp(a.x, b.x, share), std::lerp(a.y, b.y, share),
                                         std::lerp(a.z, b.z, share), std::lerp(a.w, b.w, share)});
}

void load_fonts(float scale) {
  ImGui::GetIO().Fonts->Clear();
  ImGui::GetIO().FontGlobalScale = 1 / scale;
  add_font("Inter-Regular.otf", 17 * scale);
  add_font("Inter-Medium.otf", 14 * scale);
  add_font("Inter-SemiBold.otf", 17 * scale);
  add_font("Inter-Light.otf", 32 * scale);
  ImGui::GetIO().Fonts->Build();
}

void apply_theme() {
  using namespace colour;
  ImGuiStyle& style = ImGui::GetStyle();
  style.WindowPadding = {16, 12};
  style.FramePadding = {12, 6};
  style.ItemSpacing = {8, 8};
  style.CellPadding = {6, 4};
  style.WindowBorderSize = style.PopupBorderSize = 1;
  style.ChildBorderSize = 0;
  style.WindowRounding = style.ChildRounding = style.PopupRounding = kRounding;
  style.FrameRounding = style.GrabRounding = 5;
  style.ScrollbarSize = 10;
  style.DisabledAlpha = 0.4F;
  style.AntiAliasedLinesUseTex = false;  // Those are drawn for a scale of 1.

  const auto paint = [&](ImU32 colour, std::initializer_list<ImGuiCol> parts) {
    for (const ImGuiCol part : parts) style.Colors[part] = ImGui::ColorConvertU32ToFloat4(colour);
  };
  paint(kIvory, {ImGuiCol_Text});
  paint(kFaint, {ImGuiCol_TextDisabled, ImGuiCol_ScrollbarGrabHovered, ImGuiCol_ScrollbarGrabActive});
  paint(kCard, {ImGuiCol_WindowBg});
  paint(mixed(kCard, kControl, 0.35F), {ImGuiCol_PopupBg});
  paint(0, {ImGuiCol_ChildBg, ImGuiCol_ScrollbarBg, ImGuiCol_TableRowBg});
  paint(kControl, {ImGuiCol_FrameBg, ImGuiCol_Button, ImGuiCol_Header});
  paint(kHovered,
        {ImGuiCol_FrameBgHovered, ImGuiCol_FrameBgActive, ImGuiCol_ButtonHovered, ImGuiCol_ButtonActive,
         ImGuiCol_HeaderHovered, ImGuiCol_HeaderActive, ImGuiCol_ScrollbarGrab, ImGuiCol_Border});
  paint(kLine, {ImGuiCol_Separator, ImGuiCol_TableBorderLight, ImGuiCol_TableBorderStrong});
  paint(kBrass, {ImGuiCol_CheckMark, ImGuiCol_PlotHistogram, ImGuiCol_NavHighlight});
  paint(faded(kBrass, 0.35F), {ImGuiCol_TextSelectedBg});
  paint(IM_COL32(0, 0, 0, 150), {ImGuiCol_ModalWindowDimBg});
}

}  // namespace aliquot::panel
