// Where a session's instrument comes from and goes to: presets' files, and hosts' projects.

#include <algorithm>
#include <utility>

#include "app/media/paths.h"
#include "app/media/user_folders.h"
#include "app/session/session.h"

namespace aliquot {

namespace fs = std::filesystem;

// A file must be found again from another working folder.
std::string Session::lasting_name(const std::string& name_or_file) {
  std::error_code ignored;
  return fs::is_regular_file(name_or_file, ignored) ? fs::absolute(name_or_file).string() : name_or_file;
}

std::string Session::title() const {
  if (!has_file()) return adopted_name_;
  const fs::path chosen = source_;
  const std::string extension = lowercase_extension(chosen);
  return extension == ".yaml" || extension == ".yml" ? chosen.stem() : chosen.filename();
}

void Session::load(const std::string& name_or_file) {
  history = PresetEditor(Draft(library_.load(name_or_file)));
  source_ = lasting_name(name_or_file);
  adopted_name_.clear();
}

void Session::adopt(Preset preset) {
  adopted_name_ = preset.name.empty() ? "untitled" : preset.name;
  history = PresetEditor(Draft(std::move(preset)), /*is_saved=*/false);
}

fs::path Session::user_file(const std::string& name) const { return library_.user_folder / (name + ".yaml"); }

void Session::save_as(const std::string& name) {
  Preset preset = draft().to_preset();
  preset.name = name;
  fs::create_directories(library_.user_folder);
  save_preset(preset, user_file(name));
  history.mark_saved();
  source_ = name;
  adopted_name_.clear();
  tell({"saved " + short_path(user_file(name))});
}

void Session::forget_file() {
  if (has_file()) {
    adopted_name_ = title();
    history.mark_unsaved();
  }
  const std::vector<PresetSummary> presets = library_.list();
  const auto like = std::ranges::find_if(
      presets, [this](const PresetSummary& each) { return each.is_shipped && each.kind == kind(); });
  if (like != presets.end()) source_ = like->name;
}

void Session::rescue_edits() {
  const std::string name = title() + "-unsaved";
  const int active = history.active_slot();
  for (const int slot : {1 - active, active}) {
    if (!history.is_unsaved(slot)) continue;
    history.choose_slot(slot);
    save_as(unused_path(user_file(name)).stem());
    history.choose_slot(active);
  }
}

SavedSession Session::save() const {
  return {.draft = draft(),
          .source = source_,
          .title = title(),
          .is_in_its_file = has_file() && !history.is_unsaved(history.active_slot()),
          .player = player};
}

void Session::restore(SavedSession saved) {
  try {
    saved.is_in_its_file = saved.is_in_its_file && fs::is_regular_file(library_.find(saved.source));
  } catch (const std::exception&) {
    saved.is_in_its_file = false;
  }
  history = PresetEditor(saved.draft, saved.is_in_its_file);
  source_ = saved.source;
  adopted_name_ = saved.is_in_its_file ? "" : saved.title.empty() ? "untitled" : saved.title;
  player = std::move(saved.player);
  for (int controller = 0; controller < std::ssize(controller_values_); ++controller)
    performer_->reserve_controller(controller, player.learned.contains(controller));
  follow_draft(Change::kSynth);
}

}  // namespace aliquot
