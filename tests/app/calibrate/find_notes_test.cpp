#include "design/calibration/input/find_notes.h"

#include <gmock/gmock.h>

#include <cmath>
#include <map>

#include "app/calibration/calibration_job.h"
#include "app/media/sound_file.h"
#include "design/base/input_error.h"
#include "design/base/text_file.h"
#include "design/calibration/input/sfz.h"
#include "tests/app/calibrate/made_notes.h"
#include "tests/support/sandbox.h"

namespace aliquot {
namespace {

using namespace test;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

TEST(NoteNames, GiveKeysLayersAndDynamics) {
  for (const auto& [name, key] : {std::pair{"C#4v8", 61},
                                  {"Ds4_mf", 63},
                                  {"060", 60},
                                  {"eb3_vl2_rr1_1", 51},
                                  {"Guitar2_046_Bb2_1", 46},
                                  {"PianoF♯2", 42},
                                  {"Piano.ff.B0", 23},
                                  {"bb1", 34},
                                  {"note_72_v100", 72},
                                  {"v64-a4", 69}}) {
    EXPECT_THAT(read_name(name).keys, ElementsAre(key)) << name;
  }
  EXPECT_TRUE(read_name("take 33").keys.empty());
  EXPECT_EQ(read_name("C#4v8").layer, 8);
  EXPECT_EQ(read_name("Ds4_mf").velocity, 80);
  EXPECT_FALSE(read_name("P_NoSus_C3_vl2").velocity);
  EXPECT_LT(read_name("A0vL").velocity, read_name("A0vH").velocity);
  EXPECT_EQ(read_name("string3_fret12").fret, 12);
  EXPECT_EQ(read_name("pedalD1").noise, NoiseKind::kPedalDown);
  EXPECT_EQ(read_name("pedalU2").noise, NoiseKind::kPedalUp);
  EXPECT_EQ(read_name("harmLA3").noise, NoiseKind::kDamperFall);
  EXPECT_EQ(read_name("rel40").noise, NoiseKind::kKeyRelease);
}

std::vector<ListedFile> parse_sfz(const std::map<std::string, std::string>& files) {
  return list_from_sfz("/maps/main.sfz",
                       [&](const std::filesystem::path& file) { return files.at(file.filename().string()); });
}

TEST(Sfz, FollowsScopesDefinesAndIncludes) {
  const auto files = parse_sfz({{"main.sfz", R"(<control> default_path=My Samples\ // a comment
      #define $EXT flac
      #define $V 1
      #define $VEL 64
      <global> offset=100 /* <region> sample=no.wav
      */ <group> hivel=$VEL #include "soft.sfz"
      <group> lovel=65 <region> sample=loud c4.$EXT lokey=58 hikey=62 pitch_keycenter=c4 offset=0
      <region> sample=loud c4.$EXT key=70 offset=0
      <group> trigger=release <region> sample=rel.wav key=60
      <group> on_locc64=126 hikey=-1 <region> sample=pedal.wav)"},
                                {"soft.sfz", "<region>sample=soft$V.$EXT key=F#3<region>sample=*sine"}});
  ASSERT_EQ(files.size(), 2);
  EXPECT_EQ(files[0].path, "/maps/My Samples/soft1.flac");
  EXPECT_EQ(files[1].path, "/maps/My Samples/loud c4.flac");
  EXPECT_THAT(files[0].hints.keys, ElementsAre(54));
  EXPECT_THAT(files[1].hints.keys, ElementsAre(60));
  EXPECT_EQ(files[0].first_frame, 100);
  EXPECT_EQ(files[1].hints.velocity, 96);
}

TEST(Sfz, RefusesLoopsBombsAndBadKeys) {
  std::string bomb = "#define $A xxxxxxxx\n";
  for (int i = 0; i < 40; ++i) bomb += "#define $A $A$A\n";
  for (const auto& [text, cause] :
       {std::pair<std::string, std::string>{"#include \"main.sfz\"", "include itself"},
        {bomb, "bytes long"},
        {"\n<region> key=H9", "main.sfz:2: key=h9"}}) {
    EXPECT_THAT(
        [input = text] {
          parse_sfz({{"main.sfz", input}});
        },
        ThrowsMessage<InputError>(HasSubstr(cause)));
  }
}

TEST(FindNotes, TrustsPitchOverANameAndSkipsWhatItCannotUse) {
  const test::ScratchFolder folder;
  write_note(folder / "A0v1.wav", 21);
  write_note(folder / "A0v4.flac", 21);
  write_note(folder / "C3.wav", 60);
  write_note(folder / "top.wav", 108.3);
  write_sound_file(folder / "D4.wav", room_noise(2));
  write_file_atomically(folder / "E4.wav", "not a sound");
  write_file_atomically(folder / "._C3.wav", "a resource fork");
  const FoundNotes found = find_notes({folder.path()}, kSoundFiles);
  ASSERT_THAT(keys_of(found), ElementsAre(21, 21, 60, 108));
  EXPECT_LT(found.sources[0].velocity + 50, found.sources[1].velocity);
  EXPECT_THAT(found.notices, ElementsAre(HasSubstr("skipped D4.wav"), HasSubstr("skipped E4.wav"),
                                         HasSubstr("named C3 but sounds C4"), HasSubstr("loudness")));
}

TEST(FindNotes, MovesATopNoteThatHasItsNeighboursVeryPitch) {
  const test::ScratchFolder folder;
  for (const auto& [name, key] :
       {std::pair{"C4.wav", 60.0}, {"B7_f.wav", 107.45}, {"C8_p.wav", 107.5}, {"C8_f.wav", 108.45}})
    write_note(folder / name, key);
  EXPECT_THAT(keys_of(find_notes({folder.path()}, kSoundFiles)), ElementsAre(60, 107, 107, 108));
}

TEST(FindNotes, ReadsATableWrittenOnWindows) {
  const test::ScratchFolder folder;
  std::filesystem::create_directory(folder / "To\u0308ne");
  write_note(folder / "To\u0308ne/One.wav", 57);
  write_file_atomically(
      folder / "notes.csv",
      "My guitar\r\nFile;Key;Velocity;String;Fret\r\nt\xF6ne\\one.WAV;A3;mf;4;7\r\ngone.wav;60;1;;\r\n");
  const FoundNotes found = find_notes({folder.path()}, kSoundFiles);
  ASSERT_THAT(keys_of(found), ElementsAre(57));
  EXPECT_EQ(found.sources[0].string, 4);
  EXPECT_EQ(found.sources[0].fret, 7);
  EXPECT_THAT(found.notices, ElementsAre(HasSubstr("skipped gone.wav")));
}

TEST(FindNotes, CutsATakeOfAFlatInstrumentAtOnsetsAndReleases) {
  const test::ScratchFolder folder;
  Audio take = room_noise(16);
  for (double start_s = 1;
       const auto& [key, gain] : {std::pair{28, 0.1}, {52, 0.03}, {52, 0.2}, {64, 0.1}, {88, 0.1}}) {
    add_note(take, key - 0.48, start_s, gain, 1.8);
    start_s += 3;
  }
  write_sound_file(folder / "Recording 45.wav", take);
  const FoundNotes found = find_notes({folder / "Recording 45.wav"}, kSoundFiles);
  ASSERT_THAT(keys_of(found), ElementsAre(28, 52, 52, 64, 88));
  EXPECT_LT(2 * found.sources[1].velocity, found.sources[2].velocity);
  for (const NoteSource& source : std::span(found.sources).subspan(1))
    EXPECT_NEAR(source.load().seconds(), 1.8, 0.15) << source.name;
}

TEST(FindNotes, HearsThroughTheNamesOfRealFolders) {
  SKIP_WITHOUT_SHARED("recordings/steel-raw");
  const FoundNotes raw = find_notes({test::shared_path("recordings/steel-raw")}, kSoundFiles);
  ASSERT_THAT(keys_of(raw), ElementsAre(40, 45, 50, 55, 59, 64));
  EXPECT_EQ(raw.sources[0].string, 6);
  std::vector<std::filesystem::path> files;
  for (const std::string name : {"E1", "As2", "D4"})
    files.push_back(test::shared_path("recordings/nylon/" + name + ".flac"));
  const FoundNotes nylon = find_notes(files, kSoundFiles);
  EXPECT_THAT(keys_of(nylon), ElementsAre(40, 58, 74));
  EXPECT_THAT(nylon.notices, Contains(HasSubstr("an octave higher")));
}

TEST(CalibrateCommand, WritesAPresetAndAReportWhoseFileNamesStayText) {
  const test::Sandbox box;
  write_note(box / "<script>C4.wav", 60);
  write_note(box / "C5.wav", 72);
  const auto run = box.run_aliquot({"calibrate", "<script>C4.wav", "C5.wav", "--from", "textbook", "-o",
                                    "mine.yaml", "--report", "r.html"});
  ASSERT_EQ(run->wait(), 0) << run->errors();
  EXPECT_EQ(load_preset((box / "mine.yaml").string()).name, "mine");
  EXPECT_THAT(run->output(), HasSubstr("On 2 keys played as if never recorded"));
  const std::string html = read_text_file(box / "r.html");
  for (const char* part : {"&lt;script&gt;C4.wav", "as if never recorded", "Hold each note", "Inharmonicity",
                           "data:image/png;base64,iVBOR", "data:audio/ogg;base64,T2dnU"})
    EXPECT_THAT(html, HasSubstr(part));
  EXPECT_THAT(html, testing::Not(HasSubstr("<script")));
}

TEST(CalibrateCommand, CancellingOrABadOutputHarmsNothing) {
  const test::ScratchFolder folder;
  write_note(folder / "C5.wav", 72);
  write_file_atomically(folder / "old.yaml", "precious");
  CalibrationJob job{.inputs = {folder / "C5.wav"},
                     .base = "textbook",
                     .output = folder / "old.yaml",
                     .report = folder / "r.html"};
  for (const double stop : {0.0, 0.3, 1.0}) {
    job.progress = [stop](double share, const std::string&) { return share < stop; };
    EXPECT_THROW(run_calibration(job), CalibrationCancelled);
  }
  job.output = job.inputs[0];
  EXPECT_THROW(run_calibration(job), InputError);
  EXPECT_EQ(read_text_file(folder / "old.yaml"), "precious");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder.path()), {}), 2);
}

}  // namespace
}  // namespace aliquot
