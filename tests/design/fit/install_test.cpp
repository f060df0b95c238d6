#include "design/fit/install.h"

#include <gtest/gtest.h>

#include "design/base/input_error.h"
#include "design/fit/body_design.h"

namespace aliquot {
namespace {

TEST(Install, ADullKnockCanKeepThePresetsColour) {
  Preset preset;
  preset.body = load_preset("upright").body;
  Body knock = load_preset("grand").body;
  for (BodyMode& mode : knock.modes) {
    mode.left /= 1 + mode.frequency_hz / 100;
    mode.right /= 1 + mode.frequency_hz / 100;
  }
  for (auto& side : knock.fir) std::ranges::fill(side, 0.0);
  Preset own = preset, kept = preset;
  install_body(own, knock);
  install_body(kept, knock, BodySlot::kFirst, BodyColour::kPresets);
  EXPECT_NEAR(mean_gain(own.body) / mean_gain(preset.body), 1, 1e-3);
  EXPECT_GT(colour_difference_db(own.body, preset.body), 10);
  EXPECT_LT(colour_difference_db(kept.body, preset.body), 2);
  EXPECT_EQ(kept.body.modes.size(), knock.modes.size());
}

TEST(Install, PedalGainsStayAsMeasuredAndNeedAPiano) {
  PedalResonance pedal;
  pedal.modes.resize(20);
  for (PedalMode& mode : pedal.modes) mode.gain = 15;
  pedal.modes[0].gain = 900;
  Preset preset;
  install_pedal_resonance(preset, pedal);
  EXPECT_EQ(preset.pedal->modes[0].gain, 900.0);
  EXPECT_EQ(preset.pedal->modes[1].gain, 15.0);
  preset.kind = InstrumentKind::kGuitar;
  EXPECT_THROW(install_pedal_resonance(preset, pedal), InputError);
}

}  // namespace

}  // namespace aliquot
