#include "tests/app/editor/editor_rig.h"

namespace aliquot::test {
namespace {

TEST(TwoEditors, DragAtOnceWithoutMixingAndOutliveEachOther) {
  EditorRig first("textbook"), second("textbook");
  second.surface = {1920, 1080};
  second.settle();
  for (EditorRig* each : {&first, &second}) each->click("Voice");
  const auto both = [&](const panel::InputEvent& to_first, const panel::InputEvent& to_second) {
    first.send({to_first});
    second.send({to_second});
  };
  const auto move = [&](float share) {
    both(first.place_of("Decay", 0.5F + share, 0.2F), second.place_of("Decay", 0.5F - share, 0.2F));
  };
  move(0);
  both(panel::MouseButton{0, true}, panel::MouseButton{0, true});
  move(0.1F);
  move(0.15F);
  both(panel::MouseButton{0, false}, panel::MouseButton{0, false});
  const double up = first.session.parameter(Parameter::kDecay),
               down = second.session.parameter(Parameter::kDecay);
  EXPECT_GT(up, 1.3);
  EXPECT_NEAR(up * down, 1, 0.04) << "equal drags each way, on a logarithmic slider";

  first.editor.reset();
  second.press('Z', /*with_control=*/true);
  EXPECT_GT(second.vertices, 1000);
  EXPECT_EQ(second.session.parameter(Parameter::kDecay), 1);
  EXPECT_EQ(first.session.parameter(Parameter::kDecay), up);
}

}  // namespace

}  // namespace aliquot::test
