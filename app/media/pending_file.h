#pragma once

#include <filesystem>

namespace aliquot {

inline bool is_standard_stream(const std::filesystem::path& path) {
  return path == "-" || path == "/dev/stdout" || path == "/dev/stdin";
}

/// A hidden file beside `path` that takes its place on commit() and is removed otherwise. A device such as
/// /dev/null, a pipe, or "-" for standard output is written directly.
class PendingFile {
 public:
  /// With `must_seek`, what is meant for a pipe waits in a temporary file until commit().
  explicit PendingFile(const std::filesystem::path& path, bool must_seek = false);
  ~PendingFile();
  PendingFile(const PendingFile&) = delete;
  PendingFile& operator=(const PendingFile&) = delete;

  int descriptor() const { return descriptor_; }
  void commit();

 private:
  void open_stream(int descriptor, bool must_seek);
  void copy_to_stream();
  [[noreturn]] void fail() const;

  std::filesystem::path path_, temporary_;
  int descriptor_ = -1;
  int stream_ = -1;  ///< Where descriptor_ is copied to, if anywhere.
};

}  // namespace aliquot
