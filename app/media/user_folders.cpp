#include "app/media/user_folders.h"

#include <array>
#include <cstdlib>
#include <ctime>
#include <fstream>

namespace aliquot {
namespace {

namespace fs = std::filesystem;

fs::path folder_from(const char* variable, const fs::path& fallback) {
  const char* value = std::getenv(variable);
  return value != nullptr && value[0] == '/' ? value : fallback;
}

fs::path music_folder() {
  constexpr std::string_view kSetting = "XDG_MUSIC_DIR=\"", kHome = "$HOME/";
  std::ifstream file(config_folder().parent_path() / "user-dirs.dirs");
  for (std::string line; std::getline(file, line);) {
    if (!line.starts_with(kSetting)) continue;
    const std::string value = line.substr(kSetting.size(), line.rfind('"') - kSetting.size());
    return home_folder() / (value.starts_with(kHome) ? value.substr(kHome.size()) : value);
  }
  return home_folder() / "Music";
}

}  // namespace

fs::path home_folder() { return folder_from("HOME", "/"); }
fs::path config_folder() { return folder_from("XDG_CONFIG_HOME", home_folder() / ".config") / "aliquot"; }
fs::path state_folder() { return folder_from("XDG_STATE_HOME", home_folder() / ".local/state") / "aliquot"; }
fs::path data_folder() { return folder_from("XDG_DATA_HOME", home_folder() / ".local/share"); }
fs::path usual_takes_folder() { return music_folder() / "Aliquot"; }

std::string short_path(const fs::path& path) {
  const std::string home = home_folder() / "";
  return path.string().starts_with(home) ? "~/" + path.string().substr(home.size()) : path.string();
}

std::string dated_name() {
  const std::time_t now = std::time(nullptr);
  std::tm local{};
  std::array<char, 32> text{};
  std::strftime(text.data(), text.size(), "%Y-%m-%d %H.%M.%S", localtime_r(&now, &local));
  return text.data();
}

}  // namespace aliquot
