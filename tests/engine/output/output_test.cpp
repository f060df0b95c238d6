// Named rooms, the tone equalizer and the listening side.

#include <gtest/gtest.h>

#include <cmath>
#include <complex>

#include "app/media/sound_file.h"
#include "design/compile/compile.h"
#include "design/compile/compile_output.h"
#include "design/math/biquad.h"
#include "engine/dsp/peak.h"
#include "engine/synth/synth.h"
#include "tests/support/shared_files.h"

namespace aliquot {
namespace {

using Settings = std::initializer_list<std::string>;

OutputSettings output_with(Settings settings) {
  Voicing voicing;
  for (const std::string& setting : settings) voicing.apply(setting);
  return compile_output(voicing);
}

template <typename Stage>
void run_through(Stage& stage, Audio& audio) {
  for (std::size_t start = 0; start + kTickFrames <= audio.frames(); start += kTickFrames) {
    stage.tick();
    stage.process(&audio.channels[0][start], &audio.channels[1][start], 0, kTickFrames);
  }
}

Audio impulse(double rate_hz, double seconds) {
  Audio audio{rate_hz, {2, std::vector<float>(static_cast<std::size_t>(seconds * rate_hz))}};
  audio.channels[0][0] = audio.channels[1][0] = 1;
  return audio;
}

/// A sixth-order Butterworth band-pass, one octave wide.
std::vector<Biquad> octave_filter(double centre_hz, double rate_hz) {
  const double low = std::tan(kPi * centre_hz / std::sqrt(2) / rate_hz),
               high = std::tan(kPi * centre_hz * std::sqrt(2) / rate_hz);
  const auto to_z = [](std::complex<double> s) { return (1.0 + s) / (1.0 - s); };
  const auto poles_of = [&](std::complex<double> prototype) {
    const std::complex half = prototype * (high - low) / 2.0, root = std::sqrt(half * half - low * high);
    return std::array{to_z(half + root), to_z(half - root)};
  };
  const auto [first, second] = poles_of(std::polar(1.0, kTwoPi / 3));
  std::vector<Biquad> sections;
  for (const std::complex pole : {first, second, poles_of(-1)[0]})
    sections.push_back({1, 0, -1, -2 * pole.real(), std::norm(pole)});
  return sections;
}

/// T30: a line through the backward-integrated energy from -5 to -35 dB.
double reverberation_s(const Audio& response, double centre_hz) {
  std::vector<double> energy(response.frames() + 1);
  for (const std::vector<float>& channel : response.channels) {
    std::vector<double> band(channel.begin(), channel.end());
    for (const Biquad& section : octave_filter(centre_hz, response.rate_hz)) apply_filter(section, band);
    for (std::size_t i = 0; i < band.size(); ++i) energy[i] += band[i] * band[i];
  }
  for (std::size_t i = response.frames(); i-- > 0;) energy[i] += energy[i + 1];
  double count = 0, sum_t = 0, sum_db = 0, sum_tt = 0, sum_t_db = 0;
  for (std::size_t i = 0; i < response.frames(); ++i) {
    const double time_s = i / response.rate_hz, level_db = 10 * std::log10(energy[i] / energy[0]);
    if (level_db < -35) break;
    if (level_db > -5) continue;
    ++count;
    sum_t += time_s;
    sum_db += level_db;
    sum_tt += time_s * time_s;
    sum_t_db += time_s * level_db;
  }
  return -60 * (count * sum_tt - sum_t * sum_t) / (count * sum_t_db - sum_t * sum_db);
}

Audio named_room_response(const std::string& name, double rate_hz) {
  Room room(rate_hz);
  room.configure(output_with({"room=" + name, "room_db=0", "room_decay_s=7"}).room);
  Audio audio = impulse(rate_hz, 3);
  run_through(room, audio);
  audio.channels[0][0] = audio.channels[1][0] = 0;
  return audio;
}

TEST(NamedRooms, TheHallAndTheChurchRingAsLongAsTheRealOnesInEachOctave) {
  SKIP_WITHOUT_SHARED("recordings/responses");
  for (const std::string name : {"concert-hall", "church"}) {
    const Audio real = read_sound_file(test::shared_path("recordings/responses/" + name + ".flac"));
    for (const double rate_hz : {44100, 48000, 96000}) {
      const Audio ours = named_room_response(name, rate_hz);
      for (const double centre_hz : {63, 125, 250, 500, 1000, 2000, 4000, 8000}) {
        const double wanted_s = reverberation_s(real, centre_hz), found_s = reverberation_s(ours, centre_hz);
        EXPECT_NEAR(found_s / wanted_s, 1, 0.15) << name << " at " << centre_hz << " Hz";
        std::printf("%s, rate %.0f, %.0f Hz: %.2f s against %.2f s\n", name.c_str(), rate_hz, centre_hz,
                    found_s, wanted_s);
      }
    }
  }
}

TEST(NamedRooms, RingForTheirOwnTimesWhateverTheCustomRoomSays) {
  EXPECT_EQ(peak_of(named_room_response("dry", 48000).channels[0]), 0);
  for (const auto& [name, time_s] :
       {std::pair("living-room", 0.45), {"studio", 0.8}, {"concert-hall", 1.8}, {"church", 1.24}}) {
    EXPECT_NEAR(reverberation_s(named_room_response(name, 48000), 1000) / time_s, 1, 0.1) << name;
  }
}

double measured_db(const ToneSettings& settings, double frequency_hz, double rate_hz) {
  ToneEqualizer equalizer(rate_hz);
  equalizer.configure(settings, /*at_once=*/true);
  Audio audio = impulse(rate_hz, 0.2);
  run_through(equalizer, audio);
  std::complex<double> sum;
  for (const float sample : audio.channels[1])
    sum = sum * std::polar(1.0, kTwoPi * frequency_hz / rate_hz) + 1.0 * sample;
  return 20 * std::log10(std::abs(sum));
}

TEST(ToneEqualizer, DoesWhatItsSettingsAndItsDrawnCurveSay) {
  for (const double rate_hz : {22050, 48000, 192000}) {
    EXPECT_NEAR(measured_db(output_with({"eq_bass_db=12"}).tone, 200, rate_hz), 6, 0.01);
    EXPECT_NEAR(measured_db(output_with({"eq_bass_db=12"}).tone, 10, rate_hz), 12, 0.1);
    EXPECT_NEAR(measured_db(output_with({"eq_middle_db=-9", "eq_middle_hz=700"}).tone, 700, rate_hz), -9,
                0.01);
    EXPECT_NEAR(measured_db(output_with({"eq_treble_db=-8"}).tone, 3000, rate_hz), -4, 0.01);
    const ToneSettings all =
        output_with({"eq_bass_db=-5", "eq_middle_db=7", "eq_treble_db=11", "eq_treble_hz=9000"}).tone;
    for (const double hz : {40, 300, 1500, 8000}) {
      EXPECT_NEAR(measured_db(all, hz, rate_hz), 20 * std::log10(ToneEqualizer::gain_at(all, hz, rate_hz)),
                  0.01);
    }
  }
}

TEST(ToneEqualizer, ASuddenChangeMakesNoClick) {
  ToneEqualizer equalizer(48000);
  equalizer.configure(output_with({}).tone, /*at_once=*/true);
  equalizer.configure(
      output_with({"eq_bass_db=12", "eq_middle_db=-12", "eq_middle_hz=200", "eq_treble_db=12"}).tone,
      /*at_once=*/false);
  Audio audio = impulse(48000, 0.2);
  for (std::size_t i = 0; i < audio.frames(); ++i)
    audio.channels[0][i] = 0.1 * std::sin(kTwoPi * 200 * i / 48000);
  run_through(equalizer, audio);
  const std::vector<float>& heard = audio.channels[0];
  for (std::size_t i = 2; i < heard.size(); ++i)
    ASSERT_LT(std::abs(heard[i] - 2 * heard[i - 1] + heard[i - 2]), 0.002) << i;
}

/// The energy of a low note's left channel over its right, and of both, in dB. The settings come in after the
/// instrument has been compiled.
std::pair<double, double> balance_and_level_db(Settings settings) {
  Preset preset = load_preset("textbook-guitar");
  preset.voicing.apply("room=dry");
  Synth synth(48000);
  synth.set_sound(compile(preset, 48000));
  Audio audio = impulse(48000, 0.3);
  auto &left = audio.channels[0], &right = audio.channels[1];
  synth.process({}, left.data(), right.data(), 128);
  const Voicing before = preset.voicing;
  for (const std::string& setting : settings) preset.voicing.apply(setting);
  EXPECT_TRUE(preset.voicing.same_instrument(before));
  synth.set_sound(compile_settings(preset));
  synth.process(std::array{TimedMessage{128, {0x90, 40, 60}}}, left.data(), right.data(), left.size());
  double left_energy = 0, right_energy = 0;
  for (const float sample : left) left_energy += sample * sample;
  for (const float sample : right) right_energy += sample * sample;
  return {10 * std::log10(left_energy / right_energy), 10 * std::log10(left_energy + right_energy)};
}

TEST(Output, TheSideAndTheToneActWithoutCompilingTheInstrumentAgain) {
  const auto [balance_db, level_db] = balance_and_level_db({});
  ASSERT_GT(std::abs(balance_db), 0.2);
  EXPECT_LT(balance_and_level_db({"listener=audience"}).first / balance_db, -0.3);
  EXPECT_LT(balance_and_level_db({"eq_bass_db=-12", "eq_bass_hz=500"}).second, level_db - 4);
}

}  // namespace
}  // namespace aliquot
