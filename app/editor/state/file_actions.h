#pragma once

#include "app/editor/state/workspace.h"

namespace aliquot::panel {

// What can be done to the user's own files. Each may open a dialog, and may throw.

void ask_to_rename_preset(Workspace& workspace, const std::filesystem::path& file);
void trash_preset(Workspace& workspace, const std::filesystem::path& file);

/// Brings back workspace.deleted.
void undo_deletion(Workspace& workspace);

/// Opens the file's folder in the desktop's file manager.
void show_in_folder(Workspace& workspace, const std::filesystem::path& file);

}  // namespace aliquot::panel
