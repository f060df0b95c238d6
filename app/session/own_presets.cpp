#include "app/session/own_presets.h"

#include <fmt/format.h>

#include <algorithm>

#include "design/base/input_error.h"
#include "design/base/text_file.h"
#include "design/preset/yaml_node.h"

namespace aliquot {
namespace {

namespace fs = std::filesystem;

bool leads_to(const PresetLibrary& library, const std::string& name, const fs::path& referrer,
              const fs::path& file) {
  try {
    std::error_code missing;
    return fs::equivalent(library.find(name, referrer), file, missing);
  } catch (const InputError&) {
    return false;
  }
}

/// Empty if it extends none, or is damaged.
std::string extended_by(const fs::path& file) {
  try {
    const std::string text = read_text_file(file);
    if (text.find("extends") == std::string::npos) return "";  // Whole presets are slow to parse.
    return YamlNode::parse(text, file)["extends"].text_or("");
  } catch (const InputError&) {
    return "";
  }
}

void require_no_heirs(const PresetLibrary& library, const fs::path& file) {
  for (const fs::path& other : preset_files_in(library.user_folder)) {
    if (const std::string base = extended_by(other); !base.empty() && leads_to(library, base, other, file)) {
      throw InputError(fmt::format(
          "“{0}” extends “{1}” and needs it. Choose “{0}” and save it first, which makes it stand alone.",
          other.stem().string(), file.stem().string()));
    }
  }
}

}  // namespace

void rename_preset(Session& session, const fs::path& file, const std::string& new_name) {
  require_no_heirs(session.library(), file);
  for (const fs::path& other : preset_files_in(session.library().user_folder)) {
    if (other != file && other.stem() == new_name)
      throw InputError(fmt::format("you have a preset named “{}” already", new_name));
  }
  const bool is_source = leads_to(session.library(), session.source(), {}, file);
  rename_file(file, new_name, file.parent_path());
  std::ranges::replace(session.player.programs, file.stem().string(), new_name);
  if (is_source) session.follow_rename(new_name);
}

TrashedFile delete_preset(Session& session, const fs::path& file, const fs::path& trash) {
  require_no_heirs(session.library(), file);
  const bool is_source = leads_to(session.library(), session.source(), {}, file);
  TrashedFile trashed = move_to_trash(file, trash);
  if (is_source) session.forget_file();
  return trashed;
}

}  // namespace aliquot
