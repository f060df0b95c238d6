#include "app/plugin/core/shipped_files.h"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <mutex>

#include "design/base/input_error.h"
#include "design/base/text_file.h"

namespace aliquot::plugin {
namespace {

namespace fs = std::filesystem;

/// Named after its contents, so that two versions can be installed side by side.
fs::path cache_folder() {
  std::size_t hash = 0;
  for (const ShippedFile& file : shipped_files())
    hash = 31 * hash + std::hash<std::string_view>()(file.bytes);
  const std::string name = fmt::format("aliquot/shipped-{:016x}", hash);
  if (const char* cache = std::getenv("XDG_CACHE_HOME"); cache != nullptr && cache[0] == '/')
    return fs::path(cache) / name;
  if (const char* home = std::getenv("HOME"); home != nullptr && home[0] == '/')
    return fs::path(home) / ".cache" / name;
  throw InputError("there is no home folder");
}

// Each file is compared every time, so a damaged one mends itself. That also spares us waiting for the disk.
void unpack_into(const fs::path& folder) {
  for (const ShippedFile& file : shipped_files()) {
    const fs::path path = folder / file.path;
    std::error_code error;
    if (fs::file_size(path, error) == file.bytes.size() &&
        read_binary_file(path, file.bytes.size()) == file.bytes)
      continue;
    fs::create_directories(path.parent_path());
    const fs::path unfinished = fmt::format("{}.{}", path.string(), getpid());
    if (!(std::ofstream(unfinished, std::ios::binary) << file.bytes << std::flush))
      throw InputError("cannot write " + unfinished.string());
    fs::rename(unfinished, path);
  }
}

struct TemporaryFolder {
  TemporaryFolder() {
    if (mkdtemp(path.data()) == nullptr)
      throw InputError("neither the cache folder nor " + path + " can be written, to unpack the presets");
  }
  ~TemporaryFolder() {
    std::error_code ignored;
    fs::remove_all(path, ignored);
  }

  std::string path = fs::temp_directory_path() / "aliquot-XXXXXX";
};

}  // namespace

const std::vector<std::string>& shipped_preset_names() {
  static const std::vector<std::string> names = [] {
    std::vector<std::string> found;
    for (const ShippedFile& file : shipped_files())
      if (file.path.starts_with("presets/")) found.push_back(fs::path(file.path).stem());
    std::ranges::sort(found);
    return found;
  }();
  return names;
}

PresetLibrary unpacked_library() {
  static std::mutex mutex;
  const std::lock_guard lock(mutex);
  fs::path folder;
  try {
    unpack_into(folder = cache_folder());
  } catch (const std::exception&) {
    static const TemporaryFolder temporary;
    unpack_into(folder = temporary.path);
  }
  return {.user_folder = user_preset_folder(), .shipped_folder = folder / "presets"};
}

}  // namespace aliquot::plugin
