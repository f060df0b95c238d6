#include <fmt/format.h>

#include "tests/app/editor/editor_rig.h"

namespace aliquot::test {
namespace {

using panel::Landmark;

bool overlap(const panel::Rect& a, const panel::Rect& b, float slack) {
  return std::min(a.right(), b.right()) - std::max(a.x, b.x) > slack &&
         std::min(a.bottom(), b.bottom()) - std::max(a.y, b.y) > slack;
}

/// These lie on another control by design.
bool is_inlay(const Landmark& mark) {
  return mark.name.starts_with("Key ") || mark.name.find(" fret ") != std::string::npos;
}

std::vector<std::string> layout_faults(const std::vector<Landmark>& marks) {
  std::vector<std::string> faults;
  for (const Landmark& mark : marks) {
    if (mark.is_cut) faults.push_back(mark.name + " is cut");
    const bool is_text = mark.kind == Landmark::Kind::kText;
    for (const Landmark* other = marks.data(); other != &mark && !is_inlay(mark); ++other) {
      const bool is_alike = is_text == (other->kind == Landmark::Kind::kText) && !is_inlay(*other);
      if (is_alike && overlap(mark.area, other->area, is_text ? 2 : 1))
        faults.push_back(mark.name + " lies on " + other->name);
    }
  }
  return faults;
}

TEST(Layout, NothingOverlapsOrIsCutInAnyViewAtAnySize) {
  for (const char* preset : {"textbook", "textbook-guitar"}) {
    EditorRig rig(preset);
    rig.session.edit([](Draft& draft) {
      for (const char* wordy : {"string_channels=high-first", "strum=alternate", "room=concert-hall",
                                "listener=audience", "unison_detune_cents=22.5", "transpose=-12"})
        draft.voicing.apply(wordy);
      draft.tuning.choose("meantone");
    });
    rig.session.player.volume_db = -22.5;
    rig.session.link_controller(Parameter::kVolumeDb, 7);
    rig.session.player.metronome = {.beats_per_minute = 208, .beats_per_bar = 12};
    for (const auto [width, height] :
         {std::pair(1024, 600), {1280, 720}, {1280, 1024}, {1920, 1080}, {3840, 2160}}) {
      rig.surface = {width, height};
      rig.settle();
      for (const char* view : {"Play", "Voice", "Parts", "Per key", "Tuning", "Room and tone", "Keyboard",
                               "Calibrate", "Plots", "Plots"}) {
        rig.click(view);
        EXPECT_THAT(layout_faults(rig.editor->landmarks()), testing::IsEmpty())
            << fmt::format("{}, {}, {}x{}", preset, view, width, height);
        EXPECT_LT(rig.vertices, 1 << 16) << "draw indices have 16 bits";
      }
      const panel::MouseMove corner = rig.place_of("Load", 1, 1);
      EXPECT_GT(corner.x, 0.98 * width);
      EXPECT_GT(corner.y, 0.98 * height);
    }
  }
}

TEST(Layout, TheCheckFindsBothKindsOfFault) {
  EXPECT_THAT(layout_faults({{.name = "a", .area = {0, 0, 20, 20}},
                             {.name = "b", .area = {10, 10, 20, 20}, .is_cut = true}}),
              testing::ElementsAre("b is cut", "b lies on a"));
}

}  // namespace

}  // namespace aliquot::test
