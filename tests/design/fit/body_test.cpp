#include <gtest/gtest.h>

#include "design/base/input_error.h"
#include "design/fit/body_design.h"
#include "design/fit/conversion.h"
#include "design/fit/equalizer.h"
#include "design/fit/frequency_fit.h"
#include "design/fit/time_fit.h"
#include "design/math/bands.h"
#include "design/math/fft.h"
#include "design/preset/body_yaml.h"
#include "tests/design/fit/signals.h"
#include "tests/support/shared_files.h"

namespace aliquot {
namespace {

using test::as_response;
using test::error_of;
using test::random_knock;

constexpr double kRateHz = 44100;

const Response& stereo_knock() {
  static const Response knock =
      as_response({random_knock(kRateHz, 0.3, 1), random_knock(kRateHz, 0.3, 2)}, kRateHz);
  return knock;
}

Body small_body(int taps = 1) { return design_body(stereo_knock(), {.sections = 80, .fir_taps = taps}); }

/// The energy of the difference between two responses up to 8 kHz, with b's frequencies divided by `size`.
double difference_db(const ParallelFilterModel& a, const ParallelFilterModel& b, double b_rate_hz,
                     double size = 1) {
  double missed = 0, whole = 0;
  for (double hz = 40; hz < 8000; hz *= 1.01) {
    const auto first = frequency_response(a, kTwoPi * hz / kRateHz),
               second = frequency_response(b, kTwoPi * hz / size / b_rate_hz);
    missed += std::norm(first[0] - second[0]) + std::norm(first[1] - second[1]);
    whole += std::norm(first[0]) + std::norm(first[1]);
  }
  return power_db(missed / whole);
}

TEST(BodyFit, WarpedPolesFindTheModesOfBothChannels) {
  for (const auto placement : {PolePlacement::kWarped, PolePlacement::kDualWarped}) {
    const ResponseError error =
        error_of(design_body(stereo_knock(), {.sections = 100, .placement = placement}), stereo_knock());
    EXPECT_LT(error.waveform_db, -25);
    EXPECT_LT(error.band_mean_db, 0.2);
  }
}

TEST(BodyFit, TheEnginePlaysOrder1000AsDesigned) {
  const Body body =
      design_body(stereo_knock(), {.sections = 500, .priority = FitPriority::kWeighted, .fir_taps = 40});
  const Audio played = play_impulse(compile_body(body, nullptr, {}, kRateHz), kRateHz, 20000);
  std::vector<Signal> heard;
  for (const auto& channel : played.channels) heard.emplace_back(channel.begin(), channel.end());
  EXPECT_LT(compare_responses(impulse_response(body, 20000, 2), heard, kRateHz).waveform_db, -80);
  EXPECT_LT(error_of(body, stereo_knock()).waveform_db, -25);
}

TEST(BodyFit, TapsCarryALateOnset) {
  Response late = as_response({stereo_knock().channels[0]}, kRateHz);
  late.channels[0].insert(late.channels[0].begin(), 200, 0.001);
  const auto error_db = [&](int taps) {
    return error_of(
               design_body(late, {.sections = 100, .priority = FitPriority::kWaveform, .fir_taps = taps}),
               late)
        .waveform_db;
  };
  EXPECT_LT(error_db(200), error_db(0) - 8);
}

TEST(BodyFit, MagnitudePriorityAndMinimumPhaseKeepTheLevelOfAReverberantTreble) {
  std::mt19937 random(1);
  Signal reverberant(6000);
  for (std::size_t n = 0; n < reverberant.size(); ++n)
    reverberant[n] = std::normal_distribution()(random) * std::exp(-0.001 * n);
  const Response target = as_response({reverberant}, kRateHz);
  const auto error_db = [&](FitPriority priority) {
    return error_of(design_body(target, {.sections = 100, .priority = priority}), target).band_mean_db;
  };
  EXPECT_GT(error_db(FitPriority::kWaveform), 2);
  EXPECT_LT(error_db(FitPriority::kMagnitude), 0.6);
  EXPECT_LT(error_db(FitPriority::kMinimumPhase), 0.6);
}

TEST(BodyFit, FrequencyFitAndIdentificationRecoverAKnownFilter) {
  const std::vector<Pole> poles = logarithmic_poles(100, 15000, 20);
  const Body truth = fit_impulse_response(stereo_knock().channels, poles, {kRateHz, 3});
  const ParallelFilterModel model = compile_body(truth, nullptr, {}, kRateHz);

  std::vector<ResponsePoint> points;
  for (double hz = 30; hz < 22000; hz *= 1.03)
    points.push_back({hz, frequency_response(model, kTwoPi * hz / kRateHz), hz});
  const Body from_spectrum = fit_frequency_response(points, poles, {kRateHz, 3, 1e-12});
  EXPECT_LT(difference_db(model, compile_body(from_spectrum, nullptr, {}, kRateHz), kRateHz), -80);

  const Signal force = random_knock(kRateHz, 0.01, 5);
  std::vector<Signal> outputs = impulse_response(truth, 10000, 2);
  for (Signal& output : outputs) output = convolve(output, force);
  const Body identified = identify_system(force, outputs, poles, {kRateHz, 3, 1e-12});
  EXPECT_LT(difference_db(model, compile_body(identified, nullptr, {}, kRateHz), kRateHz), -80);
}

TEST(BodyFit, ConvertsCascadesAndRepeatedPolesAndRefusesUnstableOnes) {
  const std::vector<DirectForm> cascade{
      {{1, -1.2, 0.7}, {1, -1.9, 0.95}}, {{1, 0.3, 0, 0, 0.2}, {1, -1.8, 0.81}}, {{2, 1}, {2, 1.4}}};
  const Response target = as_response({impulse_response(cascade, 4000)}, kRateHz);
  EXPECT_LT(error_of(to_parallel_form(cascade, kRateHz), target).waveform_db, -60);
  EXPECT_THROW(to_parallel_form(std::vector<DirectForm>{{{1}, {1, -1.01}}}, kRateHz), InputError);
}

TEST(Body, OneDesignPlaysAtAnyRateAndSize) {
  for (const int taps : {0, 1, 100}) {
    const Body body = small_body(taps);
    const ParallelFilterModel own = compile_body(body, nullptr, {}, kRateHz);
    for (const double rate_hz : {32000, 48000, 96000, 192000}) {
      for (const double size : {0.7, 1.0, 2.0}) {
        EXPECT_LT(difference_db(own, compile_body(body, nullptr, {.size = size}, rate_hz), rate_hz, size),
                  -40)
            << taps << ' ' << rate_hz << ' ' << size;
      }
    }
  }
}

TEST(Body, DecayLengthensTheRingAndKeepsTheLevel) {
  const Body body{.modes = {{200, 40, 1, 1}}, .fir = {}, .rate_hz = kRateHz};
  const Signal plain = impulse_response(compile_body(body, nullptr, {}, kRateHz), 44100)[0];
  const Signal longer = impulse_response(compile_body(body, nullptr, {.decay = 3}, kRateHz), 44100)[0];
  EXPECT_NEAR(static_cast<double>(decay_frames(longer, 30)) / static_cast<double>(decay_frames(plain, 30)), 3,
              0.05);
  EXPECT_NEAR(power_db(energy(longer) / energy(plain)), 0, 0.1);
}

TEST(Body, DecayKeepsTheColourOfModesThatCancel) {
  Response dark = as_response({stereo_knock().channels[0]}, kRateHz);
  apply_filter(Biquad{.b0 = 1e-3, .a1 = -1.94, .a2 = 0.941}, dark.channels[0]);
  const Body body = design_body(dark, {.sections = 80, .placement = PolePlacement::kDualWarped});
  const auto octaves = [&](double decay) {
    return band_levels(impulse_response(compile_body(body, nullptr, {.decay = decay}, kRateHz), 44100)[0],
                       kRateHz, 1, 125)
        .levels_db;
  };
  for (const double decay : {0.25, 4.0}) {
    const std::vector<double> plain = octaves(1), changed = octaves(decay);
    for (std::size_t band = 0; band < 6; ++band) EXPECT_NEAR(changed[band], plain[band], 6) << decay;
  }
}

TEST(Body, MorphIsTheMixOfBothResponses) {
  const Body first = small_body(), second = design_body(as_response({random_knock(48000, 0.3, 7)}, 48000),
                                                        {.sections = 30, .fir_taps = 20});
  const auto at = [](const Body& body, const Body* other) {
    return frequency_response(compile_body(body, other, {.morph = 0.3}, kRateHz), 0.1)[1];
  };
  EXPECT_LT(std::abs(at(first, &second) - 0.7 * at(first, nullptr) - 0.3 * at(second, nullptr)), 1e-9);
  EXPECT_EQ(compile_body(first, &first, {}, kRateHz).resonances.size(), first.modes.size());
}

TEST(Body, TheEngineKeepsItsChannelsApart) {
  const ParallelFilterModel model = compile_body(small_body(5), nullptr, {}, kRateHz);
  Audio input{kRateHz, {std::vector<float>(1000), std::vector<float>(1000)}};
  input.channels[0][0] = input.channels[1][300] = 1;
  const Audio output = play_through(model, input);
  const auto exact = impulse_response(model, 1000);
  for (std::size_t n = 0; n < 1000; ++n) {
    ASSERT_NEAR(output.channels[0][n], exact[0][n], 1e-4);
    ASSERT_NEAR(output.channels[1][n], n < 300 ? 0 : exact[1][n - 300], 1e-4);
  }
}

TEST(Body, SurvivesAPreset) {
  const Body body = small_body(3);
  YamlWriter writer;
  write_body(writer, body);
  const Body read = read_body(YamlNode::parse(writer.str(), "body"));
  EXPECT_LT(difference_db(compile_body(body, nullptr, {}, kRateHz), compile_body(read, nullptr, {}, kRateHz),
                          kRateHz),
            -90);
}

TEST(Equalizer, FlattensALoudspeakerAndLimitsItsBoost) {
  const std::vector<DirectForm> colour{
      {{1, -1.988, 0.9884}, {1, -1.996, 0.9964}}, {{1, -1.80, 0.92}, {1, -1.7, 0.82}}, {{1, -1}, {1, -0.97}}};
  const Response speaker = as_response({impulse_response(colour, 20000)}, kRateHz);
  const EqualizerOptions options{.lowest_hz = 100};
  const Body equalizer = design_equalizer(speaker, options);
  const std::vector<Signal> equalized{
      convolve(speaker.channels[0], impulse_response(equalizer, 20000, 1)[0])};
  EXPECT_GT(unevenness_db(speaker.channels, kRateHz, options), 1.5);
  EXPECT_LT(unevenness_db(equalized, kRateHz, options), 0.3);
  const ParallelFilterModel model = compile_body(equalizer, nullptr, {}, kRateHz);
  for (double omega = 1e-4; omega < kPi; omega *= 1.05)
    EXPECT_LT(power_db(std::norm(frequency_response(model, omega)[0])), 13);
}

}  // namespace
}  // namespace aliquot
