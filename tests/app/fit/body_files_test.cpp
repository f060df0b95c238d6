#include <gtest/gtest.h>

#include "app/media/sound_file.h"
#include "tests/design/fit/signals.h"
#include "tests/engine/guitar/player.h"
#include "tests/support/sandbox.h"

namespace aliquot {
namespace {

using test::error_of;
using test::GuitarPlayer;

TEST(BodyFit, RealKnocksLeaveUnderMinus20DbAndOneDbInBands) {
  SKIP_WITHOUT_SHARED("recordings/responses");
  for (const std::string name : {"archtop-knock-3", "upright-dampers-down"}) {
    Response knock =
        prepare_response(read_sound_file(test::shared_path("recordings/responses/" + name + ".flac")), name);
    for (Signal& channel : knock.channels) channel.resize(20000);
    const ResponseError error =
        error_of(design_body(knock, {.placement = PolePlacement::kDualWarped}), knock);
    EXPECT_LT(error.waveform_db, -25) << name;
    EXPECT_LT(error.band_worst_db, 1) << name;
  }
}

TEST(GuitarBody, TheFactoredTableMatchesTheFullBody) {
  // An impulse and a few modes, of which the two that ring longest stay as resonators.
  Preset full = GuitarPlayer::voiced("textbook-guitar");
  full.body = {{{100, 12, 2, 2},
                {210, 20, 3, 3},
                {400, 150, {0, 1}, {0, 1}},
                {900, 400, -0.6, -0.6},
                {2500, 1500, 1, 1}},
               {{{0.4}, {0.4}}}};
  const auto response = impulse_response(compile_body(full.body, nullptr, {}, 48000), 48000);
  const test::Sandbox sandbox;
  save_preset(full, sandbox / "full.yaml");
  std::vector<float> samples(response[0].begin(), response[0].end());
  write_sound_file(sandbox / "body.wav", {48000, {samples}}, SampleFormat::kFloat32);
  for (const bool as_noise : {false, true}) {
    test::Words words{"fit",    "modes",     "body.wav", "--count",      "2",
                      "--from", "full.yaml", "-o",       "commuted.yaml"};
    if (as_noise) words.push_back("--noise");
    ASSERT_EQ(sandbox.run_aliquot(words)->wait(), 0);
    GuitarPlayer filtered(full, 48000), commuted(load_preset(sandbox / "commuted.yaml"), 48000);
    for (GuitarPlayer* player : {&filtered, &commuted}) player->on(43).on(66).wait(0.6);
    EXPECT_NEAR(commuted.level_db(0, 0.6), filtered.level_db(0, 0.6), as_noise ? 6 : 0.5);
    double error_db = 0;
    for (int partial = 1; partial <= 12; ++partial) {
      const double frequency_hz = partial * equal_tempered_hz(43);
      error_db +=
          std::abs(commuted.tone_db(frequency_hz, 0.1, 0.4) - filtered.tone_db(frequency_hz, 0.1, 0.4)) / 12;
    }
    EXPECT_LT(error_db, as_noise ? 7 : 0.6);
  }
}

}  // namespace
}  // namespace aliquot
