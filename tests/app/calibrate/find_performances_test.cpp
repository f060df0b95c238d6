#include "app/calibration/find_performances.h"

#include <gmock/gmock.h>

#include "app/media/midi_writer.h"
#include "app/media/sound_file.h"
#include "design/base/input_error.h"
#include "design/base/text_file.h"
#include "tests/support/shared_files.h"

namespace aliquot {
namespace {

void write_pair(const std::filesystem::path& sound, const std::string& midi_extension, int notes) {
  std::filesystem::create_directories(sound.parent_path());
  write_sound_file(sound, {16000, {std::vector<float>(100, 0.1F)}}, SampleFormat::kFloat32);
  std::vector<Cue> cues;
  for (int i = 0; i < notes; ++i)
    cues.insert(cues.end(), {{1.0 * i, {0x90, 60, 80}}, {i + 0.5, {0x80, 60, 0}}});
  if (notes > 0)
    write_file_atomically(std::filesystem::path(sound).replace_extension(midi_extension),
                          encode_midi_file(cues));
}

TEST(FindPerformances, PartsPlayingFromSingleNotesWhereverTheyLie) {
  const test::ScratchFolder folder;
  write_pair(folder / "all/music/waltz.wav", ".MID", 30);
  write_pair(folder / "all/notes/C4.wav", ".mid", 1);
  write_pair(folder / "all/A2.wav", "", 0);
  const SortedInputs sorted = find_performances({folder / "all", folder / "all/music/waltz.MID"});
  ASSERT_EQ(sorted.performances.size(), 1);
  EXPECT_EQ(sorted.performances[0].name, "waltz.wav");
  EXPECT_EQ(sorted.performances[0].messages.size(), 60);
  EXPECT_EQ(sorted.performances[0].load().frames(), 100);
  EXPECT_THAT(sorted.notes, testing::ElementsAre(folder / "all/A2.wav", folder / "all/notes"));
  EXPECT_THAT(find_performances({folder / "all/notes"}).notes, testing::ElementsAre(folder / "all/notes"));
}

TEST(FindPerformances, NamesDamagedMidiAndMidiWithoutARecording) {
  const test::ScratchFolder folder;
  write_pair(folder / "waltz.wav", "", 0);
  for (const char* name : {"waltz.mid", "alone.mid"}) write_file_atomically(folder / name, "no MIDI");
  EXPECT_THAT(find_performances({folder / "waltz.wav"}).notices,
              testing::ElementsAre(testing::HasSubstr("waltz.wav: skipped")));
  EXPECT_THROW(find_performances({folder / "alone.mid"}), InputError);
}

}  // namespace
}  // namespace aliquot
