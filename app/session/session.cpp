#include "app/session/session.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "app/base/clock.h"
#include "app/live/program_list.h"
#include "app/media/adapt_to_piece.h"
#include "design/base/input_error.h"
#include "design/compile/live_parameters.h"
#include "engine/guitar/guitar.h"

namespace aliquot {
namespace {

constexpr std::size_t kMostMessages = 40;
constexpr double kEndOfTurnS = 0.7;
constexpr double kLongestStallS = 1;
constexpr int kFirstModeMessage = 120;
constexpr std::uint8_t kAllSoundOff = 120, kResetAllControllers = 121;

/// What is heard this soon after the screen has played is taken to be that.
constexpr double kOwnEchoS = 0.5;
constexpr int kUsualRateHz = 48000;

Draft draft_to_compile(Draft draft, bool is_automated) {
  if (is_automated) draft.voicing = voicing_under_automation(std::move(draft.voicing), draft.base->voicing);
  return draft;
}

std::shared_ptr<Performer> make_performer(const SessionSetup& setup, const Draft& first) {
  auto preset = std::make_shared<const Preset>(setup.player.applied_to(first.to_preset()));
  return setup.make_performer ? setup.make_performer(preset)
                              : std::make_shared<Performer>(preset, setup.is_automated ? 0 : kUsualRateHz);
}

Parameter known_parameter(ParameterId id) {
  if (const auto parameter = parameter_with(id)) return *parameter;
  throw InputError(fmt::format("no parameter has the id {}", static_cast<std::uint32_t>(id)));
}

}  // namespace

Session::Session(SessionSetup setup)
    : history(Draft(setup.preset ? std::move(*setup.preset) : setup.library.load(setup.source))),
      player(setup.player),
      library_(setup.library),
      source_(lasting_name(setup.source)),
      is_automated_(setup.is_automated),
      performer_(make_performer(setup, draft_to_compile(draft(), is_automated_))),
      sounding_(draft_to_compile(draft(), is_automated_)),
      sounding_voicing_(player.applied_to(sounding_.to_preset()).voicing),
      sounding_keyboard_(player.keyboard),
      sounding_volume_db_(player.volume_db),
      jukebox(performer_->player(), sounding_voicing_) {
  for (const auto& [controller, linked] : player.learned) performer_->reserve_controller(controller, true);
}

void Session::update() {
  const double now_s = steady_seconds();
  for (const Notice& notice : performer_->take_notices()) tell(notice);
  for (const Cue& cue : performer_->take_played()) attempt([&] { hear(cue); });
  jukebox.update();
  follow_draft();
  performer_->reserve_program_changes(!player.programs.empty());
  performer_->metronome().set(player.metronome);
  if (!is_dragging && now_s - turned_s_ > kEndOfTurnS) history.end_gesture();
  if (const double clock_s = performer_->clock_s(); std::exchange(clock_s_, clock_s) != clock_s)
    ran_s_ = now_s;
}

bool Session::is_running() const { return clock_s_ > 0 && steady_seconds() - ran_s_ < kLongestStallS; }

double Session::keyboard_silence_s() const { return steady_seconds() - keyboard_heard_s_; }

void Session::attempt(const std::function<void()>& action) {
  try {
    action();
  } catch (const std::exception& failure) {
    tell({failure.what(), true});
  }
}

void Session::tell(Notice notice) {
  if (on_notice) on_notice(notice);
  if (notice.is_error) error = notice.text;
  messages.push_front({std::move(notice), steady_seconds()});
  if (messages.size() > kMostMessages) messages.pop_back();
}

void Session::hear(const Cue& cue) {
  const MidiMessage message = cue.message;
  if (starts_note(message)) last_velocity = message.data2;
  if (const double now_s = steady_seconds(); now_s - sent_s_ > kOwnEchoS) keyboard_heard_s_ = now_s;
  if (fitter) fitter->hear(message);
  if ((message.status & 0xF0) == 0xB0 && follow_controller(message.data1, message.data2)) return;
  if (const auto index = program_asked_by(message, sounding_voicing_); index && !player.programs.empty())
    return follow_program(*index);
  if (on_played) on_played({cue.seconds, with_corrected_pedal(message, sounding_voicing_)});
}

bool Session::follow_controller(int controller, int value) {
  if (controller == kResetAllControllers) controller_values_ = {};
  if (controller >= kFirstModeMessage) return false;
  controller_values_[controller] = static_cast<std::uint8_t>(value);
  const bool is_pedal = controller >= 64 && controller <= 67;
  const bool is_fretboard = controller == Guitar::kStringController && kind() == InstrumentKind::kGuitar;
  if (learning && !is_pedal && !is_fretboard)
    link_controller(*std::exchange(learning, std::nullopt), controller);
  const auto link = player.learned.find(controller);
  if (link == player.learned.end()) return false;
  turned_s_ = steady_seconds();
  const ParameterInfo& row = info(link->second);
  if (row.id == Parameter::kVolumeDb) {
    player.volume_db = row.from_position(value / 127.0);
  } else if (row.suits(kind())) {
    set_parameter(row.id, row.from_position(value / 127.0), std::string(row.name));
  }
  return true;
}

void Session::follow_program(std::size_t index) {
  if (index >= player.programs.size())
    return tell({fmt::format("there is no program {}: your list has {}", index + 1, player.programs.size())});
  const std::string name = player.programs[index];
  if (has_file() && lasting_name(name) == source_) return;
  rescue_edits();  // A player at the keyboard cannot answer a question.
  load(name);
  tell({fmt::format("program {}: {}", index + 1, title())});
}

void Session::follow_draft(Change least) {
  const Draft wanted = draft_to_compile(draft(), is_automated_);
  PlayerSettings heard = player;
  if (is_automated_) heard.volume_db = 0;
  // While a piece plays, a guitar is set up for it without that counting as an edit.
  std::optional<int> piece;
  if (jukebox.is_playing()) piece = jukebox.choice_number();
  const bool is_same_player = player.keyboard == sounding_keyboard_ && heard.volume_db == sounding_volume_db_;
  if (wanted == sounding_ && piece == sounding_piece_ && is_same_player && least == Change::kNone) return;

  Preset preset = heard.applied_to(wanted.to_preset());
  jukebox.set_plays_guitar(preset.kind == InstrumentKind::kGuitar);
  if (piece) {
    for (const std::string& notice : adapt_to_piece(*jukebox.piece(), preset)) {
      if (piece != announced_piece_) tell({notice});
    }
    announced_piece_ = piece;
  }
  const bool is_same_instrument = wanted.base == sounding_.base && wanted.tuning == sounding_.tuning &&
                                  preset.voicing.same_instrument(sounding_voicing_);
  sounding_ = wanted;
  sounding_voicing_ = preset.voicing;
  sounding_keyboard_ = player.keyboard;
  sounding_volume_db_ = heard.volume_db;
  sounding_piece_ = piece;
  performer_->sound().load(std::make_shared<const Preset>(std::move(preset)),
                           std::max(least, is_same_instrument ? Change::kSettings : Change::kInstrument));
}

void Session::play(MidiMessage message) {
  sent_s_ = steady_seconds();
  message.status |= std::max(sounding_voicing_.get_integer(Parameter::kChannel) - 1, 0);
  performer_->send(as_from_keyboard(message, sounding_voicing_));
}

void Session::silence() {
  jukebox.pause();
  performer_->clips().set_paused(true);
  sent_s_ = steady_seconds();
  for (const std::uint8_t controller : {kResetAllControllers, kAllSoundOff}) {
    for (std::uint8_t status = 0xB0; status < 0xC0; ++status) performer_->send({status, controller, 0});
  }
}

void Session::edit(const std::function<void(Draft&)>& change, const std::string& gesture) {
  Draft changed = draft();
  change(changed);
  history.change(std::move(changed), gesture);
}

double Session::parameter(Parameter parameter) const {
  const auto own = player.keyboard.values.find(parameter);
  const bool is_players = own != player.keyboard.values.end() && own->second != info(parameter).default_value;
  return is_players ? own->second : draft().voicing.get(parameter);
}

void Session::set_parameter(Parameter parameter, double value, const std::string& gesture) {
  if (const auto own = player.keyboard.values.find(parameter); own != player.keyboard.values.end()) {
    Voicing bounded;
    bounded.set(parameter, value);
    own->second = bounded.get(parameter);
    // A preset's own value would show through whenever the player's is the default.
    value = info(parameter).default_value;
  }
  edit([&](Draft& changed) { changed.voicing.set(parameter, value); }, gesture);
}

double Session::parameter(ParameterId id) const { return parameter(known_parameter(id)); }

void Session::set_parameter(ParameterId id, double value) {
  const ParameterInfo& row = info(known_parameter(id));
  turned_s_ = steady_seconds();
  set_parameter(row.id, value, std::string(row.name));
}

void Session::follow_automation(Parameter parameter, double value) {
  turned_s_ = steady_seconds();
  set_parameter(parameter, value, "automation");
}

void Session::link_controller(Parameter parameter, std::optional<int> controller) {
  if (const std::optional<int> old = controller_of(parameter)) {
    player.learned.erase(*old);
    performer_->reserve_controller(*old, false);
  }
  if (!controller) return;
  player.learned[*controller] = parameter;
  performer_->reserve_controller(*controller, true);
  tell({fmt::format("controller {} now moves {}", *controller, info(parameter).name)});
}

std::optional<int> Session::controller_of(Parameter parameter) const {
  for (const auto& [controller, linked] : player.learned) {
    if (linked == parameter) return controller;
  }
  return std::nullopt;
}

}  // namespace aliquot
