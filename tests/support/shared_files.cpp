#include "tests/support/shared_files.h"

#include <cstdlib>
#include <stdexcept>

namespace aliquot::test {

std::filesystem::path shared_path(const std::string& relative) {
  return std::filesystem::path(ALIQUOT_SOURCE_DIR) / ".." / "shared" / relative;
}

ScratchFolder::ScratchFolder() {
  std::string pattern = std::filesystem::temp_directory_path() / "aliquot-test-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("cannot create " + pattern);
  path_ = pattern;
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

}  // namespace aliquot::test
