#include "app/editor/state/workspace.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "app/cli/terminal.h"
#include "app/media/adapt_to_piece.h"
#include "app/media/clock.h"
#include "design/base/text_file.h"
#include "engine/guitar/guitar.h"
#include "engine/output/limiter.h"

namespace aliquot::panel {
namespace {

constexpr std::size_t kMostMessages = 40;
constexpr double kMeterFallDbPerS = 30;
constexpr double kQuietBeforeWritingS = 1;
constexpr double kLongestUnwrittenS = 30;
constexpr double kCountingIntervalS = 2;
constexpr double kEndOfTurnS = 0.7;
constexpr double kSettingsIntervalS = 1;
constexpr int kFirstModeMessage = 120;

std::filesystem::path settings_file() { return config_folder() / "settings.yaml"; }

Draft with_keyboard(Preset preset, const KeyboardProfile& keyboard) {
  Draft draft(std::move(preset));
  keyboard.apply_to(draft.voicing, draft.velocity_curve);
  return draft;
}

/// A file must be found again from another working folder.
std::string lasting_name(const std::string& name_or_file) {
  std::error_code ignored;
  return std::filesystem::is_regular_file(name_or_file, ignored)
             ? std::filesystem::absolute(name_or_file).string()
             : name_or_file;
}

}  // namespace

Workspace::Workspace(const PlayOptions& options)
    : settings(read_settings(options)),
      editor(first_draft(options)),
      session(std::make_shared<const Preset>(draft().to_preset()), settings.devices),
      computer_keys([this](MidiMessage message) { play(message); }),
      jukebox(stage().player()),
      capture(state_folder() / "played"),
      sounding_(draft()),
      sounding_voicing_(draft().voicing),
      requested_devices_(settings.devices) {
  for (const auto& [controller, parameter] : settings.learned) stage().reserve_controller(controller, true);
  for (const Notice& notice : opening_notices_) tell(notice);
}

Settings Workspace::read_settings(const PlayOptions& options) {
  LoadedSettings loaded = load_settings(settings_file());
  if (!loaded.notice.empty()) opening_notices_.push_back({loaded.notice, true});
  loaded.settings.devices = options.devices(loaded.settings.devices);
  return loaded.settings;
}

Draft Workspace::first_draft(const PlayOptions& options) {
  const bool is_asked_for = !options.sound.preset.empty();
  if (is_asked_for) settings.preset = lasting_name(options.sound.preset);
  Preset preset;
  try {
    preset = load_preset(settings.preset);
  } catch (const std::exception& failure) {
    if (is_asked_for) throw;
    opening_notices_.push_back({failure.what(), true});
    preset = load_preset(settings.preset = SoundFlags::kDefaultPreset);
  }
  settings.keyboard.apply_to(preset.voicing, preset.velocity_curve);
  options.sound.apply_to(preset);
  return Draft(std::move(preset));
}

void Workspace::attempt(const Action& action) {
  try {
    action();
  } catch (const std::exception& failure) {
    tell({failure.what(), true});
  }
}

void Workspace::tell(Notice notice) {
  print_notice(notice.text);
  if (notice.is_error) error = notice.text;
  messages.push_front({std::move(notice), steady_seconds()});
  if (messages.size() > kMostMessages) messages.pop_back();
}

void Workspace::update(bool is_mouse_down) {
  const double now_s = steady_seconds();
  for (const Action& action : std::exchange(actions_, {})) attempt(action);
  for (const Notice& notice : stage().take_notices()) tell(notice);
  for (const Cue& cue : stage().take_played()) attempt([&] { hear(cue); });
  attempt([this] { rendering.poll(); });
  read_meters(now_s - std::exchange(updated_s_, now_s));
  follow_draft();

  stage().metronome().set(settings.metronome);
  if (settings.devices != requested_devices_)
    session.devices().request(requested_devices_ = settings.devices);
  devices = session.devices().status();

  if (!capture.has_unwritten_notes()) captured_s_ = now_s;
  const bool is_quiet = now_s - heard_s_ > kQuietBeforeWritingS;
  if (!is_mouse_down && now_s - turned_s_ > kEndOfTurnS) editor.end_gesture();
  if (capture.has_unwritten_notes() && (is_quiet || now_s - captured_s_ > kLongestUnwrittenS)) flush();
  if (now_s - settings_checked_s_ > kSettingsIntervalS) save_settings();
}

void Workspace::flush() {
  if (capture.has_unwritten_notes()) attempt([this] { capture.write(); });
  ++files_version;
  save_settings();
}

void Workspace::save_settings() {
  settings_checked_s_ = steady_seconds();
  const std::string text = to_yaml(settings);
  if (std::exchange(saved_settings_, text) == text) return;
  attempt([&] {
    std::filesystem::create_directories(config_folder());
    write_file_atomically(settings_file(), text);
  });
}

void Workspace::read_meters(double elapsed_s) {
  const auto fall = static_cast<float>(std::pow(10, -kMeterFallDbPerS * elapsed_s / 20));
  const Meters::Reading before = std::exchange(meters, stage().meters().read());
  for (const int side : {0, 1}) {
    has_clipped |= meters.peaks[side] > Limiter::kKnee;
    meters.peaks[side] = std::max(meters.peaks[side], fall * before.peaks[side]);
  }
  // Figures that changed in every frame could not be read, and would keep an idle window painting.
  if (updated_s_ - counted_s_ < kCountingIntervalS) {
    meters = {meters.peaks, before.load, before.dropouts};
  } else {
    counted_s_ = updated_s_;
  }
  activity = devices.output ? stage().sound().activity() : Activity{};

  const Recorder::Status earlier = std::exchange(take, stage().recorder().status());
  if (!take.error.empty() && take.error != earlier.error) tell({take.error, true});
  if (take.is_recording != earlier.is_recording) ++files_version;
}

void Workspace::hear(const Cue& cue) {
  const MidiMessage message = cue.message;
  heard_s_ = steady_seconds();
  if (starts_note(message)) last_velocity = message.data2;
  if (fitter) fitter->hear(message);
  if ((message.status & 0xF0) == 0xB0 && message.data1 < kFirstModeMessage) {
    const bool is_pedal = message.data1 >= 64 && message.data1 <= 67;
    const bool is_fretboard = message.data1 == Guitar::kStringController && kind() == InstrumentKind::kGuitar;
    if (learning && !is_pedal && !is_fretboard)
      link_controller(*std::exchange(learning, std::nullopt), message.data1);
    if (const auto link = settings.learned.find(message.data1); link != settings.learned.end()) {
      turned_s_ = heard_s_;
      const ParameterInfo& row = info(link->second);
      if (row.suits(kind()))
        set_parameter(row.id, row.from_position(message.data2 / 127.0), std::string(row.name));
      return;
    }
  }
  capture.hear({cue.seconds, with_corrected_pedal(message, draft().voicing)});
}

void Workspace::follow_draft() {
  const Draft& wanted = draft();
  // While a piece plays, a guitar is set up for it without that counting as an edit.
  const bool is_for_piece = kind() == InstrumentKind::kGuitar && jukebox.is_playing();
  const bool has_new_role = is_for_piece != sounding_for_piece_ ||
                            (is_for_piece && jukebox.piece_number() != sounding_piece_number_);
  if (wanted == sounding_ && !has_new_role) return;
  if (wanted.base == sounding_.base) {
    settings.keyboard.follow(sounding_.voicing, wanted.voicing);
    if (wanted.velocity_curve != sounding_.velocity_curve)
      settings.keyboard.velocity_curve = wanted.velocity_curve;
  }
  Preset preset = wanted.to_preset();
  if (is_for_piece) {
    for (const std::string& notice : adapt_to_piece(*jukebox.piece(), preset)) {
      if (has_new_role) tell({notice});
    }
  }
  const bool is_same_instrument = wanted.base == sounding_.base && wanted.tuning == sounding_.tuning &&
                                  preset.voicing.same_instrument(sounding_voicing_);
  sounding_voicing_ = preset.voicing;
  stage().sound().load(std::make_shared<const Preset>(std::move(preset)),
                       is_same_instrument ? Change::kSettings : Change::kInstrument);
  sounding_for_piece_ = is_for_piece;
  sounding_piece_number_ = jukebox.piece_number();
  sounding_ = wanted;
}

void Workspace::play(MidiMessage message) {
  message.status |= std::max(draft().voicing.get_integer(Parameter::kChannel) - 1, 0);
  stage().send(as_from_keyboard(message, draft().voicing));
}

void Workspace::silence() {
  jukebox.pause();
  computer_keys.release_all();
  stage().clips().play({});
  constexpr std::uint8_t kAllSoundOff = 120, kResetAllControllers = 121;
  for (const std::uint8_t controller : {kResetAllControllers, kAllSoundOff}) {
    for (std::uint8_t status = 0xB0; status < 0xC0; ++status) stage().send({status, controller, 0});
  }
}

void Workspace::edit(const std::function<void(Draft&)>& change, const std::string& gesture) {
  Draft changed = draft();
  change(changed);
  editor.change(std::move(changed), gesture);
}

void Workspace::set_parameter(Parameter parameter, double value, const std::string& gesture) {
  edit([&](Draft& changed) { changed.voicing.set(parameter, value); }, gesture);
}

void Workspace::load(const std::string& name_or_file) {
  editor = PresetEditor(with_keyboard(load_preset(name_or_file), settings.keyboard));
  settings.preset = lasting_name(name_or_file);
  new_name.clear();
}

void Workspace::adopt(Preset preset) {
  new_name = preset.name;
  editor = PresetEditor(with_keyboard(std::move(preset), settings.keyboard), /*is_saved=*/false);
}

void Workspace::link_controller(Parameter parameter, std::optional<int> controller) {
  if (const std::optional<int> old = controller_of(parameter)) {
    settings.learned.erase(*old);
    stage().reserve_controller(*old, false);
  }
  if (!controller) return;
  settings.learned[*controller] = parameter;
  stage().reserve_controller(*controller, true);
  tell({fmt::format("controller {} now moves {}", *controller, info(parameter).name)});
}

std::optional<int> Workspace::controller_of(Parameter parameter) const {
  for (const auto& [controller, linked] : settings.learned) {
    if (linked == parameter) return controller;
  }
  return std::nullopt;
}

}  // namespace aliquot::panel
