#include <gmock/gmock.h>

#include "app/session/job.h"
#include "app/session/keyboard_profile.h"
#include "app/session/preset_editor.h"
#include "design/compile/compile.h"

namespace aliquot {
namespace {

void set(PresetEditor& editor, Parameter parameter, double value, const std::string& gesture = "") {
  Draft draft = editor.draft();
  draft.voicing.set(parameter, value);
  editor.change(draft, gesture);
}

double decay_of(const PresetEditor& editor) { return editor.draft().voicing.get(Parameter::kDecay); }

TEST(PresetEditor, ADragUndoesAsOneStep) {
  PresetEditor editor{Draft(Preset{})};
  for (const double value : {1.1, 1.2, 1.3}) set(editor, Parameter::kDecay, value, "drag");
  editor.end_gesture();
  set(editor, Parameter::kDecay, 2, "drag");
  editor.undo();
  EXPECT_EQ(decay_of(editor), 1.3);
  editor.undo();
  EXPECT_EQ(decay_of(editor), 1);
  EXPECT_FALSE(editor.has_unsaved_edits());
  editor.redo();
  EXPECT_EQ(decay_of(editor), 1.3);
}

TEST(PresetEditor, EditsInTheOtherVersionStillCountAsUnsaved) {
  PresetEditor editor{Draft(Preset{})};
  set(editor, Parameter::kDecay, 2);
  editor.choose_slot(1);
  EXPECT_EQ(decay_of(editor), 1);
  EXPECT_TRUE(editor.has_unsaved_edits());
  editor.choose_slot(0);
  editor.mark_saved();
  EXPECT_FALSE(editor.has_unsaved_edits());
  set(editor, Parameter::kPedalInvert, 1);
  EXPECT_FALSE(editor.has_unsaved_edits()) << "the settings keep that";
}

TEST(KeyboardFitter, SpreadsANarrowKeyboardAndFindsAnInvertedPedal) {
  KeyboardFitter fitter;
  for (std::uint8_t velocity = 40; velocity <= 90; velocity += 2) fitter.hear({0x90, 60, velocity});
  for (const std::uint8_t value : {90, 20, 60, 110}) fitter.hear({0xB0, 64, value});
  const Curve curve = fitter.velocity_curve();
  EXPECT_LT(played_velocity(curve, 40), 20);
  EXPECT_GT(played_velocity(curve, 90), 115);
  for (int velocity = 1; velocity < 127; ++velocity)
    ASSERT_LT(played_velocity(curve, velocity), played_velocity(curve, velocity + 1));
  EXPECT_THAT(fitter.pedal(), testing::Optional(testing::FieldsAre(20, 110, true)));

  Voicing voicing;
  for (const char* setting : {"pedal_low=20", "pedal_high=110", "pedal_invert=on"}) voicing.apply(setting);
  EXPECT_EQ(as_from_keyboard({0xB0, 64, 127}, voicing).data2, 20);
  EXPECT_EQ(with_corrected_pedal({0xB0, 64, 110}, voicing).data2, 0);
}

TEST(KeyboardFitter, NotesOfOneStrengthGiveNoCurve) {
  KeyboardFitter fitter;
  for (int i = 0; i < 30; ++i) fitter.hear({0x90, 60, 100});
  EXPECT_THAT(fitter.velocity_curve(), testing::IsEmpty());
}

TEST(Job, CancellingDropsTheEndingAndAnErrorReachesThePanel) {
  Job job;
  job.start("", [](const Job::Progress& progress) -> Job::Ending {
    for (;; std::this_thread::yield()) progress("", 0);
  });
  job.cancel();
  const auto finish = [&] {
    while (job.is_running()) job.poll();
  };
  EXPECT_NO_THROW(finish());
  job.start("", [](const Job::Progress&) -> Job::Ending { throw std::runtime_error("failed"); });
  EXPECT_THROW(finish(), std::runtime_error);
}

}  // namespace
}  // namespace aliquot
