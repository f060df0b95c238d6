#pragma once

#include "app/editor/state/workspace.h"

// What buttons, shortcuts and dropped files set off. Each may open a dialog, and may throw.

namespace aliquot::panel {

/// Runs `proceed` once any unsaved edits have been saved or given up.
void settle_edits(Workspace& workspace, const Action& proceed);

/// Asks for a name and saves the draft among the user's presets.
void save_draft(Workspace& workspace, const Action& afterwards = {});

void choose_preset(Workspace& workspace, const std::string& name_or_file);

/// A piece without a `title` of its own enters the recent files.
void play_piece(Workspace& workspace, const std::filesystem::path& file, const std::string& title = "");

/// Asks for a name and renders in the background, into the takes folder.
void export_piece(Workspace& workspace, const MidiPiece& piece, Preset preset, const std::string& name);

/// Opens the file dialog where it last was.
void browse(Workspace& workspace, const std::string& title, FileRequest request);

/// A filter for FileRequest.
std::function<bool(const std::filesystem::path&)> with_extension(std::vector<std::string> extensions);

bool is_midi_file(const std::filesystem::path& file);
bool is_preset_file(const std::filesystem::path& file);

}  // namespace aliquot::panel
