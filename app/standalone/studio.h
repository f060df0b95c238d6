#pragma once

#include "app/devices/live_rig.h"
#include "app/session/session.h"
#include "app/standalone/midi_capture.h"
#include "app/standalone/panel_options.h"
#include "app/standalone/settings.h"

namespace aliquot::panel {

/// A session with devices, takes and a settings file around it.
class Studio {
 public:
  /// Throws InputError if the preset that `options` names does not load.
  explicit Studio(const PanelOptions& options);

  /// Updates the session too.
  void update();

  /// Writes out whatever is still only in memory.
  void flush();

  Session& session() { return *session_; }
  Stage& stage() { return rig_->stage(); }
  DeviceKeeper& keeper() { return rig_->devices(); }

  Settings settings;  ///< The preset, player and devices in it are brought up to date when it is saved.
  DeviceRequest request;
  DeviceStatus devices;
  Recorder::Status take;
  MidiCapture capture;
  std::function<void(const Cue&)> on_played;  ///< Besides `capture`.
  int files_version = 0;                      ///< Rises whenever a take or captured MIDI has been written.

 private:
  void follow_take();
  void save_settings();

  std::optional<LiveRig> rig_;
  std::optional<Session> session_;
  DeviceRequest requested_;
  std::map<Parameter, double>
      overridden_;  ///< Saved keyboard settings that a flag replaces for this run only.
  std::vector<std::string> flagged_programs_;  ///< They are not saved either.
  std::string saved_settings_;
  double heard_s_ = 0, captured_s_ = 0, settings_checked_s_ = 0;
};

}  // namespace aliquot::panel
