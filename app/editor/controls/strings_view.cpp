#include "app/editor/controls/strings_view.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "app/editor/ui/ui_state.h"
#include "design/compile/compile_guitar.h"

namespace aliquot::panel {
namespace {

constexpr int kFrets = 19;
constexpr float kOpenStringWidth = 56;
constexpr int kFrettingVelocity = 88;
constexpr ImU32 kSpruce = IM_COL32(92, 66, 40, 255);
constexpr ImU32 kRosewood = IM_COL32(46, 32, 26, 255);

/// A vibrating string's blur: widest in the middle, and with `loops` antinodes.
void draw_ringing(ImVec2 from, ImVec2 to, float strength, float widest, ImU32 tint, int loops = 1) {
  if (strength <= 0) return;
  constexpr int kSteps = 10;
  ImDrawList& canvas = *ImGui::GetWindowDrawList();
  const float length = std::hypot(to.x - from.x, to.y - from.y);
  const ImVec2 side{(from.y - to.y) / length * widest * strength,
                    (to.x - from.x) / length * widest * strength};
  for (int loop = 0; loop < loops; ++loop) {
    for (int step = 0; step < 2 * kSteps; ++step) {
      const float turn = static_cast<float>(step) / kSteps;
      const float along = (static_cast<float>(loop) + 1 - std::abs(1 - turn)) / static_cast<float>(loops);
      const float swing = -std::sin(std::numbers::pi_v<float> * turn);
      canvas.PathLineTo(
          {std::lerp(from.x, to.x, along) + swing * side.x, std::lerp(from.y, to.y, along) + swing * side.y});
    }
    canvas.PathFillConvex(faded(tint, 0.15F + 0.55F * strength));
  }
  canvas.AddLine({from.x - 0.5F, from.y - 0.5F}, {to.x - 0.5F, to.y - 0.5F},
                 faded(tint, 0.25F + 1.4F * strength), 1.2F);
}

void draw_legend(const Workspace& workspace, ImVec2 corner) {
  ImDrawList& canvas = *ImGui::GetWindowDrawList();
  for (const auto& [name, tint] :
       {std::pair("Played", colour::kBrass), {"Ringing in sympathy", colour::kVerdigris}}) {
    canvas.AddCircleFilled({corner.x - 4, corner.y}, 3.5F, tint);
    draw_text({corner.x - 14, corner.y}, name, colour::kMuted, Font::kSmall, {1, 0.5F});
    corner.y += 19;
  }
  const ComputerKeys& keys = workspace.computer_keys;
  draw_text(corner,
            fmt::format("Computer keys from {}, velocity {}", note_label(keys.lowest_key()), keys.velocity()),
            colour::kFaint, Font::kSmall, {1, 0.5F});
}

/// The share of the view's height that a string takes, along the double curve of a grand's bridge.
float string_length(float across) { return 0.2F + 0.8F / (1 + std::pow(across / 0.5F, 3.6F)); }

void draw_piano_strings(const Workspace& workspace, Rect area) {
  ImDrawList& canvas = *ImGui::GetWindowDrawList();
  const Rect keys = KeyboardView::keys_within(area, InstrumentKind::kPiano);
  const auto top_at = [&](float x) {
    return keys.bottom() - keys.height * string_length((x - keys.x) / keys.width);
  };
  const Activity& activity = workspace.activity;
  for (int key = kLowestPianoKey; key <= kHighestPianoKey; ++key) {
    // Evenly spaced, as are the tails of real keys.
    const float across = (static_cast<float>(key - kLowestPianoKey) + 0.75F) / (kPianoKeys + 0.7F);
    const float x = std::floor(keys.x + keys.width * across) + 0.5F;
    const ImVec2 top{x, top_at(x)}, foot{x, keys.bottom() - 12};
    canvas.AddRectFilled({x - 0.5F, top.y}, {x + (key < 46 ? 1.5F : 0.5F), keys.bottom()}, colour::kLine);
    const float struck = level_share(activity.string_level[key], kRingingFloorDb);
    const float sympathetic = level_share(activity.sympathetic_level[key], kRingingFloorDb);
    if (sympathetic > struck) draw_ringing(top, foot, sympathetic, 7, colour::kVerdigris, 2);
    if (sympathetic <= struck) draw_ringing(top, foot, struck, 9, colour::kBrass);

    if (key >= workspace.draft().base->piano.dampers.first_undamped_key) continue;
    const float lift = activity.key_down[key] ? 1 : activity.pedal_depth[static_cast<int>(Pedal::kSustain)];
    const float y = keys.bottom() - 13 - 4 * lift;
    canvas.AddRectFilled({x - 4.5F, y}, {x + 4.5F, y + 10}, mixed(colour::kHovered, colour::kCard, lift), 2);
  }
  for (int step = 0; step <= 80; ++step) {
    const float x = keys.x + keys.width * static_cast<float>(step) / 80;
    canvas.PathLineTo({x, top_at(x)});
  }
  canvas.PathStroke(mixed(colour::kCase, colour::kBrass, 0.55F), 0, 3);
}

/// Where the frets and strings of a neck lie. Fret 0 is the nut, and string 0 the lowest.
struct Neck {
  Rect board;

  float fret_x(int fret) const {
    const auto shortening = [](int frets) { return 1 - std::exp2(static_cast<float>(-frets) / 12); };
    return board.x + (board.width - 16) * shortening(fret) / shortening(kFrets);
  }
  float finger_x(int fret) const {
    return fret == 0 ? board.x - kOpenStringWidth / 2 : (fret_x(fret - 1) + fret_x(fret)) / 2;
  }
  float string_y(int string) const {
    return board.bottom() - board.height * (static_cast<float>(string) + 0.5F) / 6;
  }

  int string_at(float y) const {
    // With no pointer in the window, `y` is far beyond any `int`.
    return static_cast<int>(std::clamp(6 * (board.bottom() - y) / board.height, 0.0F, 5.0F));
  }
  int fret_at(float x) const {
    int fret = 0;
    while (fret < kFrets && x > fret_x(fret)) ++fret;
    return fret;
  }
};

/// The upper bout and the sound hole, at the end of the neck.
void draw_guitar_body(const Neck& neck, Rect area) {
  ImDrawList& canvas = *ImGui::GetWindowDrawList();
  const float left = neck.fret_x(14), radius = 0.5F * neck.board.height;
  canvas.AddRectFilled({left, area.y}, area.max(), kSpruce, 0.3F * area.height, ImDrawFlags_RoundCornersLeft);
  const ImVec2 hole{neck.board.right() + 0.8F * radius, neck.board.centre().y};
  canvas.AddCircle(hole, radius + 5, kRosewood, 64, 3);
  canvas.AddCircleFilled(hole, radius, colour::kCase, 64);
}

void draw_neck(const Neck& neck, int capo) {
  ImDrawList& canvas = *ImGui::GetWindowDrawList();
  const Rect board = neck.board;
  canvas.AddRectFilled(board.min(), board.max(), kRosewood, 4, ImDrawFlags_RoundCornersRight);
  for (int fret = 0; fret <= kFrets; ++fret) {
    const float x = std::round(neck.fret_x(fret));
    canvas.AddRectFilled({x - (fret == 0 ? 6.0F : 1.0F), board.y}, {x + 1, board.bottom()},
                         fret == 0 ? colour::kMuted : colour::kFaint);
  }
  for (const int fret : {3, 5, 7, 9, 12, 15, 17}) {
    draw_text({neck.finger_x(fret), board.bottom() + 9}, std::to_string(fret), colour::kMuted, Font::kSmall,
              {0.5F, 0.5F});
    for (const float offset : fret == 12 ? std::vector{-1.0F, 1.0F} : std::vector{0.0F}) {
      canvas.AddCircleFilled({neck.finger_x(fret), board.centre().y + offset * board.height / 6}, 4.5F,
                             faded(colour::kIvory, 0.25F));
    }
  }
  if (capo > 0)
    canvas.AddRectFilled({neck.fret_x(capo) - 18, board.y - 4}, {neck.fret_x(capo) - 6, board.bottom() + 4},
                         colour::kFelt, 5);
}

}  // namespace

void StringsView::draw(Workspace& workspace, Rect area) {
  if (workspace.kind() == InstrumentKind::kPiano) {
    draw_legend(workspace, {area.right(), area.y + 12});
    draw_piano_strings(workspace, area);
  } else {
    draw_fretboard(workspace, {area.x, area.y, area.width, area.height - kGap});
  }
}

void StringsView::draw_fretboard(Workspace& workspace, Rect area) {
  Neck neck{area.inset(0, 17)};
  neck.board.cut_left(kOpenStringWidth);
  neck.board.cut_right(neck.board.height + 10);
  draw_guitar_body(neck, area);
  const int capo = workspace.session.sounding_voicing().get_integer(Parameter::kCapo);
  const std::array<int, 6> open_keys = open_string_keys(workspace.session.sounding_voicing());
  draw_neck(neck, capo);

  ImDrawList& canvas = *ImGui::GetWindowDrawList();
  const Activity& activity = workspace.activity;
  for (int string = 0; string < 6; ++string) {
    const float y = std::round(neck.string_y(string));
    const bool is_played = activity.fret[string] >= 0;
    const int fret = std::clamp(activity.fret[string], capo, kFrets);
    const int key = open_keys[string] + std::max(activity.fret[string], capo);
    canvas.AddLine({neck.board.x - 6, y - 0.5F}, {area.right(), y - 0.5F}, colour::kMuted,
                   2.6F - 0.32F * static_cast<float>(string));
    const float strength = level_share(activity.fretted_level[string], kRingingFloorDb);
    draw_ringing({neck.fret_x(fret), y}, {area.right(), y}, strength, 10,
                 is_played ? colour::kBrass : colour::kVerdigris);
    draw_text({neck.finger_x(0), y}, note_label(open_keys[string]), colour::kMuted, Font::kSmall,
              {0.5F, 0.5F});
    if (!is_played || strength == 0) continue;
    const Rect finger = Rect{neck.finger_x(fret), y}.inset(-15, -std::min(neck.board.height / 12, 13.0F));
    canvas.AddRectFilled(finger.min(), finger.max(), colour::kBrass, finger.height / 2);
    draw_text({neck.finger_x(fret), y}, note_label(key), colour::kCase, Font::kSmall, {0.5F, 0.5F});
  }

  for (int string = 0; string < kGuitarStrings && ui_state().keeps_landmarks; ++string) {
    for (int fret = 0; fret <= kFrets; ++fret) {
      mark(Landmark::Kind::kControl, fmt::format("String {} fret {}", kGuitarStrings - string, fret),
           {neck.finger_x(fret) - 2, neck.string_y(string) - 2, 4, 4});
    }
  }
  hot_area("Fretboard", area);
  tooltip(
      "Click to play that string at that fret. Brass strings are played, and green ones ring in sympathy.");
  const ImVec2 mouse = ImGui::GetMousePos();
  const int string = neck.string_at(mouse.y);
  // The fret that is pointed at, whatever the keyboard is transposed by.
  const int key = std::clamp(open_keys[string] + std::max(neck.fret_at(mouse.x), capo) -
                                 workspace.session.sounding_voicing().get_integer(Parameter::kTranspose),
                             0, kMidiKeys - 1);
  mouse_note_.hold(workspace,
                   ImGui::IsItemActive() && area.contains(mouse) ? std::optional(key) : std::nullopt,
                   kFrettingVelocity, kGuitarStrings - string);
}

}  // namespace aliquot::panel
