#include "app/cli/terminal_player.h"

#include <fmt/format.h>

#include "app/base/clock.h"
#include "app/cli/part_flags.h"
#include "app/cli/terminal.h"
#include "app/devices/live_rig.h"
#include "app/live/program_list.h"
#include "app/media/adapt_to_piece.h"
#include "app/media/midi_piece.h"
#include "app/media/piece_renderer.h"
#include "app/media/sound_writer.h"
#include "design/preset/preset.h"

namespace aliquot {
namespace {

constexpr std::chrono::milliseconds kPollTime{20};
constexpr double kOpeningPatienceS = 10;

/// --seconds counts sound, but a device that starts late or is away extends it only so far.
constexpr double kMostLostS = 2.5;

constexpr float kDeadTailLevel = 1e-4F;
constexpr double kDeadTailS = 0.3;

class TerminalPlayer {
 public:
  /// `presets` holds the one to start with, and then those of the programs.
  TerminalPlayer(const PlayOptions& options, std::optional<MidiPiece> piece, std::vector<Preset> presets)
      : options_(options),
        piece_(std::move(piece)),
        presets_(std::move(presets)),
        rig_(std::make_shared<const Preset>(presets_.front()), options.devices()),
        stage_(rig_.stage()) {
    stage_.reserve_program_changes(presets_.size() > 1);
  }

  void run() {
    wait_for_devices();
    if (!options_.record_path.empty()) start_recording();
    if (piece_) stage_.player().play(piece_->cues(), 0, piece_->seconds());
    start_clock_s_ = stage_.clock_s();
    start_s_ = last_sound_s_ = last_playing_s_ = steady_seconds();
    while (!was_interrupted() && !is_over()) {
      std::this_thread::sleep_for(kPollTime);
      follow_program_changes();
      report_news();
    }
    finish();
  }

 private:
  void wait_for_devices() {
    const double deadline_s = steady_seconds() + kOpeningPatienceS;
    while (!rig_.devices().status().has_tried) {
      if (was_interrupted()) throw std::runtime_error("interrupted");
      if (steady_seconds() > deadline_s) throw NoAudioOutput("the audio system does not answer");
      std::this_thread::sleep_for(std::chrono::milliseconds(2));
    }
    const DeviceStatus status = rig_.devices().status();
    if (!status.output) throw NoAudioOutput(status.output_problem);
    report_news();
    if (options_.sound.rate_hz && *options_.sound.rate_hz != status.output->rate_hz) {
      print_warning(fmt::format("the device does not offer {} Hz", *options_.sound.rate_hz));
    }
    if (piece_) return;
    if (!status.has_midi_system) {
      print_warning("neither the ALSA sequencer nor JACK is running, so no keyboard can be heard yet");
    } else if (std::none_of(status.midi_ports.begin(), status.midi_ports.end(),
                            [](const MidiPort& port) { return port.is_open && port.is_keyboard(); })) {
      const std::string named =
          options_.midi_port.empty() ? "" : fmt::format(" named '{}'", options_.midi_port);
      print_notice(fmt::format("waiting for a MIDI keyboard{}, or a connection to aliquot-midi:in", named));
    }
    if (!options_.seconds) print_notice("press Ctrl+C to stop");
  }

  void start_recording() {
    const std::filesystem::path path = stage_.recorder().start(options_.record_path, stage_.rate_hz());
    if (path != options_.record_path)
      print_warning(options_.record_path.string() + " exists and is left as it is");
    print_notice("recording to " + path.string());
  }

  bool is_over() {
    const double now_s = steady_seconds();
    if (options_.seconds) {
      return std::max(stage_.clock_s() - start_clock_s_, now_s - start_s_ - kMostLostS) >= *options_.seconds;
    }
    if (!piece_) return false;
    const auto [left_peak, right_peak] = stage_.meters().read().peaks;
    if (stage_.player().is_playing()) last_playing_s_ = last_sound_s_ = now_s;
    if (std::max(left_peak, right_peak) > kDeadTailLevel) last_sound_s_ = now_s;
    return now_s - last_sound_s_ > kDeadTailS || now_s - last_playing_s_ > PieceRenderer::kLongestTailS;
  }

  void follow_program_changes() {
    for (const Cue& cue : stage_.take_played()) {
      const auto index = program_asked_by(cue.message, presets_[current_].voicing);
      if (!index || presets_.size() == 1 || *index + 1 == current_) continue;
      if (*index + 1 >= presets_.size()) {
        print_warning(
            fmt::format("there is no program {}: --programs lists {}", *index + 1, presets_.size() - 1));
        continue;
      }
      current_ = *index + 1;
      stage_.sound().load(std::make_shared<const Preset>(presets_[current_]), Change::kInstrument);
      print_notice(fmt::format("program {}: {}", current_, presets_[current_].name));
    }
  }

  void report_news() {
    for (const Notice& notice : stage_.take_notices()) print_notice(notice.text);
    if (const std::string error = stage_.recorder().status().error; error != recording_error_) {
      print_notice(recording_error_ = error);
    }
  }

  void finish() {
    stage_.recorder().stop();
    report_news();
    if (const int dropouts = stage_.meters().read().dropouts; dropouts > 0) {
      print_warning(fmt::format("dropouts: {}; a larger buffer may help", dropouts));
    }
    if (!recording_error_.empty()) throw std::runtime_error("the recording is incomplete");
    if (const Recorder::Status take = stage_.recorder().status(); !take.path.empty()) {
      fmt::print("{}: {:.1f} s\n", take.path.string(), take.seconds);
    }
    if (!rig_.devices().status().output) throw std::runtime_error("the audio device did not come back");
  }

  const PlayOptions& options_;
  std::optional<MidiPiece> piece_;
  std::vector<Preset> presets_;
  std::size_t current_ = 0;
  LiveRig rig_;
  Stage& stage_;
  double start_s_ = 0, start_clock_s_ = 0, last_sound_s_ = 0, last_playing_s_ = 0;
  std::string recording_error_;
};

}  // namespace

void play_in_terminal(const PlayOptions& options) {
  std::vector<std::string> names = options.program_names();
  const std::string usual = names.empty() ? SoundFlags::kDefaultPreset : names.front();
  names.insert(names.begin(), options.sound.preset.empty() ? usual : options.sound.preset);
  std::vector<Preset> presets = options.sound.load(names);
  if (!options.record_path.empty()) container_for(options.record_path);
  std::optional<MidiPiece> piece;
  if (!options.midi_file.empty()) {
    piece = read_piece(options.midi_file, options.parts);
    for (const std::string& notice : adapt_to_piece(*piece, presets.front())) print_warning(notice);
    for (Preset& program : std::span(presets).subspan(1)) set_up_guitar(*piece, program);
    if (presets.front().kind == InstrumentKind::kGuitar) piece = piece->with_fret_noises();
  }
  catch_interrupts();
  TerminalPlayer(options, std::move(piece), std::move(presets)).run();
}

}  // namespace aliquot
