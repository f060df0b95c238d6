#include "app/editor/ui/text.h"

#include <fmt/format.h>

#include <algorithm>

#include "app/editor/ui/ui_state.h"

namespace aliquot::panel {

void heading(const std::string& text) {
  std::string capitals = text;
  for (char& letter : capitals) letter = static_cast<char>(std::toupper(static_cast<unsigned char>(letter)));
  paragraph(capitals, colour::kMuted, Font::kSmall);
}

void paragraph(const std::string& text, ImU32 colour, Font face) {
  ImGui::PushFont(font(face));
  ImGui::PushStyleColor(ImGuiCol_Text, colour);
  ImGui::TextWrapped("%s", text.c_str());
  const ImVec2 corner = ImGui::GetItemRectMin(), size = ImGui::GetItemRectSize();
  mark(Landmark::Kind::kText, text, {corner.x, corner.y, size.x, size.y});
  ImGui::PopStyleColor();
  ImGui::PopFont();
}

void draw_text(ImVec2 at, std::string text, ImU32 colour, Font face, ImVec2 anchor, float max_width) {
  ImGui::PushFont(font(face));
  std::ranges::replace(text, '\n', ' ');
  const std::string whole = text;
  if (ImGui::CalcTextSize(text.c_str()).x > max_width) {
    const char* end = nullptr;
    const float room = max_width - ImGui::CalcTextSize("…").x;
    ImGui::GetFont()->CalcTextSizeA(ImGui::GetFontSize(), room, 0, text.c_str(), nullptr, &end);
    text = std::string(text.c_str(), end) + "…";
  }
  const ImVec2 size = ImGui::CalcTextSize(text.c_str());
  const Rect area{at.x - anchor.x * size.x, at.y - anchor.y * size.y, size.x, size.y};
  mark(Landmark::Kind::kText, whole, area, text != whole);
  ImGui::GetWindowDrawList()->AddText(area.min(), ImGui::GetColorU32(colour), text.c_str());
  ImGui::PopFont();
}

float text_width(const std::string& text, Font face) {
  ImGui::PushFont(font(face));
  const float width = ImGui::CalcTextSize(text.c_str(), nullptr, /*hide_text_after_double_hash=*/true).x;
  ImGui::PopFont();
  return width;
}

void draw_placeholder(Rect area, const std::string& text) {
  const float width = std::min(area.width - 16, 340.0F);
  const ImVec2 size = ImGui::CalcTextSize(text.c_str(), nullptr, false, width);
  const Rect place{area.centre().x - size.x / 2, area.centre().y - size.y / 2, size.x, size.y};
  mark(Landmark::Kind::kText, text, place);
  ImGui::GetWindowDrawList()->AddText(ImGui::GetFont(), ImGui::GetFontSize(), place.min(), colour::kMuted,
                                      text.c_str(), nullptr, width);
}

std::string capitalised(std::string text) {
  if (!text.empty()) text[0] = static_cast<char>(std::toupper(static_cast<unsigned char>(text[0])));
  return text;
}

std::string as_sentence(std::string message) {
  if (message.empty()) return message;
  const bool starts_with_file_name = message.find_first_of("./_") < message.find(' ');
  if (!starts_with_file_name) message = capitalised(message);
  return message.ends_with('.') || message.ends_with('?') ? message : message + '.';
}

std::string clock_text(double seconds) {
  const auto whole = static_cast<long>(std::max(seconds, 0.0));
  if (whole < 3600) return fmt::format("{}:{:02}", whole / 60, whole % 60);
  return fmt::format("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60);
}

}  // namespace aliquot::panel
