#include "app/editor/state/file_actions.h"

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include "app/session/own_presets.h"

namespace aliquot::panel {

namespace fs = std::filesystem;

void ask_to_rename_preset(Workspace& workspace, const fs::path& file) {
  const auto accept = [&workspace, file](const std::string& name) {
    rename_preset(workspace.session, file, name);
    workspace.list_presets();
  };
  workspace.dialogs.open(
      "Rename the preset",
      NameRequest{.text = short_path(file), .name = file.stem(), .accept = accept, .verb = "Rename"});
}

void trash_preset(Workspace& workspace, const fs::path& file) {
  workspace.deleted = delete_preset(workspace.session, file);
  workspace.list_presets();
  workspace.session.tell({"moved " + file.filename().string() + " to the trash"});
}

void undo_deletion(Workspace& workspace) {
  const std::optional<TrashedFile> deleted = std::exchange(workspace.deleted, std::nullopt);
  if (!deleted) return;
  workspace.session.tell({"restored " + short_path(restore(*deleted))});
  workspace.list_presets();
  ++workspace.files_version;
}

void show_in_folder(Workspace& workspace, const fs::path& file) {
  // The shell leaves the file manager running on its own, so there is no child to wait for.
  std::string shell = "sh", flag = "-c", folder = fs::absolute(file).parent_path();
  std::string script =
      R"(command -v xdg-open >/dev/null || exit 1; xdg-open "$0" </dev/null >/dev/null 2>&1 &)";
  const std::array<char*, 5> words = {shell.data(), flag.data(), script.data(), folder.data(), nullptr};
  pid_t child = 0;
  int status = 0;
  const bool has_started = posix_spawn(&child, "/bin/sh", nullptr, nullptr, words.data(), environ) == 0;
  if (has_started) waitpid(child, &status, 0);
  if (!has_started || status != 0) {
    throw std::runtime_error(
        "No file manager can be started without xdg-open (package xdg-utils). The file is in " +
        short_path(folder));
  }
  workspace.session.tell({"showing " + short_path(folder)});
}

}  // namespace aliquot::panel
