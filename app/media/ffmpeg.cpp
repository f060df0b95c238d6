#include "app/media/ffmpeg.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <vector>

#include "app/media/paths.h"
#include "design/base/input_error.h"
#include "design/base/text_file.h"

namespace aliquot {
namespace {

TemporaryFile nameless_file() {
  TemporaryFile file(std::tmpfile(), std::fclose);
  if (!file) throw InputError(fmt::format("cannot make a temporary file: {}", std::strerror(errno)));
  return file;
}

std::string first_line_of(std::FILE* file) {
  std::array<char, 300> line{};
  if (std::fseek(file, 0, SEEK_SET) != 0 || std::fgets(line.data(), line.size(), file) == nullptr)
    return "it gave no reason";
  return std::string(trim(line.data()));
}

}  // namespace

bool has_ffmpeg_extension(const std::filesystem::path& path) {
  static constexpr std::array kExtensions = {".m4a", ".aac", ".amr", ".wma", ".3gp", ".3gpp", ".mp4",
                                             ".m4v", ".mov", ".mkv", ".mka", ".avi", ".webm"};
  return std::ranges::count(kExtensions, lowercase_extension(path)) > 0;
}

TemporaryFile decode_with_ffmpeg(const std::filesystem::path& path, std::size_t most_samples) {
  constexpr std::size_t kSpareBytes = 1 << 16;
  TemporaryFile sound = nameless_file();
  const TemporaryFile errors = nameless_file();
  // Without "file:" a name with a colon is taken for an address; the whitelist keeps a playlist off the
  // network.
  std::vector<std::string> words{"ffmpeg", "-nostdin", "-v", "error", "-protocol_whitelist", "file"};
  words.insert(words.end(), {"-i", "file:" + path.string(), "-vn", "-c:a", "pcm_f32be", "-f", "au"});
  words.insert(words.end(), {"-fs", std::to_string(sizeof(float) * most_samples + kSpareBytes), "pipe:1"});
  std::vector<char*> arguments;
  for (std::string& word : words) arguments.push_back(word.data());
  arguments.push_back(nullptr);

  posix_spawn_file_actions_t redirections;
  posix_spawn_file_actions_init(&redirections);
  posix_spawn_file_actions_adddup2(&redirections, fileno(sound.get()), STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&redirections, fileno(errors.get()), STDERR_FILENO);
  posix_spawn_file_actions_addopen(&redirections, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  pid_t child = 0;
  const int error = posix_spawnp(&child, arguments[0], &redirections, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&redirections);
  if (error == ENOENT) {
    throw InputError(
        fmt::format("{}: install ffmpeg to read {} files (sudo apt install ffmpeg), or convert it to WAV",
                    path.string(), lowercase_extension(path)));
  }
  if (error != 0)
    throw InputError(fmt::format("{}: cannot run ffmpeg: {}", path.string(), std::strerror(error)));
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  if (status != 0 || lseek(fileno(sound.get()), 0, SEEK_SET) != 0) {
    throw InputError(
        fmt::format("{}: ffmpeg finds no sound in it ({})", path.string(), first_line_of(errors.get())));
  }
  return sound;
}

}  // namespace aliquot
