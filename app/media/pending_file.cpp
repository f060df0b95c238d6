#include "app/media/pending_file.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <cstring>

namespace aliquot {

PendingFile::PendingFile(const std::filesystem::path& path, bool must_seek) : path_(path) {
  if (is_standard_stream(path)) {
    path_ = "standard output";
    open_stream(fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0), must_seek);
    return;
  }
  struct stat existing {};
  const bool exists = stat(path.c_str(), &existing) == 0;
  if (exists && !S_ISREG(existing.st_mode)) {
    open_stream(open(path.c_str(), O_WRONLY | O_CLOEXEC), must_seek);
    return;
  }
  if (exists) path_ = std::filesystem::canonical(path);  // Replace a link's target, not the link.

  static std::atomic<int> count{0};
  do {
    temporary_ = path_.parent_path() / fmt::format(".aliquot-{}-{}.part", getpid(), count++);
    descriptor_ = open(temporary_.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  } while (descriptor_ < 0 && errno == EEXIST);
  if (descriptor_ < 0) fail();
  if (exists) fchmod(descriptor_, existing.st_mode & 0777);
}

void PendingFile::open_stream(int descriptor, bool must_seek) {
  descriptor_ = descriptor;
  if (descriptor < 0) fail();
  // A file that the shell appends to can be sought in, but not written anywhere but at its end.
  const off_t position = lseek(descriptor, 0, SEEK_CUR);
  const bool is_appended_to = position > 0 || (position == 0 && (fcntl(descriptor, F_GETFL) & O_APPEND) != 0);
  if (!is_appended_to && (position == 0 || !must_seek)) return;
  std::string name = std::filesystem::temp_directory_path() / "aliquot-XXXXXX";
  descriptor_ = mkostemp(name.data(), O_CLOEXEC);
  if (descriptor_ < 0) {
    close(descriptor);
    path_ = name;
    fail();
  }
  unlink(name.c_str());
  stream_ = descriptor;
}

void PendingFile::copy_to_stream() {
  std::array<char, 65536> chunk;
  for (off_t position = 0; const ssize_t count = pread(descriptor_, chunk.data(), chunk.size(), position);) {
    const ssize_t written = count < 0 ? -1 : write(stream_, chunk.data(), count);
    if (written < 0) fail();
    position += written;
  }
}

PendingFile::~PendingFile() {
  close(descriptor_);
  if (stream_ >= 0) close(stream_);
  if (!temporary_.empty()) unlink(temporary_.c_str());
}

void PendingFile::commit() {
  if (stream_ >= 0) copy_to_stream();
  if (temporary_.empty()) return;
  if (fsync(descriptor_) != 0 || rename(temporary_.c_str(), path_.c_str()) != 0) fail();
  temporary_.clear();
}

void PendingFile::fail() const {
  const char* cause = std::strerror(errno);
  throw std::runtime_error(fmt::format("cannot write {}: {}", path_.string(), cause));
}

}  // namespace aliquot
