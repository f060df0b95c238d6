#pragma once

#include <cmath>
#include <deque>
#include <functional>
#include <optional>

#include "app/live/performer.h"
#include "app/session/jukebox.h"
#include "app/session/parameter_ids.h"
#include "app/session/player_settings.h"
#include "app/session/preset_editor.h"
#include "app/session/saved_session.h"
#include "design/preset/preset_library.h"

namespace aliquot {

struct SessionSetup {
  PresetLibrary library;
  std::string source;              ///< The first preset's name or file.
  std::optional<Preset> preset{};  ///< If it has been loaded already.
  PlayerSettings player{};

  /// For an owner that has its own kind of performer. The default is a plain one at 48 kHz.
  std::function<std::shared_ptr<Performer>(std::shared_ptr<const Preset>)> make_performer{};

  /// The owner gives the performer the live parameters and the player's volume, as a plug-in does. They are
  /// then never compiled, and nothing is until Performer::restart().
  bool is_automated = false;
};

/// The instrument being played, with its edits and the player's settings. It belongs to one control thread;
/// the owner calls update() there and drives performer() from the audio thread.
class Session {
 public:
  struct Message {
    Notice notice;
    double time_s = 0;
  };

  /// Throws InputError if the preset does not load.
  explicit Session(SessionSetup setup);
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;

  /// Takes in what has been played, and passes on what has changed. Call it ten times a second or more.
  void update();

  Performer& performer() const { return *performer_; }
  const PresetLibrary& library() const { return library_; }
  const Draft& draft() const { return history.draft(); }
  InstrumentKind kind() const { return draft().base->kind; }

  /// The name or file of the preset that was last loaded or saved.
  const std::string& source() const { return source_; }

  /// Whether the draft came from source(), and not from adopt().
  bool has_file() const { return adopted_name_.empty(); }
  std::string title() const;

  /// Starts afresh with a preset that is in a file, dropping any edits. Throws InputError.
  void load(const std::string& name_or_file);

  /// Starts afresh with a preset that is in no file yet.
  void adopt(Preset preset);

  /// All that it takes to sound the same elsewhere. Restoring starts afresh, with a synth that has never
  /// played.
  SavedSession save() const;
  void restore(SavedSession saved);

  /// Saves the draft in the user's folder. Throws if it cannot.
  void save_as(const std::string& name);
  std::filesystem::path user_file(const std::string& name) const;

  /// For when the file of source() has got another name.
  void follow_rename(const std::string& name) { source_ = name; }

  /// For when it is gone. The draft plays on unsaved, and source() becomes a shipped preset of the same kind.
  void forget_file();

  /// For when there is nobody to ask: saves any unsaved edits under new names.
  void rescue_edits();

  /// A keyboard's channel and pedal settings go to the player, and other parameters to the draft. Changes in
  /// a row with the same non-empty `gesture` undo as one.
  double parameter(Parameter parameter) const;
  void set_parameter(Parameter parameter, double value, const std::string& gesture = "");
  void edit(const std::function<void(Draft&)>& change, const std::string& gesture = "");

  /// Both throw InputError for an id that no parameter has.
  double parameter(ParameterId id) const;
  void set_parameter(ParameterId id, double value);

  /// As set_parameter(), but a whole passage of automation undoes as one.
  void follow_automation(Parameter parameter, double value);

  /// The draft's voicing, with the player's settings and whatever a playing piece has changed.
  const Voicing& sounding_voicing() const { return sounding_voicing_; }

  /// Plays a message from keys and pedals on the screen.
  void play(MidiMessage message);
  void silence();

  /// The latest value that a keyboard or the screen has sent.
  int controller_value(int controller) const { return controller_values_.at(controller); }

  /// Since a keyboard, and not the screen, last played. Infinite if none has.
  double keyboard_silence_s() const;

  /// Whether the audio thread has run lately.
  bool is_running() const;

  /// A controller that is linked to `volume_db` moves the player's volume.
  void link_controller(Parameter parameter, std::optional<int> controller);
  std::optional<int> controller_of(Parameter parameter) const;

  void tell(Notice notice);

  /// Tells the error if `action` throws.
  void attempt(const std::function<void()>& action);

  PresetEditor history;
  PlayerSettings player;
  bool is_dragging = false;  ///< While it is set, a gesture stays open.
  std::optional<KeyboardFitter> fitter;
  std::optional<Parameter> learning;  ///< The next controller that moves is linked to it.
  std::optional<int> last_velocity;

  std::deque<Message> messages;  ///< The newest first.
  std::string error;             ///< The latest, until the player dismisses it.

  std::function<void(const Notice&)> on_notice;
  std::function<void(const Cue&)> on_played;  ///< With the pedal corrected, and without learned controllers.

 private:
  static std::string lasting_name(const std::string& name_or_file);
  void hear(const Cue& cue);
  bool follow_controller(int controller, int value);
  void follow_program(std::size_t index);
  void follow_draft(Change least = Change::kNone);

  PresetLibrary library_;
  std::string source_, adopted_name_;
  bool is_automated_;
  std::shared_ptr<Performer> performer_;

  Draft sounding_;
  Voicing sounding_voicing_;
  KeyboardProfile sounding_keyboard_;
  double sounding_volume_db_;
  std::optional<int> sounding_piece_, announced_piece_;  ///< By Jukebox::choice_number().
  std::array<std::uint8_t, 128> controller_values_{};
  double sent_s_ = -HUGE_VAL, keyboard_heard_s_ = -HUGE_VAL;
  double turned_s_ = 0, ran_s_ = 0, clock_s_ = 0;

 public:
  Jukebox jukebox;  ///< Last, because it needs the performer.
};

}  // namespace aliquot
