#include <gmock/gmock.h>

#include <fstream>

#include "app/session/own_presets.h"
#include "design/base/input_error.h"
#include "design/base/text_file.h"
#include "tests/support/shared_files.h"

namespace aliquot {
namespace {

namespace fs = std::filesystem;

TEST(Trash, KeepsTwoFilesOfOneNameAndRestoresWithoutReplacing) {
  const test::ScratchFolder folder;
  const fs::path file = folder / "é take.wav";
  std::ofstream(file) << "first";
  const TrashedFile first = move_to_trash(file, folder / "Trash");
  std::ofstream(file) << "second";
  const TrashedFile second = move_to_trash(file, folder / "Trash");
  EXPECT_FALSE(fs::exists(file));
  EXPECT_THAT(read_text_file(first.note), testing::HasSubstr("/%C3%A9%20take.wav\nDeletionDate=2"));
  EXPECT_EQ(restore(second), file);
  EXPECT_EQ(read_text_file(restore(first)), "first");
  EXPECT_EQ(read_text_file(file), "second");
  EXPECT_THROW(move_to_trash(folder / "missing.wav", folder / "Trash"), InputError);
  EXPECT_TRUE(fs::is_empty(folder / "Trash/info"));
}

TEST(OwnPresets, AreRenamedAndDeletedWithoutLosingAnything) {
  const test::ScratchFolder folder;
  std::ofstream(folder / "mine.yaml") << "extends: textbook-guitar\n";
  std::ofstream(folder / "heir.yaml") << "extends: mine\n";
  Session session({.library = {folder.path(), ALIQUOT_SOURCE_DIR "/presets"}, .source = "heir"});
  EXPECT_THROW(rename_preset(session, folder / "mine.yaml", "other"), InputError);
  EXPECT_THROW(delete_preset(session, folder / "mine.yaml", folder / "Trash"), InputError);
  EXPECT_THROW(rename_preset(session, folder / "heir.yaml", "mine"), InputError);

  rename_preset(session, folder / "heir.yaml", "parlour");
  EXPECT_EQ(session.title(), "parlour");
  const TrashedFile trashed = delete_preset(session, folder / "parlour.yaml", folder / "Trash");
  EXPECT_TRUE(session.history.has_unsaved_edits());
  EXPECT_EQ(session.library().load(session.source()).kind, InstrumentKind::kGuitar)
      << "the next start finds a preset";
  restore(trashed);
  EXPECT_NO_THROW(session.load("parlour"));
}

}  // namespace

}  // namespace aliquot
