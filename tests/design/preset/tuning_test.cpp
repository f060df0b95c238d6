#include "design/instrument/tuning.h"

#include <gmock/gmock.h>

#include <cmath>

#include "design/base/input_error.h"
#include "design/instrument/note_description.h"
#include "tests/support/shared_files.h"

namespace aliquot {
namespace {

using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

double cents(double ratio) { return 1200 * std::log2(ratio); }

KeyValues grand_inharmonicity() {
  KeyValues values{};
  for (int key = 0; key < kMidiKeys; ++key)
    values[key] = 3e-4 * std::exp(0.088 * (key - 60)) + 2e-4 * std::exp(-0.08 * (key - 21));
  return values;
}

KeyValues tuned(const std::string& name, const Voicing& voicing = {}, const KeyValues& inharmonicity = {}) {
  Tuning tuning;
  tuning.choose(name);
  return tune_keys(tuning, voicing, {}, inharmonicity);
}

TEST(Tuning, EqualIgnoresStiffnessAndEveryTuningFollowsA4) {
  const KeyValues hz = tuned("equal", {}, grand_inharmonicity());
  for (int key = 21; key <= 108; ++key) EXPECT_NEAR(cents(hz[key] / 440), 100 * (key - 69), 1e-3);
  Voicing baroque;
  baroque.apply("a4_hz=415");
  for (const std::string_view name : tuning_names())
    EXPECT_NEAR(tuned(std::string(name), baroque, grand_inharmonicity())[69], 415, 1e-6);
}

TEST(Tuning, ConcertOctavesAreBeatlessAndStretchSmoothly) {
  const KeyValues stiffness = grand_inharmonicity(), hz = tuned("concert", {}, stiffness);
  const auto mismatch = [&](int lower, int partial) {
    return cents(stiff_partial_hz(hz[lower], stiffness[lower], 2 * partial) /
                 stiff_partial_hz(hz[lower + 12], stiffness[lower + 12], partial));
  };
  EXPECT_NEAR(mismatch(36, 3), 0, 0.2);
  EXPECT_NEAR(mismatch(60, 2), 0, 0.2);
  EXPECT_NEAR(mismatch(96, 1), 0, 0.5);
  EXPECT_NEAR(cents(hz[21] / equal_tempered_hz(21)), -15, 10);
  EXPECT_NEAR(cents(hz[108] / equal_tempered_hz(108)), 30, 12);
  for (int key = 21; key < 108; ++key) EXPECT_NEAR(cents(hz[key + 1] / hz[key]), 101.5, 2) << key;
}

TEST(Tuning, RecordedKeepsWhatWasMeasured) {
  KeyValues recorded{};
  recorded[60] = 259;
  const KeyValues hz = tune_keys({.name = "recorded"}, {}, recorded, grand_inharmonicity());
  EXPECT_EQ(hz[60], 259);
  EXPECT_NEAR(hz[81], 880, 1e-3);
}

TEST(Tuning, TemperamentsHaveTheirPureIntervals) {
  const auto ratio = [](const KeyValues& hz, int lower, int upper) { return hz[upper] / hz[lower]; };
  EXPECT_NEAR(ratio(tuned("pythagorean"), 62, 69), 1.5, 1e-6);
  EXPECT_NEAR(ratio(tuned("meantone"), 63, 67), 1.25, 1e-6);
  EXPECT_NEAR(ratio(tuned("kirnberger3"), 60, 64), 1.25, 1e-6);
  const std::array kJust{1.0,       16.0 / 15, 9.0 / 8, 6.0 / 5, 5.0 / 4, 4.0 / 3,
                         45.0 / 32, 3.0 / 2,   8.0 / 5, 5.0 / 3, 9.0 / 5, 15.0 / 8};
  Voicing on_d;
  on_d.apply("temperament_root=D");
  for (int step = 0; step < 12; ++step)
    EXPECT_NEAR(ratio(tuned("just", on_d), 62, 62 + step), kJust[step], 1e-6);
  for (const char* name : {"werckmeister3", "kirnberger3", "vallotti", "young", "kellner"})
    EXPECT_NEAR(ratio(tuned(name), 68, 75), 1.5, 1e-6) << name << " closes its circle without a wolf";
}

TEST(Scala, ReadsCentsRatiosRemarksAndUnmappedKeys) {
  const Scale scale = parse_scale("! x.scl\n\n 3\n!\n 400. major third\n3 / 2!fifth\n\n2\n", "x.scl");
  const auto hz = map_scale(scale, parse_keymap("4\n0\n127\n60\n62\n300.0 ! Hz\n3\n0\nx\n2\n", "x.kbm"));
  EXPECT_THAT(std::span(hz).subspan(58, 7),
              ::testing::Pointwise(::testing::DoubleNear(1e-9), {150, 0, 200, 0, 300, 0, 400}));
}

TEST(Scala, ErrorsNameTheLine) {
  EXPECT_THAT([] { parse_scale("d\n2\n100.0\n-3/2\n", "x.scl"); },
              ThrowsMessage<InputError>(HasSubstr("x.scl:4: '-3/2'")));
  EXPECT_THAT([] { parse_scale("d\n3\n100.0", "x.scl"); },
              ThrowsMessage<InputError>(HasSubstr("note 2 of 3")));
  EXPECT_THAT([] { parse_keymap("2\n0\n127\n60\n61\n440\n2\n0\nx", "k"); },
              ThrowsMessage<InputError>(HasSubstr("not mapped")));
  EXPECT_THAT([] { tuned("meantoen"); }, ThrowsMessage<InputError>(HasSubstr("meantone")));
}

TEST(Scala, PlaysTheSharedFiles) {
  SKIP_WITHOUT_SHARED("midi/scala");
  const auto play = [](const std::string& scale, const std::string& keymap) {
    Tuning tuning;
    tuning.choose(test::shared_path("midi/scala/" + scale));
    if (!keymap.empty()) tuning.load_keymap(test::shared_path("midi/scala/" + keymap));
    return tune_keys(tuning, {}, {}, grand_inharmonicity());
  };
  for (const char* name : {"12-intune.scl", "12-intune-dosle.scl", "12-intune-nodesc.scl"})
    EXPECT_NEAR(play(name, "")[93], 1760, 1e-3);
  EXPECT_NEAR(play("31edo.scl", "")[91], 523.251, 1e-3);
  EXPECT_NEAR(play("ED3-17.scl", "")[77], 3 * 261.6256, 1e-2);
  EXPECT_EQ(play("12-intune.scl", "mapping-whitekeys-c261.kbm")[61], 0);
  for (const auto& file : std::filesystem::directory_iterator(test::shared_path("midi/scala"))) {
    const std::string name = file.path().filename();
    if (name.ends_with(".scl")) EXPECT_NEAR(play(name, "empty-note69.kbm")[69], 452, 1e-6) << name;
    if (name.ends_with(".kbm")) EXPECT_GT(play("31edo.scl", name)[60], 0) << name;
  }
}

}  // namespace
}  // namespace aliquot
