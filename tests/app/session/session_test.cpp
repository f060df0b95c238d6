// A session alone: no device, window or command line, and presets in folders of the test's choosing.

#include "app/session/session.h"

#include <gmock/gmock.h>

#include <fstream>
#include <set>

#include "design/base/input_error.h"
#include "design/compile/compile.h"
#include "engine/dsp/peak.h"
#include "tests/support/shared_files.h"

namespace aliquot {
namespace {

using enum Parameter;

class SessionTest : public testing::Test {
 protected:
  SessionTest() {
    std::filesystem::create_directory(folder_ / "shipped");
    std::filesystem::copy(ALIQUOT_SOURCE_DIR "/presets/textbook-guitar.yaml", folder_ / "shipped/first.yaml");
    std::ofstream(folder_ / "shipped/second.yaml") << "extends: first\nparameters: {decay: 2}\n";
    std::ofstream(folder_ / "shipped/curved.yaml") << "extends: first\nvelocity_curve: {64: 32}\n";
    session_.emplace(SessionSetup{.library = {folder_ / "user", folder_ / "shipped"}, .source = "first"});
  }

  /// Runs the audio thread's part for a fifth of a second.
  float play_peak() {
    std::vector<float> left(9600), right(9600);
    session_->update();
    session_->performer().play(left.data(), right.data(), 9600);
    session_->performer().monitor(left.data(), right.data(), 9600);
    session_->update();
    return peak_of(left);
  }

  test::ScratchFolder folder_;
  std::optional<Session> session_;
};

TEST_F(SessionTest, FindsOnlyThePresetsThatItIsToldOf) {
  EXPECT_EQ(session_->library().list().size(), 3U);
  session_->load("second");
  EXPECT_EQ(session_->parameter(kDecay), 2);
  EXPECT_THROW(session_->load("grand"), InputError);
  EXPECT_EQ(session_->title(), "second");
}

TEST_F(SessionTest, PlaysAndFollowsAParameterSetByItsId) {
  session_->performer().set_rate(48000);
  session_->play({0x90, 52, 90});
  EXPECT_GT(play_peak(), 0.01);
  EXPECT_EQ(session_->last_velocity, 90);
  EXPECT_TRUE(session_->is_running());

  session_->set_parameter(stable_id(kVolumeDb), kOffDb);
  float peak = 1;
  for (int attempt = 0; attempt < 2000 && peak > 1e-6F; ++attempt) {
    session_->play({0x90, 52, 90});
    peak = play_peak();
  }
  EXPECT_LT(peak, 1e-6);
  session_->history.undo();
  EXPECT_EQ(session_->parameter(stable_id(kVolumeDb)), 0);
  EXPECT_THROW(session_->set_parameter(ParameterId{1}, 0), InputError);
}

TEST(ParameterIds, AreDistinctAndNeverChange) {
  std::set<ParameterId> ids;
  for (const ParameterInfo& row : parameter_table()) ids.insert(stable_id(row.id));
  EXPECT_EQ(ids.size(), parameter_table().size());
  EXPECT_EQ(stable_id(kDecay), ParameterId{1393943901});
}

TEST_F(SessionTest, ThePlayersSettingsOutlastThePresetAndEnterNoFile) {
  session_->player.volume_db = -6;
  session_->player.keyboard.velocity_curve = {{40, 58}};
  session_->set_parameter(kPedalInvert, 1);
  EXPECT_FALSE(session_->history.has_unsaved_edits());
  session_->load("second");
  session_->update();
  EXPECT_EQ(session_->sounding_voicing().get(kVolumeDb), -6);
  EXPECT_EQ(session_->parameter(kPedalInvert), 1);

  session_->save_as("mine");
  const Preset saved = session_->library().load(folder_ / "user/mine.yaml");
  EXPECT_THAT(saved.velocity_curve, testing::IsEmpty());
  EXPECT_EQ(saved.voicing.get(kVolumeDb), 0);
  EXPECT_EQ(saved.voicing.get(kPedalInvert), 0);
}

TEST_F(SessionTest, APresetsOwnCurveActsAfterTheKeyboards) {
  session_->load("curved");
  const auto played = [this](int received) {
    return played_velocity(session_->player.applied_to(session_->draft().to_preset()).velocity_curve,
                           received);
  };
  EXPECT_EQ(played(64), 32);
  session_->player.keyboard.velocity_curve = {{40, 64}};
  EXPECT_EQ(played(40), 32);
  session_->player.keyboard.velocity_curve = {{64, 32}};
  EXPECT_EQ(played(64), 32) << "a copy of the keyboard's curve acts once";
}

TEST_F(SessionTest, ALearnedVolumeKnobIsNoEdit) {
  session_->performer().set_rate(48000);
  session_->learning = kVolumeDb;
  session_->play({0xB0, 21, 0});
  play_peak();
  EXPECT_EQ(session_->player.volume_db, kOffDb);
  EXPECT_FALSE(session_->history.has_unsaved_edits());
}

}  // namespace
}  // namespace aliquot
