#pragma once

#include <deque>
#include <optional>

#include "app/cli/play_options.h"
#include "app/devices/live_rig.h"
#include "app/editor/state/computer_keys.h"
#include "app/editor/ui/dialogs.h"
#include "app/session/job.h"
#include "app/session/jukebox.h"
#include "app/session/preset_editor.h"
#include "app/standalone/midi_capture.h"
#include "app/standalone/settings.h"

namespace aliquot::panel {

/// The state that the views show and change. It belongs to the panel's thread.
class Workspace {
 public:
  struct Message {
    Notice notice;
    double time_s = 0;
  };

  explicit Workspace(const PlayOptions& options);

  /// Takes in what the audio thread and the devices have done, and passes on what the views have changed.
  /// A drag, like the turn of a learned knob, is one step to undo.
  void update(bool is_mouse_down);

  /// Writes out whatever is still only in memory.
  void flush();

  /// Runs `action` after the frame, and shows its error if it throws.
  void later(Action action) { actions_.push_back(std::move(action)); }
  void attempt(const Action& action);
  void tell(Notice notice);

  Stage& stage() { return session.stage(); }
  const Draft& draft() const { return editor.draft(); }
  InstrumentKind kind() const { return draft().base->kind; }

  /// Plays a message from the panel's own keys and pedals.
  void play(MidiMessage message);
  void silence();

  void set_parameter(Parameter parameter, double value, const std::string& gesture = "");
  void edit(const std::function<void(Draft&)>& change, const std::string& gesture = "");

  /// Starts afresh with a preset that is in a file, dropping any edits.
  void load(const std::string& name_or_file);

  /// Starts afresh with a preset that is in no file yet.
  void adopt(Preset preset);

  /// The draft's, with whatever the piece that is playing has changed.
  const Voicing& sounding_voicing() const { return sounding_voicing_; }

  void link_controller(Parameter parameter, std::optional<int> controller);
  std::optional<int> controller_of(Parameter parameter) const;

 private:
  std::vector<Notice> opening_notices_;

 public:
  Settings settings;
  PresetEditor editor;
  LiveRig session;
  std::vector<PresetSummary> presets = list_presets();
  std::string new_name;  ///< Of an adopted preset, until it is saved.
  Dialogs dialogs;

  ComputerKeys computer_keys;
  Jukebox jukebox;
  MidiCapture capture;
  std::optional<KeyboardFitter> fitter;
  std::optional<Parameter> learning;
  Job rendering;
  int files_version = 0;  ///< Rises whenever the panel has written a take.

  DeviceStatus devices;
  Activity activity;
  Meters::Reading meters;  ///< With peaks that fall slowly.
  Recorder::Status take;
  bool has_clipped = false;
  std::optional<int> last_velocity;
  std::optional<int> marked_key;  ///< A view sets it in each frame to point at a key.

  std::deque<Message> messages;  ///< The newest first.
  std::string error;             ///< Shown until it is dismissed.

 private:
  Settings read_settings(const PlayOptions& options);
  Draft first_draft(const PlayOptions& options);
  void hear(const Cue& cue);
  void read_meters(double elapsed_s);
  void follow_draft();
  void save_settings();

  std::vector<Action> actions_;
  Draft sounding_;
  Voicing sounding_voicing_;
  bool sounding_for_piece_ = false;
  int sounding_piece_number_ = 0;
  DeviceRequest requested_devices_;
  std::string saved_settings_;
  double updated_s_ = 0, counted_s_ = 0, heard_s_ = 0, turned_s_ = 0, captured_s_ = 0,
         settings_checked_s_ = 0;
};

}  // namespace aliquot::panel
