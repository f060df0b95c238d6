#include "app/editor/state/actions.h"

#include <fmt/core.h>

#include <algorithm>

#include "app/media/adapt_to_piece.h"
#include "app/media/paths.h"
#include "app/media/render.h"

namespace aliquot::panel {
namespace {

namespace fs = std::filesystem;

fs::path user_file(const std::string& name) { return user_preset_folder() / (name + ".yaml"); }

void write_draft(Workspace& workspace, const fs::path& file) {
  Preset preset = workspace.draft().to_preset();
  preset.name = file.stem();
  fs::create_directories(file.parent_path());
  save_preset(preset, file);
  workspace.editor.mark_saved();
  workspace.settings.preset = preset.name;
  workspace.new_name.clear();
  workspace.presets = list_presets();
  workspace.tell({"saved " + short_path(file)});
}

}  // namespace

std::string preset_title(const Workspace& workspace) {
  if (!workspace.new_name.empty()) return workspace.new_name;
  const fs::path chosen = workspace.settings.preset;
  return is_preset_file(chosen) ? chosen.stem() : chosen.filename();
}

void settle_edits(Workspace& workspace, const Action& proceed) {
  PresetEditor& editor = workspace.editor;
  if (!editor.has_unsaved_edits()) return proceed();
  const bool is_other_slot = !editor.is_unsaved(editor.active_slot());
  const int slot = is_other_slot ? 1 - editor.active_slot() : editor.active_slot();
  const auto save = [&workspace, proceed, slot] {
    workspace.editor.choose_slot(slot);
    save_draft(workspace, [&workspace, proceed] { settle_edits(workspace, proceed); });
  };
  const std::string where = is_other_slot ? fmt::format(" in version {}", "AB"[slot]) : "";
  workspace.dialogs.open(
      "Save your changes?",
      Question{
          fmt::format("“{}” has changes{} that are not saved.", preset_title(workspace), where),
          {{"Save…", "Keep them in your preset folder", save}, {"Discard", "Go on without them", proceed}}});
}

void save_draft(Workspace& workspace, const Action& afterwards) {
  const std::string title = preset_title(workspace);
  const bool is_own = workspace.new_name.empty() && fs::exists(user_file(title));
  const auto accept = [&workspace, afterwards, title, is_own](const std::string& name) {
    const auto write = [&workspace, afterwards, name] {
      write_draft(workspace, user_file(name));
      if (afterwards) afterwards();
    };
    if (!fs::exists(user_file(name)) || (is_own && name == title)) return write();
    workspace.dialogs.open("Replace the preset?",
                           Question{fmt::format("You already have one named “{}”.", name),
                                    {{"Replace", "Its old settings are lost", write}}});
  };
  const std::string fresh_name =
      unused_path(user_file(workspace.new_name.empty() ? "my-" + title : title)).stem();
  workspace.dialogs.open("Save the preset",
                         NameRequest{"It goes into " + short_path(user_preset_folder()) + ".",
                                     is_own ? title : fresh_name, accept});
}

void rescue_edits(Workspace& workspace) {
  const std::string title = preset_title(workspace);
  const int active = workspace.editor.active_slot();
  for (const int slot : {1 - active, active}) {
    if (!workspace.editor.is_unsaved(slot)) continue;
    workspace.editor.choose_slot(slot);
    write_draft(workspace, unused_path(user_file(title + "-unsaved")));
    workspace.editor.choose_slot(active);
  }
}

void choose_preset(Workspace& workspace, const std::string& name_or_file) {
  settle_edits(workspace, [&workspace, name_or_file] { workspace.load(name_or_file); });
}

void play_piece(Workspace& workspace, const fs::path& file, const std::string& title) {
  MidiPiece piece(file);
  for (const std::string& warning : piece.warnings()) workspace.tell({warning});
  workspace.jukebox.load(std::move(piece), title.empty() ? file.stem().string() : title);
  workspace.jukebox.play(workspace.draft().voicing);
}

void toggle_recording(Workspace& workspace, fs::path file) {
  Recorder& recorder = workspace.stage().recorder();
  if (recorder.status().is_recording) {
    recorder.stop();
    workspace.tell({"recorded " + short_path(recorder.status().path)});
    return;
  }
  if (!workspace.devices.output)
    throw std::runtime_error("Nothing can be recorded without an audio output: see Devices.");
  if (file.empty()) {
    fs::create_directories(workspace.settings.takes_folder);
    file = workspace.settings.takes_folder / (dated_name() + ".wav");
  }
  workspace.tell({"recording to " + short_path(recorder.start(file, workspace.stage().rate_hz()))});
  workspace.has_clipped = false;
}

void render_take(Workspace& workspace, const fs::path& midi_file, const Preset& preset) {
  fs::create_directories(workspace.settings.takes_folder);
  const fs::path output = unused_path(workspace.settings.takes_folder /
                                      fmt::format("{} {}.wav", midi_file.stem().string(), preset.name));
  const RenderOptions options{workspace.settings.devices.output.rate_hz};
  workspace.rendering.start("Rendering", [=, &workspace](const Job::Progress& progress) {
    const MidiPiece piece(midi_file);
    Preset adapted = preset;
    adapt_to_piece(piece, adapted);
    render_piece(piece, adapted, options, output, std::bind_front(progress, "Rendering"));
    return [&workspace, output] {
      ++workspace.files_version;
      workspace.tell({"rendered " + short_path(output)});
    };
  });
}

void browse(Workspace& workspace, const std::string& title, FileRequest request) {
  if (request.folder.empty()) request.folder = workspace.settings.last_folder;
  request.accept = [&workspace, accept = request.accept](const fs::path& chosen) {
    workspace.settings.last_folder = chosen.parent_path();
    accept(chosen);
  };
  workspace.dialogs.open(title, std::move(request));
}

std::function<bool(const fs::path&)> with_extension(std::vector<std::string> extensions) {
  return [extensions = std::move(extensions)](const fs::path& file) {
    return std::count(extensions.begin(), extensions.end(), lowercase_extension(file)) > 0;
  };
}

bool is_midi_file(const fs::path& file) {
  return with_extension({".mid", ".midi", ".kar", ".rmi", ".smf"})(file);
}
bool is_preset_file(const fs::path& file) { return with_extension({".yaml", ".yml"})(file); }

}  // namespace aliquot::panel
