#include "app/editor/controls/keyboard_view.h"

#include <algorithm>
#include <cmath>

#include "app/editor/controls/pedals.h"
#include "app/editor/ui/ui_state.h"
#include "design/compile/compile_guitar.h"
#include "engine/guitar/guitar.h"

namespace aliquot::panel {
namespace {

constexpr float kPedalsWidth = 84, kSwitchesWidth = 246;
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

/// The keys that the guitar's neck holds, as the keyboard must play them.
std::pair<int, int> neck_range(const Workspace& workspace) {
  const Voicing& voicing = workspace.session.sounding_voicing();
  const auto [lowest, highest] = std::ranges::minmax(open_string_keys(voicing));
  return {lowest + voicing.get_integer(Parameter::kCapo), highest + workspace.draft().base->guitar.frets};
}

/// Keys beyond a guitar's neck are grey, and those that make no sound are dark.
ImU32 white_key_colour(const Workspace& workspace, int key) {
  if (workspace.kind() == InstrumentKind::kPiano) return colour::kIvory;
  if (key < kLowestGuitarKey || key > kHighestGuitarKey) return colour::kHovered;
  const auto [lowest, highest] = neck_range(workspace);
  return key < lowest || key > highest ? mixed(colour::kFaint, colour::kMuted, 0.6F) : colour::kIvory;
}

void draw_open_strings(const Workspace& workspace, Rect keys) {
  const Voicing& voicing = workspace.session.sounding_voicing();
  for (const int open_key : open_string_keys(voicing)) {
    const int key = open_key + voicing.get_integer(Parameter::kCapo);
    if (key < kLowestPianoKey) continue;
    const Rect face = KeyboardView::key_rect(keys, key);
    ImGui::GetWindowDrawList()->AddCircleFilled({face.centre().x, face.y + 0.72F * face.height}, 3,
                                                mixed(colour::kBrass, colour::kFelt, 0.4F));
  }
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
    canvas.AddRectFilled(face.min(), face.max(), is_down ? colour::kBrass : white_key_colour(workspace, key),
                         3, ImDrawFlags_RoundCornersBottom);
    if (key % 12 == 0) {
      // A narrow key has room for its octave alone.
      const std::string name = note_label(key);
      draw_text({face.centre().x, face.bottom() - 2},
                text_width(name, Font::kSmall) <= face.width + 1 ? name : name.substr(1), colour::kControl,
                Font::kSmall, {0.5F, 1});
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
  if (workspace.kind() == InstrumentKind::kPiano) {
    canvas.AddRectFilled({keys.x, keys.y - kFeltHeight}, {keys.right() - 1, keys.y}, colour::kFelt);
  } else {
    const auto [low, high] = neck_range(workspace);
    canvas.AddRectFilled(
        {KeyboardView::key_rect(keys, std::max(low, kLowestPianoKey)).x, keys.y - kFeltHeight},
        {KeyboardView::key_rect(keys, std::min(high, kHighestPianoKey)).right(), keys.y - 1}, colour::kBrass);
    draw_open_strings(workspace, keys);
  }
  const int lowest = workspace.computer_keys.lowest_key();
  const Rect first = KeyboardView::key_rect(keys, std::max(lowest, kLowestPianoKey));
  const Rect last =
      KeyboardView::key_rect(keys, std::min(lowest + ComputerKeys::kSpan - 1, kHighestPianoKey));
  canvas.AddRectFilled({first.x, keys.bottom() + 2}, {last.right() - 1, keys.bottom() + 4}, colour::kFaint);
}

}  // namespace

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

Rect KeyboardView::keys_within(Rect area, InstrumentKind kind) {
  area.cut_right(kind == InstrumentKind::kPiano ? kPedalsWidth : kSwitchesWidth, kGap);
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
  const Rect keys = keys_within(area, workspace.kind());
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
  area.cut_left(keys.width, kGap);
  workspace.kind() == InstrumentKind::kPiano ? draw_pedals(workspace, area)
                                             : draw_guitar_switches(workspace, area);
}

void KeyboardView::play_by_mouse(Workspace& workspace, Rect keys) {
  if (ui_state().keeps_landmarks) {
    for (int key = kLowestPianoKey; key <= kHighestPianoKey; ++key) {
      Rect face = key_rect(keys, key);
      mark(Landmark::Kind::kControl, "Key " + key_name(key), face.cut_bottom(0.35F * face.height));
    }
  }
  hot_area("Keys", keys);
  const std::string range = workspace.kind() == InstrumentKind::kPiano
                                ? ""
                                : "\n\nThe bright keys lie on the guitar's neck, and the dots are its open "
                                  "strings. Grey keys play too, beyond a real neck.";
  tooltip(
      "Click nearer the front of a key to play louder. On the computer's keyboard, the home row plays the "
      "underlined "
      "keys; Z and X change the octave, and C and V the velocity." +
      range);
  const ImVec2 mouse = ImGui::GetMousePos();
  const std::optional<int> key = ImGui::IsItemActive() ? key_at(keys, mouse) : std::nullopt;
  const float depth = key ? (mouse.y - keys.y) / key_rect(keys, *key).height : 0;
  mouse_note_.hold(workspace, key, static_cast<int>(std::lerp(20.0F, 120.0F, depth)));
}

}  // namespace aliquot::panel
