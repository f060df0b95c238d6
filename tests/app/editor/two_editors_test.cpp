#include <gmock/gmock.h>

#include "app/editor/editor.h"
#include "tests/support/shared_files.h"

namespace aliquot::panel {
namespace {

struct Instance {
  explicit Instance(const std::string& preset)
      : session({.library = {folder.path(), ALIQUOT_SOURCE_DIR "/presets"}, .source = preset}) {}

  void frame() {
    editor->update();
    session.update();
    editor->fit_to({1280, 720});
    vertices = editor->draw(0.02).TotalVtxCount;
  }

  test::ScratchFolder folder;
  Session session;
  std::optional<Editor> editor{session};
  int vertices = 0;
};

TEST(TwoEditors, DragAtOnceWithoutMixingAndOutliveEachOther) {
  Instance first("textbook"), second("textbook");
  const auto both = [&](const InputEvent& to_first, const InputEvent& to_second) {
    first.editor->handle(to_first);
    second.editor->handle(to_second);
    for (Instance* each : {&first, &second, &first, &second}) each->frame();
  };
  const KeyStroke voice{.place = '2', .is_down = true, .with_control = true};
  both(voice, voice);
  both(MouseMove{440, 266}, MouseMove{440, 266});
  both(MouseButton{0, true}, MouseButton{0, true});
  both(MouseMove{470, 266}, MouseMove{410, 266});
  both(MouseMove{480, 266}, MouseMove{400, 266});
  both(MouseButton{0, false}, MouseButton{0, false});
  const double up = first.session.parameter(Parameter::kDecay),
               down = second.session.parameter(Parameter::kDecay);
  EXPECT_GT(up, 1.3);
  EXPECT_NEAR(up * down, 1, 0.02) << "equal drags each way, on a logarithmic slider";

  first.editor.reset();
  second.editor->handle(KeyStroke{.place = 'Z', .is_down = true, .with_control = true, .letter = 'z'});
  second.frame();
  EXPECT_GT(second.vertices, 1000);
  EXPECT_EQ(second.session.parameter(Parameter::kDecay), 1);
  EXPECT_EQ(first.session.parameter(Parameter::kDecay), up);
}

}  // namespace
}  // namespace aliquot::panel
