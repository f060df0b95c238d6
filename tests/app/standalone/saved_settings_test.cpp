#include <gtest/gtest.h>

#include "app/standalone/settings.h"
#include "tests/support/saved_files.h"
#include "tests/support/shared_files.h"

namespace aliquot::panel {
namespace {

TEST(SavedByTheFirstRelease, SettingsOpenWhole) {
  const test::ScratchFolder folder;  // Settings that do not open are moved aside.
  std::filesystem::copy_file(test::saved_by_0_1("settings.yaml"), folder / "settings.yaml");
  const LoadedSettings loaded = load_settings(folder / "settings.yaml");
  EXPECT_EQ(loaded.notice, "");
  test::expect_keeps_all_of(test::saved_by_0_1("settings.yaml"), to_yaml(loaded.settings));
}

}  // namespace
}  // namespace aliquot::panel
