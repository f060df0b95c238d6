#include "design/base/code_page.h"

#include <gmock/gmock.h>

#include <cstdlib>
#include <fstream>

#include "design/base/input_error.h"
#include "design/base/mapped_path.h"
#include "design/base/text_file.h"
#include "tests/support/shared_files.h"

namespace aliquot::test {
namespace {

TEST(MappedPath, FindsItsFileWhateverCodePageTheMapIsIn) {
  const ScratchFolder folder;
  std::filesystem::create_directory(folder / "notes");
  for (const auto& [on_disk, in_map] : {std::pair<std::string, std::string>{"Flügel.wav", "Fl\xFCgel.wav"},
                                        {"рояль.wav", "\xF0\xEE\xFF\xEB\xFC.wav"},
                                        {"dźwięk.wav", "d\x9Fwi\xEAk.wav"},
                                        {"ソ、.wav", "\x83\x5C\x81\x41.wav"},  // Half of ソ is a backslash.
                                        {"钢琴.wav", "\xB8\xD6\xC7\xD9.wav"},
                                        {"unconverted \xE0\xE1.wav", "unconverted \xE0\xE1.wav"}}) {
    std::ofstream(folder / "notes" / on_disk) << "x";
    EXPECT_EQ(resolve_mapped_path(folder.path(), decode_text("notes\\" + in_map)),
              folder / "notes" / on_disk);
  }
  EXPECT_EQ(resolve_mapped_path(folder.path(), decode_text("perdu \xE9.wav")), folder / "perdu é.wav");
}

TEST(CodePage, IsWindows1252UnlessTheEnvironmentNamesAnother) {
  const auto refusal = [](const char* cause) {
    return testing::ThrowsMessage<InputError>(testing::HasSubstr(cause));
  };
  EXPECT_EQ(decode_text("\x80 \xE9"), "€ é");
  setenv("ALIQUOT_CODE_PAGE", "CP1251", 1);
  EXPECT_EQ(decode_text("name: \xF0\xEE\xFF\xEB\xFC\r\n"), "name: рояль\n");
  EXPECT_EQ(decode_text("Flügel"), "Flügel");
  setenv("ALIQUOT_CODE_PAGE", "CP932", 1);
  EXPECT_THAT([] { decode_text("\x83"); }, refusal("neither Unicode nor CP932"));
  setenv("ALIQUOT_CODE_PAGE", "klingon", 1);
  EXPECT_THAT([] { decode_text("\xE9"); }, refusal("klingon is not a code page"));
  unsetenv("ALIQUOT_CODE_PAGE");
}

}  // namespace
}  // namespace aliquot::test
