#pragma once

#include <gtest/gtest.h>

#include <filesystem>
#include <string>

namespace aliquot::test {

/// A path in the folder of third-party recordings and MIDI files that may lie beside the checkout.
std::filesystem::path shared_path(const std::string& relative);

/// A new empty folder that is removed with the object.
class ScratchFolder {
 public:
  ScratchFolder();
  ~ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;

  std::filesystem::path operator/(const std::string& name) const { return path_ / name; }
  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

}  // namespace aliquot::test

#define SKIP_WITHOUT_SHARED(relative)                                 \
  if (!std::filesystem::exists(aliquot::test::shared_path(relative))) \
  GTEST_SKIP() << "needs ../shared/" << (relative)
