#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>

#include "app/media/sound_file.h"
#include "design/base/input_error.h"
#include "design/base/text_file.h"
#include "design/compile/compile.h"
#include "design/compile/keyboard.h"
#include "design/fit/measurement_tables.h"
#include "design/math/bands.h"
#include "tests/design/fit/signals.h"
#include "tests/support/sandbox.h"

namespace aliquot {
namespace {

using testing::HasSubstr;
using testing::Not;
using testing::ThrowsMessage;

std::vector<DecayPoint> parse_points(std::string_view text) {
  std::vector<std::string> warnings;
  return decay_points_from_table(Table::parse(decode_text(text), "t.csv", kFrequencyColumn), warnings);
}

TEST(Table, ReadsWhatSpreadsheetsSave) {
  for (const std::string_view text :
       {"frequency_hz,tau_s\n110,2.5\n1320.5,0.5\n2640,0.125\n",
        "\xEF\xBB\xBF"
        "Decay, string 5\r\n\r\nFrequency (Hz);TAU_S;\r\n110;2,5;\r\n;;\r\n1.320,5;0,5;\r\n2.640;0,125;\r\n",
        "sep=;\nnote;tau_s;frequency_hz\n\"a;b\";2,5;110\nx;5E-01;1 320,5\n;0,125;2640\nMeasured in May",
        "\"frequency_hz\",\"tau_s\"\n\"110\",\"2,5\"\n\"1320,5\",\"0,5\"\n\"2640\",\"0,125\"\nTotal,3\n",
        "frequency_hz\ttau_s\nHz\ts\n110\t2.5\n1,320.5\t.5\n2,640\t0.125",
        "frequency_hz  tau_s\n# low\n 110  2.5\n1320.5 0.5\n2640 0.125"}) {
    const std::vector<DecayPoint> points = parse_points(text);
    ASSERT_EQ(points.size(), 3) << text;
    EXPECT_EQ(points[1].frequency_hz, 1320.5) << text;
    EXPECT_EQ(points[2].frequency_hz, 2640) << text;
    EXPECT_EQ(points[0].decay_rate, 0.4) << text;
    EXPECT_EQ(points[2].decay_rate, 8) << text;
  }
}

TEST(Table, ErrorsNameTheCause) {
  for (const auto& [text, cause] : {std::pair{"", "empty"},
                                    {"a,b\n1,2", "frequency_hz"},
                                    {"frequency_hz,x\n1,2", "t60_s"},
                                    {"frequency_hz,t60_s\n1,2\n", "too few"},
                                    {"frequency_hz,t60_s\n1,2\n2,NaN\n3,1", "t.csv:3: t60_s 'NaN'"},
                                    {"frequency_hz,t60_s\n1,2\n2,0\n3,1", "t.csv:3"},
                                    {"frequency_hz,t60_s\n1,2,5\n", "decimal commas"}}) {
    EXPECT_THAT([input = text] { parse_points(input); }, ThrowsMessage<InputError>(HasSubstr(cause)));
  }
}

Audio knock_audio(std::size_t lead_in_frames, float gain = 1) {
  const Signal knock = test::random_knock(32000, 0.3, 1);
  std::vector<float> samples(lead_in_frames);
  for (const double sample : knock)
    samples.push_back(std::clamp(gain * static_cast<float>(sample), -1.0F, 1.0F));
  return {32000, {samples}};
}

TEST(Response, FindsTheOnsetAndNamesFaults) {
  Audio noisy = knock_audio(5000);
  for (std::size_t n = 0; n < 5000; ++n) noisy.channels[0][n] = 1e-3F * std::sin(static_cast<float>(n * n));
  EXPECT_EQ(prepare_response(noisy, "x").lead_in_frames, 5000);
  EXPECT_TRUE(prepare_response(noisy, "x").warnings.empty());
  EXPECT_THAT(prepare_response(knock_audio(0, 30), "x").warnings, testing::ElementsAre(HasSubstr("clipped")));
  EXPECT_THAT([] { prepare_response(knock_audio(0, 0), "x"); },
              ThrowsMessage<InputError>(HasSubstr("silent")));
  EXPECT_THAT(
      [] {
        prepare_response({48000, {{1, 0, 0}}}, "x");
      },
      ThrowsMessage<InputError>(HasSubstr("too short")));
  noisy.channels[0][7] = NAN;
  EXPECT_THAT([&] { prepare_response(noisy, "x"); }, ThrowsMessage<InputError>(HasSubstr("NaN")));
}

double json_number(const std::string& json, const std::string& field) {
  const std::size_t start = json.find('"' + field + "\":") + field.size() + 3;
  return parse_number(json.substr(start, json.find_first_of(",\n", start) - start)).value();
}

TEST(FitCommand, DecayGoesIntoJsonAndAPreset) {
  const test::Sandbox box;
  write_file_atomically(box / "t.csv",
                        "frequency_hz,decay_rate\n1000,3\n2000,9\n3000,19\n4000,33\n5000,51\n");
  const auto run = box.run_aliquot({"fit", "decay", "t.csv", "--f0", "247", "--order", "3", "--json",
                                    "--from", "textbook", "-o", "p.yaml"});
  ASSERT_EQ(run->wait(), 0) << run->errors();
  EXPECT_EQ(json_number(run->output(), "order"), 3);
  EXPECT_LT(json_number(run->output(), "peak_gain"), 1);
  const Preset preset = load_preset((box / "p.yaml").string());
  EXPECT_NEAR(note_for_key(preset.piano, 59).decay.decay_rate(2000), 9, 0.01);
  EXPECT_NE(compile(preset, 48000), nullptr);
}

TEST(FitCommand, BodyResponseLinesUpWithItsInputAndTheReportEscapesItsName) {
  const test::Sandbox box;
  const Audio input = knock_audio(1234);
  write_sound_file(box / "<b>&.wav", input);
  const auto run = box.run_aliquot({"fit", "body", "<b>&.wav", "--sections", "100", "--response", "r.wav",
                                    "--report", "r.html", "--from", "textbook", "-o", "p.yaml"});
  ASSERT_EQ(run->wait(), 0) << run->errors();
  const Audio response = read_sound_file(box / "r.wav");
  EXPECT_EQ(response.rate_hz, 32000);
  const auto as_signals = [](const Audio& audio) {
    return std::vector<Signal>{Signal(audio.channels[0].begin(), audio.channels[0].end())};
  };
  EXPECT_LT(compare_responses(as_signals(input), as_signals(response), 32000).waveform_db, -30);
  EXPECT_EQ(load_preset((box / "p.yaml").string()).body.modes.size(), 100);

  const std::string html = read_text_file(box / "r.html");
  EXPECT_THAT(html, HasSubstr("&lt;b&gt;&amp;.wav"));
  EXPECT_THAT(html, HasSubstr("<svg"));
  EXPECT_THAT(html, Not(HasSubstr("<b>")));
  EXPECT_THAT(html, Not(HasSubstr("http")));
}

TEST(FitCommand, ModesBridgeAndEqualizerReportTheirFigures) {
  const test::Sandbox box;
  write_sound_file(box / "k.wav", knock_audio(0));
  write_file_atomically(box / "m.csv", "freq_hz,q,heave\n100,20,2\n200,10,-1\n300,10,9\n");
  const auto modes =
      box.run_aliquot({"fit", "modes", "k.wav", "--count", "3", "--residual", "r.wav", "--json"});
  EXPECT_LT(json_number(modes->output(), "restoration_error_db"), -100);
  EXPECT_GT(json_number(modes->output(), "bandwidth_hz"), 10);
  const auto bridge = box.run_aliquot({"fit", "bridge", "m.csv", "--json"});
  EXPECT_THAT(bridge->output(), HasSubstr("\"measurement_passive\": false"));
  EXPECT_LE(json_number(bridge->output(), "peak_reflectance"), 1);
  const std::string equalizer = box.run_aliquot({"fit", "equalizer", "k.wav", "--json"})->output();
  EXPECT_LT(json_number(equalizer, "unevenness_after_db"),
            json_number(equalizer, "unevenness_before_db") / 2);
}

TEST(FitCommand, WrongUsageHarmsNoFile) {
  const test::Sandbox box;
  write_sound_file(box / "k.wav", knock_audio(0));
  EXPECT_EQ(box.run_aliquot({"fit", "body", "k.wav", "--response", "./k.wav"})->wait(), 2);
  EXPECT_EQ(box.run_aliquot({"fit", "body", "k.wav", "-o", "p.yaml"})->wait(), 2);
  EXPECT_EQ(box.run_aliquot({"fit", "body", "none.wav"})->wait(), 1);
  EXPECT_EQ(read_sound_file(box / "k.wav").channels, knock_audio(0).channels);
}

}  // namespace
}  // namespace aliquot
