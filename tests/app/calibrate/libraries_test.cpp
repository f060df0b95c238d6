#include <gmock/gmock.h>

#include "design/base/input_error.h"
#include "design/base/text_file.h"
#include "tests/app/calibrate/made_notes.h"
#include "tests/support/sandbox.h"

namespace aliquot::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

void write_notes(const ScratchFolder& folder, const std::vector<std::pair<std::string, int>>& files) {
  for (const auto& [name, key] : files) {
    std::filesystem::create_directories((folder / name).parent_path());
    write_note(folder / name, key);
  }
}

FoundNotes find_variant(const std::filesystem::path& input, const std::string& variant = "") {
  return find_notes({input}, kSoundFiles, {.variant = variant}, {});
}

std::vector<std::string> names_of(const FoundNotes& found) {
  std::vector<std::string> names;
  for (const NoteSource& source : found.sources) names.push_back(source.name);
  return names;
}

TEST(Libraries, OneVariantOfAFolderIsChosenAndNamed) {
  const ScratchFolder folder;
  write_notes(folder, {{"Ambient/a_C4.wav", 60},
                       {"Close/b_C4.wav", 60},
                       {"Close/Sus/c_C4.wav", 60},
                       {"Releases/d_D4.wav", 62}});
  const FoundNotes found = find_variant(folder.path());
  EXPECT_THAT(names_of(found), ElementsAre("b_C4.wav"));
  EXPECT_THAT(found.notices, Contains(HasSubstr("using the variant 'Close' and leaving out 'Ambient'")));
  EXPECT_THAT(names_of(find_variant(folder.path(), "ambient")), ElementsAre("a_C4.wav"));
  EXPECT_EQ(find_variant(folder.path(), "all").sources.size(), 4);
  EXPECT_THAT([&] { find_variant(folder.path(), "far"); },
              ThrowsMessage<InputError>(HasSubstr("only 'Close'")));
}

TEST(Libraries, FoldersOfStrengthsOrRegistersAreNoVariants) {
  const ScratchFolder folder;
  write_notes(folder, {{"bass/soft/C3.wav", 48}, {"bass/loud/C3.wav", 48}, {"treble/loud/C5.wav", 72}});
  const FoundNotes found = find_variant(folder.path());
  ASSERT_THAT(keys_of(found), ElementsAre(48, 48, 72));
  EXPECT_EQ(found.sources[0].velocity, 45);
}

TEST(Libraries, SfzSwitchesControllersCrossfadesAndLostVariables) {
  const ScratchFolder folder;
  write_notes(
      folder,
      {{"s/one.wav", 60}, {"s/two.wav", 60}, {"s/three.wav", 60}, {"s/four.wav", 60}, {"s/five.wav", 64}});
  write_file_atomically(folder / "map.sfz", R"(<control> default_path=$SAMPLES/s/ set_cc1=100
      <global> sw_default=13 key=60
      <region> sw_last=12 sw_label=With a pick sample=three.wav
      <group> sw_last=13 sw_label=Fingers
      <region> locc1=64 xfout_lovel=40 xfout_hivel=80 sample=one.wav
      <region> xfin_lovel=40 xfin_hivel=80 sample=two.wav
      <region> locc67=64 sample=four.wav
      <region> key=92 sample=five.wav)");
  const FoundNotes found = find_variant(folder.path());
  ASSERT_THAT(names_of(found), ElementsAre("one.wav", "two.wav"));
  EXPECT_EQ(found.sources[0].velocity, 40);
  EXPECT_EQ(found.sources[1].velocity, 93.5);
  EXPECT_THAT(names_of(find_variant(folder.path(), "pick")), ElementsAre("three.wav"));
  EXPECT_THAT(names_of(find_variant(folder.path(), "cc67")), ElementsAre("four.wav"));
}

TEST(Libraries, DecentSamplerGroupsGiveLayers) {
  const ScratchFolder folder;
  write_notes(folder, {{"S/x & y.wav", 57}, {"S/z.wav", 57}, {"S/off.wav", 57}});
  write_file_atomically(folder / "p.dspreset", R"(<?xml version="1.0"?><DecentSampler><groups>
      <group loVel="1" hiVel="50"><sample path="S\x &amp; y.wav" rootNote="57"/></group>
      <group><sample path="S/z.wav" rootNote="A3" loVel="101"/></group>
      <group trigger="release"><sample path="S/off.wav" rootNote="57"/></group></groups></DecentSampler>)");
  const FoundNotes found = find_variant(folder.path());
  ASSERT_THAT(names_of(found), ElementsAre("x & y.wav", "z.wav"));
  EXPECT_EQ(found.sources[0].velocity, 35);
  EXPECT_EQ(found.sources[1].velocity, 114);
  write_file_atomically(folder / "p.dspreset", "<DecentSampler>\n<groups></group>");
  EXPECT_THAT([&] { find_variant(folder.path()); },
              ThrowsMessage<InputError>(HasSubstr("p.dspreset:2: its XML")));
}

std::string words16(std::initializer_list<std::size_t> values) {
  std::string bytes;
  for (const std::size_t value : values) bytes += {static_cast<char>(value), static_cast<char>(value >> 8)};
  return bytes;
}

std::string word32(std::size_t value) { return words16({value, value >> 16}); }
std::string riff_chunk(const std::string& name, const std::string& body) {
  return name + word32(body.size()) + body;
}
std::string name20(const std::string& name) { return name + std::string(20 - name.size(), '\0'); }

/// "Piano" has a soft stereo A3, whose right side is half as loud. "Other", a later program, has a mono E4.
std::string made_soundfont() {
  std::string samples, headers;
  for (const auto& [key, gain, type] : {std::tuple{57U, 0.1, 4U}, {57U, 0.05, 2U}, {64U, 0.1, 1U}}) {
    Audio audio = room_noise(1);
    add_note(audio, key, 0, gain);
    headers += name20("note") + word32(samples.size() / 2);
    for (const float sample : audio.channels[0])
      samples += words16({static_cast<std::size_t>(std::lround(32767 * sample))});
    headers += word32(samples.size() / 2) + word32(0) + word32(0) + word32(22050) + words16({key, 0, type});
  }
  const auto preset = [](const std::string& name, std::size_t program, std::size_t bag) {
    return name20(name) + words16({program, 0, bag, 0, 0, 0, 0, 0, 0});
  };
  const std::string tables =
      riff_chunk("phdr", preset("Other", 5, 0) + preset("Piano", 0, 1) + preset("EOP", 0, 2)) +
      riff_chunk("pbag", words16({0, 0, 1, 0, 2, 0})) + riff_chunk("pgen", words16({41, 1, 41, 0, 0, 0})) +
      riff_chunk("inst",
                 name20("a") + words16({0}) + name20("b") + words16({3}) + name20("EOI") + words16({4})) +
      riff_chunk("ibag", words16({0, 0, 1, 0, 2, 0, 3, 0, 4, 0})) +
      riff_chunk("igen", words16({44, 60 << 8, 53, 0, 53, 1, 53, 2, 0, 0})) +
      riff_chunk("shdr", headers + std::string(46, '\0'));
  return riff_chunk("RIFF", "sfbk" + riff_chunk("LIST", "sdta" + riff_chunk("smpl", samples)) +
                                riff_chunk("LIST", "pdta" + tables));
}

TEST(Libraries, ASoundFontGivesItsFirstProgramInStereo) {
  const ScratchFolder folder;
  const std::string bytes = made_soundfont();
  write_file_atomically(folder / "font.sf2", bytes);
  const FoundNotes found = find_variant(folder / "font.sf2");
  ASSERT_THAT(keys_of(found), ElementsAre(57));
  EXPECT_EQ(found.sources[0].velocity, 40);
  const Audio audio = found.sources[0].load();
  ASSERT_EQ(audio.channels.size(), 2);
  EXPECT_NEAR(std::ranges::max(audio.channels[1]) / std::ranges::max(audio.channels[0]), 0.5, 0.02);
  EXPECT_THAT(keys_of(find_variant(folder / "font.sf2", "other")), ElementsAre(64));

  write_file_atomically(folder / "font.sf2", bytes.substr(0, bytes.size() / 2));
  EXPECT_THAT([&] { find_variant(folder / "font.sf2"); }, ThrowsMessage<InputError>(HasSubstr("cut off")));
}

}  // namespace
}  // namespace aliquot::test
