#pragma once

#include "app/editor/state/computer_keys.h"
#include "app/editor/state/editor_settings.h"
#include "app/editor/state/host_parts.h"
#include "app/editor/ui/dialogs.h"
#include "app/session/job.h"
#include "app/session/session.h"
#include "app/session/trash.h"

namespace aliquot::panel {

/// What the views of one editor share, besides the session.
class Workspace {
 public:
  Workspace(Session& edited, EditorSettings first_settings);
  ~Workspace() { computer_keys.release_all(); }

  /// Runs the waiting actions and reads the meters.
  void update();

  /// Runs `action` after the frame. It replaces the error that is shown, by its own if it throws.
  void later(Action action) { actions_.push_back(std::move(action)); }

  const Draft& draft() const { return session.draft(); }
  InstrumentKind kind() const { return session.kind(); }
  void silence();

  /// Why a control that makes sound can do nothing; empty while audio runs.
  std::string no_audio_reason() const { return session.is_running() ? "" : "No audio output is running."; }

  void list_presets() { presets = session.library().list(); }

  Session& session;
  EditorSettings settings;
  HostParts host;
  std::vector<PresetSummary> presets;
  Dialogs dialogs;

  ComputerKeys computer_keys;
  Job rendering;
  int files_version = 0;  ///< Rises whenever a sound or MIDI file has been written or removed.

  std::optional<TrashedFile> deleted;  ///< The latest, which the status line offers to restore.

  Activity activity;
  Meters::Reading meters;  ///< With peaks that fall slowly.
  bool has_clipped = false;
  std::optional<int> marked_key;  ///< A view sets it in each frame to point at a key.

 private:
  void read_meters();

  std::vector<Action> actions_;
  double read_s_ = 0, counted_s_ = 0;
};

}  // namespace aliquot::panel
