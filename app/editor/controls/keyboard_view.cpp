#include "app/editor/controls/keyboard_view.h"

#include <algorithm>
#include <cmath>

#include "engine/guitar/guitar.h"

namespace aliquot::panel {
namespace {

constexpr float kPedalsWidth = 84;
constexpr float kFeltHeight = 4;
constexpr int kWhiteKeys = 52;

/// Each pitch class's centre, in white keys from the left edge of C.
constexpr std::array<float, 12> kCentres = {0.5F,  0.92F, 1.5F, 2.08F, 2.5F,  3.5F,
                                            3.88F, 4.5F,  5,    5.5F,  6.12F, 6.5F};

bool is_black(int key) { return ((0b010101001010 >> (key % 12)) & 1) != 0; }

std::optional<int> key_at(Rect keys, ImVec2 point) {
  std::optional<int> found;
  for (int key = kLowestPianoKey; key <= kHighestPianoKey; ++key) {
    if (KeyboardView::key_rect(keys, key).contains(point) && (!found || is_black(key))) found = key;
  }
  return found;
}

void draw_key(const Workspace& workspace, Rect keys, int key) {
  ImDrawList& canvas = *ImGui::GetWindowDrawList();
  const Activity& activity = workspace.activity;
  const bool is_down = activity.key_down[key];
  Rect face = KeyboardView::key_rect(keys, key);
  if (is_black(key)) {
    canvas.AddRectFilled(face.min(), face.max(), IM_COL32(10, 9, 8, 255), 2, ImDrawFlags_RoundCornersBottom);
    face = {face.x + 1.5F, face.y, face.width - 3, face.height - (is_down ? 2 : 6)};
    canvas.AddRectFilled(face.min(), face.max(), is_down ? colour::kBrass : colour::kControl, 2,
                         ImDrawFlags_RoundCornersBottom);
  } else {
    face.width -= 1;
    canvas.AddRectFilled(face.min(), face.max(), is_down ? colour::kBrass : colour::kIvory, 3,
                         ImDrawFlags_RoundCornersBottom);
    if (key % 12 == 0) {
      draw_text({face.centre().x, face.bottom() - 3}, note_label(key), colour::kFaint, Font::kSmall,
                {0.5F, 1});
    }
  }

  const float struck = level_share(activity.string_level[key], kRingingFloorDb);
  const float sympathetic = level_share(activity.sympathetic_level[key], kRingingFloorDb);
  if (is_down || struck + sympathetic == 0) return;
  const ImU32 glow = struck >= sympathetic ? colour::kBrass : colour::kVerdigris;
  const ImU32 top = faded(glow, 1.6F * std::max(struck, sympathetic)), bottom = faded(glow, 0);
  canvas.AddRectFilledMultiColor(face.min(), {face.right(), face.y + 0.8F * face.height}, top, top, bottom,
                                 bottom);
}

void draw_felt(const Workspace& workspace, Rect keys) {
  ImDrawList& canvas = *ImGui::GetWindowDrawList();
  canvas.AddRectFilled({keys.x, keys.y - kFeltHeight}, {keys.right() - 1, keys.y}, colour::kFelt);
  const int lowest = workspace.computer_keys.lowest_key();
  const Rect first = KeyboardView::key_rect(keys, std::max(lowest, kLowestPianoKey));
  const Rect last =
      KeyboardView::key_rect(keys, std::min(lowest + ComputerKeys::kSpan - 1, kHighestPianoKey));
  canvas.AddRectFilled({first.x, keys.bottom() + 2}, {last.right() - 1, keys.bottom() + 4}, colour::kFaint);
}

void draw_pedals(Workspace& workspace, Rect area) {
  struct Lever {
    Pedal pedal;
    std::uint8_t controller;
    const char* tip;
  };
  static constexpr std::array<Lever, 3> kLevers = {{
      {Pedal::kSoft, 67, "Soft pedal. Click to latch it."},
      {Pedal::kSostenuto, 66, "Sostenuto pedal: holds the notes that are down. Click to latch it."},
      {Pedal::kSustain, 64, "Sustain pedal. Click to latch it, or hold the space bar."},
  }};
  ImDrawList& canvas = *ImGui::GetWindowDrawList();
  draw_text({area.centre().x, area.bottom()}, "PEDALS", colour::kFaint, Font::kSmall, {0.5F, 1});
  area.cut_bottom(20);
  canvas.AddRectFilled(area.min(), {area.right(), area.y + 10}, colour::kControl, 3);
  const float width = area.width / kLevers.size();
  for (const Lever& lever : kLevers) {
    const Rect slot = area.cut_left(width);
    const float depth = workspace.activity.pedal_depth[static_cast<int>(lever.pedal)];
    if (hot_area(lever.tip, slot))
      workspace.session.play({0xB0, lever.controller, static_cast<std::uint8_t>(depth > 0.5F ? 0 : 127)});
    tooltip(lever.tip);
    const ImU32 metal = mixed(mixed(colour::kCard, colour::kBrass, ImGui::IsItemHovered() ? 0.45F : 0.3F),
                              colour::kBrass, depth);
    const float x = slot.centre().x, toe_y = slot.bottom() - 18 + 8 * depth;
    canvas.AddQuadFilled({x - 4, slot.y + 8}, {x + 4, slot.y + 8}, {x + 9, toe_y}, {x - 9, toe_y}, metal);
    canvas.AddCircleFilled({x, toe_y}, 9, metal);
  }
}

}  // namespace

std::string note_label(int key) {
  static constexpr std::array kNames = {"C", "C♯", "D", "E♭", "E", "F", "F♯", "G", "A♭", "A", "B♭", "B"};
  return kNames[key % 12] + std::to_string(key / 12 - 1);
}

void MouseNote::hold(Workspace& workspace, std::optional<int> key, int velocity, int string_number) {
  if (key == key_ && (!key || string_number == string_number_)) return;
  const auto play = [&workspace](std::uint8_t status, int first, int second) {
    workspace.session.play({status, static_cast<std::uint8_t>(first), static_cast<std::uint8_t>(second)});
  };
  if (key_) play(0x80, *key_, 64);
  key_ = key;
  string_number_ = string_number;
  if (!key) return;
  if (string_number > 0) play(0xB0, Guitar::kStringController, string_number);
  play(0x90, *key, std::clamp(velocity, 1, 127));
  if (string_number > 0) play(0xB0, Guitar::kStringController, 0);
}

Rect KeyboardView::keys_within(Rect area) {
  area.cut_right(kPedalsWidth, kGap);
  area.cut_top(kFeltHeight);
  return area;
}

Rect KeyboardView::key_rect(Rect keys, int key) {
  constexpr float kWhiteKeysBelowA0 = 12;
  const float white_width = keys.width / kWhiteKeys;
  const int octave = key / 12;
  const float centre =
      keys.x + white_width * (7 * static_cast<float>(octave) + kCentres[key % 12] - kWhiteKeysBelowA0);
  const float width = is_black(key) ? 0.6F * white_width : white_width;
  const float left = std::round(centre - width / 2);
  return {left, keys.y, std::round(centre + width / 2) - left,
          is_black(key) ? 0.62F * keys.height : keys.height};
}

void KeyboardView::draw(Workspace& workspace, Rect area) {
  const Rect keys = keys_within(area);
  for (const bool black : {false, true}) {
    for (int key = kLowestPianoKey; key <= kHighestPianoKey; ++key) {
      if (is_black(key) == black) draw_key(workspace, keys, key);
    }
  }
  if (const std::optional<int> key = std::exchange(workspace.marked_key, std::nullopt)) {
    const Rect marked = key_rect(keys, *key);
    ImGui::GetWindowDrawList()->AddCircleFilled({marked.centre().x, marked.bottom() - 26}, 6, colour::kFelt);
  }
  draw_felt(workspace, keys);
  play_by_mouse(workspace, keys);
  draw_pedals(workspace, area.cut_right(kPedalsWidth));
}

void KeyboardView::play_by_mouse(Workspace& workspace, Rect keys) {
  hot_area("keys", keys);
  tooltip(
      "Click nearer the front of a key to play louder. On the computer's keyboard, the home row plays the "
      "underlined "
      "keys; Z and X change the octave, and C and V the velocity.");
  const ImVec2 mouse = ImGui::GetMousePos();
  const std::optional<int> key = ImGui::IsItemActive() ? key_at(keys, mouse) : std::nullopt;
  const float depth = key ? (mouse.y - keys.y) / key_rect(keys, *key).height : 0;
  mouse_note_.hold(workspace, key, static_cast<int>(std::lerp(20.0F, 120.0F, depth)));
}

}  // namespace aliquot::panel
