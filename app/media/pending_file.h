#pragma once

#include <filesystem>

namespace aliquot {

/// A hidden file beside `path` that takes its place on commit() and is removed otherwise. A device such as
/// /dev/null is written directly.
class PendingFile {
 public:
  explicit PendingFile(const std::filesystem::path& path);
  ~PendingFile();
  PendingFile(const PendingFile&) = delete;
  PendingFile& operator=(const PendingFile&) = delete;

  int descriptor() const { return descriptor_; }
  void commit();

 private:
  [[noreturn]] void fail() const;

  std::filesystem::path path_, temporary_;
  int descriptor_ = -1;
};

}  // namespace aliquot
