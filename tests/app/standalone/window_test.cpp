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

TEST_F(PanelWindow, PlaysRecordsCalibratesSavesAndRemembers) {
  sandbox_.start_jack();
  render_notes("notes");
  open();
  ASSERT_TRUE(program_->says("playing through jack"));

  click("Record");
  ASSERT_TRUE(program_->says("recording to"));
  const auto listener = sandbox_.start({"jack_rec", "-f", "speakers.wav", "-d", "3", "aliquot:outport 0"});
  point_at("Key A4");
  xdotool({"mousedown", "1"});
  listener->wait();
  xdotool({"mouseup", "1"});
  click("Record");
  ASSERT_TRUE(program_->says("recorded"));
  for (const Audio& heard : {read_sound_file(sandbox_ / "speakers.wav"), latest_take()}) {
    EXPECT_GT(peak_of(heard.channels[0]), 0.01);
    EXPECT_NEAR(cents_from(440, heard, 0, -0.0), 0, 10);
  }

  click("Bright");
  ASSERT_TRUE(has_title("bright"));

  press("ctrl+o");
  enter("notes");
  ASSERT_TRUE(shows("C5.wav"));
  click("Use this folder");
  ASSERT_TRUE(program_->says("found 2 notes")) << program_->errors();
  click("Calibrate now");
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
  ASSERT_TRUE(shows("0:01"));
  press("ctrl+2");
  xdotool({"key", "z", "c", "keydown", "a", "keydown", "d", "keydown", "g"});
  const auto ring_for = [&](double seconds) {
    const double end_s = take().seconds() + seconds;
    ASSERT_TRUE(eventually([&] { return take().seconds() > end_s; }));
  };
  ring_for(1.5);
  const std::size_t first_frame = take().frames();
  for (const char* slider : {"Decay", "Size", "Volume"}) drag(slider, 32);
  click("Room and tone");
  for (const char* slider : {"Preset gain", "Middle"}) drag(slider, -16);
  ring_for(1);
  const Audio audio = take();
  ASSERT_TRUE(has_title("grand*"));
  ASSERT_GT(rms_between(audio, -0.5, -0.0), 1e-4) << "the chord should have rung on";

  std::vector<float> dragged(audio.channels[0].begin() + first_frame, audio.channels[0].end());
  const float faint_step = 0.002F * peak_of(dragged);
  constexpr float kRoughnessOfAStep = 35;

  EXPECT_LT(roughness(dragged), kRoughnessOfAStep * faint_step);

  // Neither another octave nor the loss of focus may leave a note down.
  xdotool({"key", "x", "keyup", "a"});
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
  click("Decay", "3");
  click("MIDI learn");
  ASSERT_TRUE(shows("No MIDI keyboard"));
  ASSERT_TRUE(shows("Move a knob"));
  const Knob knob(sandbox_.jack_server_name());
  ASSERT_TRUE(program_->says("controller 21 now moves decay")) << program_->errors();
  EXPECT_TRUE(shows("MIDI status, lit"));
  EXPECT_TRUE(eventually([this] { return std::ranges::count(marks(), "knob", &Mark::name) == 1; }));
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
  drag("Decay", 40);
  ASSERT_TRUE(has_title("grand*"));
  press("ctrl+z");
  ASSERT_TRUE(has_title("grand"));
  press("ctrl+shift+z");
  ASSERT_TRUE(has_title("grand*"));

  press("ctrl+q");
  find("Discard");
  EXPECT_TRUE(program_->is_running()) << "it should be asking about the edit";
  program_->signal(SIGTERM);
  expect_tidy_end();
  EXPECT_THAT(sandbox_.run_aliquot({"parameters", "--preset", "grand-unsaved"})->output(),
              testing::ContainsRegex(" decay = 1\\.[0-9]"));

  open();
  press("ctrl+2");
  drag("Decay", 40);
  ASSERT_TRUE(has_title("grand-unsaved*"));
  press("ctrl+q");
  click("Discard");
  expect_tidy_end();
}

}  // namespace
}  // namespace aliquot::test
