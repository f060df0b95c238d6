// Playing, voicing and saving in the real window, with a real JACK server.

#include <gmock/gmock.h>
#include <jack/jack.h>
#include <jack/midiport.h>

#include <csignal>
#include <fstream>

#include "app/media/midi_piece.h"
#include "app/media/sound_file.h"
#include "app/standalone/midi_capture.h"
#include "design/base/text_file.h"
#include "engine/dsp/peak.h"
#include "tests/app/standalone/panel_window.h"

namespace aliquot::test {
namespace {

using testing::HasSubstr;

constexpr Place kKeyA4{647, 672};
constexpr Place kRecordButton{1210, 30};
constexpr Place kUseFolderButton{372, 585};
constexpr Place kDiscardButton{545, 392};
constexpr Place kDecaySlider{440, 261};
constexpr Place kBodySizeSlider{796, 161};
constexpr Place kVolumeSlider{1160, 161};

Place preset_row(int row) { return {100, 108 + 29 * row}; }

TEST_F(PanelWindow, PlaysRecordsCalibratesSavesAndRemembers) {
  sandbox_.start_jack();
  render_notes("notes");
  open();
  ASSERT_TRUE(program_->says("playing through jack"));

  click(kRecordButton);
  ASSERT_TRUE(program_->says("recording to"));
  const auto listener = sandbox_.start({"jack_rec", "-f", "speakers.wav", "-d", "3", "aliquot:outport 0"});
  click(kKeyA4, "2");
  listener->wait();
  click(kRecordButton);
  ASSERT_TRUE(program_->says("recorded"));
  for (const Audio& heard : {read_sound_file(sandbox_ / "speakers.wav"), latest_take()}) {
    EXPECT_GT(peak_of(heard.channels[0]), 0.01);
    EXPECT_NEAR(cents_from(440, heard, 0, -0.0), 0, 10);
  }

  const std::string listing = sandbox_.run_aliquot({"presets"})->output();
  const std::vector<std::string_view> rows = split(listing, '\n');
  const int row = rows[0].starts_with("grand ") ? 1 : 0;
  click(preset_row(row));
  ASSERT_TRUE(has_title(std::string(split_words(rows[row])[0])));

  press("ctrl+o");
  enter("notes");
  click(kUseFolderButton);
  ASSERT_TRUE(program_->says("found 2 notes")) << program_->errors();
  click(kCalibrateButton);
  ASSERT_TRUE(program_->says("calibrated from", 1, kPatienceWithAFitS)) << program_->errors();
  ASSERT_TRUE(has_title("my-notes*"));
  press("ctrl+s");
  enter("parlour");
  ASSERT_TRUE(has_title("parlour"));
  press("ctrl+q");
  expect_tidy_end();

  open();
  EXPECT_TRUE(has_title("parlour"));
  EXPECT_THAT(sandbox_.run_aliquot({"presets"})->output(), HasSubstr("Calibrated from 2 recorded notes"));
  const MidiPiece captured(panel::newest_files_in(sandbox_ / ".local/state/aliquot/played").at(0));
  EXPECT_EQ(captured.cues().at(0).message.data1, 69);
}

/// The largest eighth difference, which a soft chord hardly has and a click is made of.
float roughness(std::vector<float> samples) {
  for (int order = 0; order < 8; ++order) {
    for (std::size_t i = 0; i + 1 < samples.size(); ++i) samples[i] -= samples[i + 1];
    samples.pop_back();
  }
  return peak_of(samples);
}

TEST_F(PanelWindow, DraggingSlidersThroughAHeldChordMakesNoClick) {
  sandbox_.start_jack();
  open({"--record", "take.wav", "--set", "decay=3"});
  ASSERT_TRUE(program_->says("recording to"));
  const auto take = [this] { return read_sound_file(sandbox_ / "take.wav"); };
  press("ctrl+2");
  xdotool({"key", "z", "c", "keydown", "a", "keydown", "d", "keydown", "g", "sleep", "1.5"});
  const std::size_t first_frame = take().frames();
  for (const Place slider : {kDecaySlider, kBodySizeSlider, kVolumeSlider}) drag(slider, 32);
  sleep_seconds(1);
  const Audio audio = take();
  ASSERT_TRUE(has_title("grand*"));
  ASSERT_GT(rms_between(audio, -0.5, -0.0), 1e-4) << "the chord should have rung on";

  std::vector<float> dragged(audio.channels[0].begin() + first_frame, audio.channels[0].end());
  const float faint_step = 0.002F * peak_of(dragged);
  constexpr float kRoughnessOfAStep = 35;

  EXPECT_LT(roughness(dragged), kRoughnessOfAStep * faint_step);

  // Neither another octave nor the loss of focus may leave a note down.
  xdotool({"key", "x", "keyup", "a", "sleep", "0.3"});
  xdotool({"windowunmap", window_});
  EXPECT_TRUE(eventually([&] { return rms_between(take(), -0.3, -0.0) < 1e-6; }, 12));

  program_->signal(SIGTERM);
  expect_tidy_end();
  const std::string values = sandbox_.run_aliquot({"parameters", "--preset", "grand-unsaved"})->output();
  for (const char* untouched : {" decay = 3 x", " board_size = 1 x", " volume_db = 0 dB"}) {
    EXPECT_THAT(values, testing::Not(HasSubstr(untouched)));
  }
}

/// A MIDI device whose knob 21 keeps sending its highest value, among bytes that are no messages.
class Knob {
 public:
  explicit Knob(const std::string& server)
      : client_(jack_client_open("knob", static_cast<jack_options_t>(JackServerName | JackNoStartServer),
                                 nullptr, server.c_str())),
        port_(jack_port_register(client_, "out", JACK_DEFAULT_MIDI_TYPE, JackPortIsOutput, 0)) {
    jack_set_process_callback(client_, send, port_);
    jack_activate(client_);
  }
  ~Knob() { jack_client_close(client_); }

 private:
  static int send(jack_nframes_t frames, void* port) {
    static constexpr jack_midi_data_t kBytes[] = {0xB0, 21, 127};
    void* buffer = jack_port_get_buffer(static_cast<jack_port_t*>(port), frames);
    jack_midi_clear_buffer(buffer);
    jack_midi_event_write(buffer, 0, kBytes + 1, 2);
    jack_midi_event_write(buffer, 0, kBytes, 2);
    return jack_midi_event_write(buffer, 0, kBytes, 3);
  }

  jack_client_t* client_;
  jack_port_t* port_;
};

TEST_F(PanelWindow, LearnsAController) {
  sandbox_.start_jack();
  open();
  press("ctrl+2");
  point_at(kDecaySlider);
  xdotool({"click", "3", "sleep", "0.5"});
  click({kDecaySlider.x + 50, kDecaySlider.y + 104});
  const Knob knob(sandbox_.jack_server_name());
  ASSERT_TRUE(program_->says("controller 21 now moves decay")) << program_->errors();
  program_->signal(SIGTERM);
  expect_tidy_end();
  EXPECT_THAT(sandbox_.run_aliquot({"parameters", "--preset", "grand-unsaved"})->output(),
              HasSubstr(" decay = 4 x"));
  EXPECT_THAT(read_text_file(sandbox_ / ".config/aliquot/settings.yaml"), HasSubstr("decay: 21"));
}

TEST_F(PanelWindow, WithNoDeviceAndDamagedSettingsItOpensAndGuardsEdits) {
  std::filesystem::create_directories(sandbox_ / ".config/aliquot");
  std::ofstream(sandbox_ / ".config/aliquot/settings.yaml") << "preset: [grand";
  open();
  EXPECT_THAT(program_->errors(), HasSubstr("settings.yaml.damaged"));
  press("Escape");
  press("ctrl+2");
  drag(kDecaySlider, 40);
  ASSERT_TRUE(has_title("grand*"));
  press("ctrl+z");
  ASSERT_TRUE(has_title("grand"));
  press("ctrl+shift+z");
  ASSERT_TRUE(has_title("grand*"));

  press("ctrl+q");
  EXPECT_TRUE(program_->is_running()) << "it should be asking about the edit";
  program_->signal(SIGTERM);
  expect_tidy_end();
  EXPECT_THAT(sandbox_.run_aliquot({"parameters", "--preset", "grand-unsaved"})->output(),
              testing::ContainsRegex(" decay = 1\\.[0-9]"));

  open();
  press("ctrl+2");
  drag(kDecaySlider, 40);
  press("ctrl+q");
  click(kDiscardButton);
  expect_tidy_end();
}

}  // namespace
}  // namespace aliquot::test
