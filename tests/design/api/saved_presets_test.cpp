#include <gtest/gtest.h>

#include "design/compile/compile.h"
#include "tests/support/saved_files.h"

namespace aliquot::test {
namespace {

TEST(SavedByTheFirstRelease, PresetsOpenWholeAndCompile) {
  for (const char* name : {"piano.yaml", "guitar.yaml"}) {
    SCOPED_TRACE(name);
    const Preset preset = load_preset(saved_by_0_1(name));
    expect_keeps_all_of(saved_by_0_1(name), to_yaml(preset));
    EXPECT_NE(compile(preset, 48000)->instrument, nullptr);
  }
}

}  // namespace
}  // namespace aliquot::test
