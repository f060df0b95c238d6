#include <gtest/gtest.h>

#include <algorithm>

#include "design/base/input_error.h"
#include "design/fit/bridge_fit.h"
#include "design/fit/factoring.h"
#include "design/fit/mode_finder.h"
#include "design/fit/pedal_fit.h"
#include "design/fit/time_fit.h"
#include "design/math/bands.h"
#include "design/math/fft.h"
#include "design/math/polynomial.h"
#include "tests/design/fit/signals.h"

namespace aliquot {
namespace {

using test::add_mode;
using test::as_response;

constexpr double kModesRateHz = 22050;
constexpr Pole kAirMode{104.98, 10 * kPi}, kTopMode{203, 14 * kPi};

Signal guitar_knock() {
  Signal knock(22050);
  std::mt19937 random(1);
  for (std::size_t n = 0; n < knock.size(); ++n)
    knock[n] = std::normal_distribution()(random) * (0.3 * std::exp(-0.01 * n) + 1e-4);
  add_mode(knock, kAirMode, 1, kModesRateHz);
  add_mode(knock, kTopMode, {0.3, 0.6}, kModesRateHz);
  add_mode(knock, {900, 500}, 1, kModesRateHz);
  return knock;
}

TEST(Factoring, GivesSmithsCoefficients) {
  const Biquad inverse = inverse_filter(kAirMode, 0.9, kModesRateHz);
  EXPECT_NEAR(inverse.b1, -1.9963, 5e-5);
  EXPECT_NEAR(inverse.b2, 0.9972, 5e-5);
}

TEST(Factoring, EveryMethodFindsTheLeastDampedModes) {
  using enum ModeMethod;
  for (const ModeMethod method : {kPeaks, kEquationError, kPrediction, kWarpedPrediction, kDecay, kLate}) {
    SCOPED_TRACE(static_cast<int>(method));
    const std::vector<Pole> modes = find_modes(guitar_knock(), kModesRateHz, 2, method);
    const double slack = method == kEquationError || method == kDecay || method == kLate ? 0.02 : 0.2;
    ASSERT_EQ(modes.size(), 2);
    for (std::size_t i = 0; const Pole& truth : {kAirMode, kTopMode}) {
      EXPECT_NEAR(modes[i].frequency_hz, truth.frequency_hz, slack * truth.decay_rate / kPi);
      EXPECT_NEAR(modes[i++].decay_rate, truth.decay_rate, slack * truth.decay_rate);
    }
  }
}

TEST(Factoring, TheShortResidualRestoresTheResponse) {
  const std::vector<Signal> knock{guitar_knock()};
  const std::vector<Pole> modes = find_modes(knock[0], kModesRateHz, 2);
  const double isolation = default_isolation(modes, kModesRateHz);
  const Signal residual = remove_modes(knock[0], modes, isolation, kModesRateHz);
  const std::vector<Signal> restored{restore_modes(residual, modes, isolation, kModesRateHz)};
  EXPECT_LT(compare_responses(knock, restored, kModesRateHz).waveform_db, -100);
  EXPECT_LT(2 * shortest_table_frames(residual, modes, isolation, kModesRateHz, -30),
            decay_frames(knock[0], 30));

  Signal left = impulse_response(measure_mode_gains(knock, modes, kModesRateHz), knock[0].size(), 1)[0];
  std::ranges::transform(knock[0], left, left.begin(), std::minus());
  EXPECT_LT(energy(std::span(left).subspan(1000)), 1e-3 * energy(std::span(knock[0]).subspan(1000)));
}

TEST(Factoring, TableOrBurstThroughTheResonatorsIsTheBody) {
  const std::vector<Signal> knock{guitar_knock()};
  const std::vector modes{kAirMode, kTopMode};
  CommutedBody body = factor_body(knock[0], modes, default_isolation(modes, kModesRateHz), kModesRateHz);
  const auto error = [&] {
    const std::vector<float> table = excitation_table(body, kModesRateHz);
    const std::vector<Signal> played{
        convolve(Signal(table.begin(), table.end()), impulse_response(body.resonators, 22050, 1)[0])};
    return compare_responses(knock, played, kModesRateHz);
  };
  EXPECT_LT(error().waveform_db, -25);
  body.residual = {};
  EXPECT_LT(error().band_mean_db, 4);
}

TEST(Pedal, ASyntheticRegistersTailComesBackFromMisalignedKnocks) {
  constexpr double kLowRateHz = 8000;
  Signal board = test::random_knock(kLowRateHz, 3, 1), strings(board.size());
  std::mt19937 random(2);
  std::uniform_real_distribution unit(0.0, 1.0);
  for (int i = 0; i < 80; ++i) {
    const Pole pole{30 * std::pow(100, unit(random)), 0.5 + 2 * unit(random)};
    add_mode(strings, pole, std::polar(2 * pole.decay_rate / kLowRateHz, 7 * unit(random)), kLowRateHz);
  }
  strings[0] += 1;
  Signal up = convolve(board, strings);
  up.resize(board.size());
  board.insert(board.begin(), 9, 0.0);
  for (double& sample : board) sample *= 0.25;

  const PedalFit fit =
      fit_pedal(as_response({up}, kLowRateHz), as_response({board}, kLowRateHz), {.board_sections = 80});
  EXPECT_NEAR(fit.delay_s, -9 / kLowRateHz, 1e-9);
  EXPECT_NEAR(fit.gain, 4, 0.2);
  const std::vector<float> played = play_pedal_fit(fit, up.size()).channels[0];
  const std::vector<Signal> tail{Signal(up.begin() + 4000, up.end())},
      fitted{Signal(played.begin() + 4000, played.end())};
  EXPECT_LT(compare_responses(tail, fitted, kLowRateHz).waveform_db, -30);
}

TEST(Pedal, ACrowdOfWeakTreblePartialsKeepsItsDecay) {
  constexpr double kHalfRateHz = 24000, kT60S = 7;
  Signal board = test::random_knock(kHalfRateHz, 4.5, 1), strings(board.size());
  std::mt19937 random(3);
  std::uniform_real_distribution unit(0.0, 1.0);
  for (int i = 0; i < 900; ++i) {
    const Pole pole{i < 20 ? 100 + 900 * unit(random) : 2800 + 2900 * unit(random),
                    kDecayRateTimesT60 / kT60S};
    add_mode(strings, pole, std::polar(pole.decay_rate / kHalfRateHz, 7 * unit(random)), kHalfRateHz);
  }
  strings[0] += 1;
  Signal up = convolve(board, strings);
  up.resize(board.size());
  const PedalFit fit = fit_pedal(as_response({up}, kHalfRateHz), as_response({board}, kHalfRateHz),
                                 {.most_modes = 300, .board_sections = 60});
  const std::vector<float> played = play_pedal_fit(fit, up.size()).channels[0];
  const BandDecay wanted = tail_decays(std::array{up}, kHalfRateHz).at(6),
                  fitted = tail_decays(std::array{Signal(played.begin(), played.end())}, kHalfRateHz).at(6);
  EXPECT_EQ(wanted.frequency_hz, 4000);
  EXPECT_NEAR(fitted.t60_s / wanted.t60_s, 1, 0.3);
  EXPECT_NEAR(fitted.level_db, wanted.level_db, 3);
  EXPECT_LE(fit.pedal.modes.size(), 300);
}

TEST(Pedal, RefusesTwoKnocksThatAreTheSame) {
  const Response knock = as_response({test::random_knock(8000, 1, 1)}, 8000);
  EXPECT_THROW(fit_pedal(knock, knock, {.board_sections = 20}), InputError);
}

TEST(Pedal, AModeBelongsToAKeyThatHasItAsAPartial) {
  EXPECT_EQ(owning_key(440), 69);
  EXPECT_EQ(owning_key(2 * 4186), 108);
}

const std::vector<BridgeMode> kBridgeModes{
    {100, 30, 2, 0.2, 0.1}, {210, 12, 15}, {430, 35, 3}, {2400, 5, 16}};

void expect_passive(const Bridge& bridge) {
  for (double hz = 1; hz < 24000; hz *= 1.01) {
    for (const double position : {-1.0, 0.0, 0.5})
      ASSERT_GE(digital_admittance(bridge, hz, 48000, position).real(), 0);
  }
  EXPECT_LE(energy(reflectance_response(bridge, 5, 48000, 48000)), 1);
}

TEST(Bridge, KeepsAPassiveTableAndMendsAnActiveOne) {
  const Bridge kept = make_passive(kBridgeModes);
  EXPECT_LT(level_error_db(kept, tabulate_admittance(kBridgeModes)), 1e-6);
  EXPECT_NEAR(kept.modes[0].cross, 0.2, 1e-6);

  std::vector<BridgeMode> active = kBridgeModes;
  active[2].heave = -3;
  const Bridge mended = make_passive(active);
  expect_passive(mended);
  EXPECT_NEAR(std::abs(admittance(mended, 210)) / std::abs(admittance(kept, 210)), 1, 0.2);
}

TEST(Bridge, FitsADelayedAndInvertedResponsePassively) {
  const Bridge truth{kBridgeModes};
  std::vector<Complex> spectrum;
  for (int hz = 0; hz <= 24000; ++hz)
    spectrum.push_back(-digital_admittance(truth, hz, 48000) * std::polar(1.0, -kTwoPi * hz * 0.001));
  const Signal response = inverse_real_fft(spectrum);
  const std::vector<AdmittancePoint> points = measure_admittance(response, 48000);
  const Bridge fit = fit_bridge(response, 48000, points, 20);
  EXPECT_LT(level_error_db(fit, points), 0.5);
  expect_passive(fit);
}

TEST(Bridge, TheReflectanceFilterHasTheReflectance) {
  const Bridge bridge{kBridgeModes, 1e-3};
  const Signal reflected = reflectance_response(bridge, 2, 48000, 96000);
  for (const double hz : {100, 300, 5000}) {
    const Complex heard = evaluate_polynomial(reflected, std::polar(1.0, -kTwoPi * hz / 48000));
    EXPECT_LT(std::abs(heard - reflectance(digital_admittance(bridge, hz, 48000), 2)), 1e-6);
  }
}

}  // namespace
}  // namespace aliquot
