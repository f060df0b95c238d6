#include "app/editor/state/actions.h"

#include <fmt/format.h>

#include <algorithm>

#include "app/media/adapt_to_piece.h"
#include "app/media/paths.h"
#include "app/media/render.h"

namespace aliquot::panel {

namespace fs = std::filesystem;

void settle_edits(Workspace& workspace, const Action& proceed) {
  PresetEditor& editor = workspace.session.history;
  if (!editor.has_unsaved_edits()) return proceed();
  const bool is_other_slot = !editor.is_unsaved(editor.active_slot());
  const int slot = is_other_slot ? 1 - editor.active_slot() : editor.active_slot();
  const auto save = [&workspace, proceed, slot] {
    workspace.session.history.choose_slot(slot);
    save_draft(workspace, [&workspace, proceed] { settle_edits(workspace, proceed); });
  };
  const std::string where = is_other_slot ? fmt::format(" in version {}", "AB"[slot]) : "";
  workspace.dialogs.open(
      "Save your changes?",
      Question{
          fmt::format("“{}” has changes{} that are not saved.", workspace.session.title(), where),
          {{"Save…", "Keep them in your preset folder", save}, {"Discard", "Go on without them", proceed}}});
}

void save_draft(Workspace& workspace, const Action& afterwards) {
  const std::string title = workspace.session.title();
  const bool is_own = workspace.session.has_file() && fs::exists(workspace.session.user_file(title));
  const auto accept = [&workspace, afterwards, title, is_own](const std::string& name) {
    const auto write = [&workspace, afterwards, name] {
      workspace.session.save_as(name);
      workspace.list_presets();
      if (afterwards) afterwards();
    };
    if (!fs::exists(workspace.session.user_file(name)) || (is_own && name == title)) return write();
    workspace.dialogs.open("Replace the preset?",
                           Question{fmt::format("You already have one named “{}”.", name),
                                    {{"Replace", "Its old settings are lost", write}}});
  };
  const std::string fresh_name =
      unused_path(workspace.session.user_file(workspace.session.has_file() ? "my-" + title : title)).stem();
  workspace.dialogs.open(
      "Save the preset",
      NameRequest{"It goes into " + short_path(workspace.session.library().user_folder) + ".",
                  is_own ? title : fresh_name, accept});
}

void choose_preset(Workspace& workspace, const std::string& name_or_file) {
  settle_edits(workspace, [&workspace, name_or_file] { workspace.session.load(name_or_file); });
}

void play_piece(Workspace& workspace, const fs::path& file, const std::string& title) {
  std::vector<fs::path>& recent = workspace.settings.recent_pieces;
  const fs::path lasting = fs::absolute(file).lexically_normal();
  std::erase(recent, lasting);
  MidiPiece piece(file);
  if (title.empty()) recent.insert(recent.begin(), lasting);
  if (recent.size() > EditorSettings::kMostRecentPieces) recent.pop_back();
  for (const std::string& warning : piece.warnings()) workspace.session.tell({warning});
  workspace.session.jukebox.load(std::move(piece), title.empty() ? file.stem().string() : title);
  workspace.session.jukebox.play();
}

void export_piece(Workspace& workspace, const MidiPiece& piece, Preset preset, const std::string& name) {
  // The piece's pedal needs none of the corrections that the player's keyboard does.
  for (const auto& [parameter, usual] : KeyboardProfile().values) preset.voicing.set(parameter, usual);
  preset.velocity_curve = workspace.session.player.keyboard.followed_by(preset.velocity_curve);
  const auto accept = [&workspace, piece, preset](const std::string& typed) {
    fs::create_directories(workspace.settings.takes_folder);
    const fs::path output = unused_path(workspace.settings.takes_folder /
                                        (has_sound_file_extension(typed) ? typed : typed + ".wav"));
    const RenderOptions options{.rate_hz = workspace.session.performer().rate_hz()};
    workspace.rendering.start("Exporting", [=, &workspace](const Job::Progress& progress) {
      Preset adapted = preset;
      adapt_to_piece(piece, adapted);
      render_piece(piece, adapted, options, output, std::bind_front(progress, "Exporting"));
      return [&workspace, output] {
        ++workspace.files_version;
        workspace.session.tell({"exported " + short_path(output)});
      };
    });
  };
  workspace.dialogs.open(
      "Export to a sound file",
      NameRequest{.text = fmt::format("It goes into {}. End the name in .wav, .flac, .ogg or .mp3.",
                                      short_path(workspace.settings.takes_folder)),
                  .name = name + ".wav",
                  .accept = accept,
                  .verb = "Export"});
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
