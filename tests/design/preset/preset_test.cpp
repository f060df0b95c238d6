#include "design/preset/preset.h"

#include <gmock/gmock.h>

#include <cstdlib>

#include "design/base/input_error.h"
#include "design/base/text_file.h"
#include "design/compile/compile.h"
#include "design/preset/yaml_node.h"
#include "design/preset/yaml_writer.h"
#include "tests/support/shared_files.h"

namespace aliquot {
namespace {

using namespace std::string_literals;
using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using enum Parameter;

template <typename Action>
std::string error_of(Action action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "no error";
}

std::string preset_error(const std::string& text) {
  return error_of([&] { parse_preset(text, "my.yaml"); });
}

TEST(TextFile, EveryEncodingReadsTheSame) {
  for (const std::string& bytes : {"é€\nb"s, "\xEF\xBB\xBFé€\r\nb"s, "\xE9\x80\rb\x1A"s,
                                   "\xFF\xFE\xE9\0\xAC\x20\r\0\n\0b\0"s, "\0\xE9\x20\xAC\0\n\0b"s})
    EXPECT_EQ(decode_text(bytes), "é€\nb");
  EXPECT_EQ(decode_text("\xFF\xFE\x34\xD8\x1E\xDD"), "𝄞");
}

TEST(TextFile, NumbersAreWholeAndFinite) {
  EXPECT_EQ(parse_number(" +1.5e3 "), 1500);
  for (const char* text : {"", "1,5", "nan", "inf", "1e999", "2x", "+-1"})
    EXPECT_FALSE(parse_number(text)) << text;
}

TEST(TextFile, WritesThroughLinksAndNamesFailures) {
  const test::ScratchFolder folder;
  write_file_atomically(folder / "real", "old");
  std::filesystem::create_symlink("real", folder / "link");
  write_file_atomically(folder / "link", "newer");
  EXPECT_EQ(read_text_file(folder / "real"), "newer");
  EXPECT_THAT(error_of([&] { read_text_file(folder / "real", 4); }), HasSubstr("larger than"));
  EXPECT_THAT(error_of([&] { write_file_atomically(folder / "no/file", ""); }), HasSubstr("No such file"));
  EXPECT_THAT(error_of([&] { read_text_file(folder.path()); }), HasSubstr("directory"));
}

TEST(Yaml, AnyTextSurvivesWritingAndReading) {
  for (const char* text : {"plain", "", "a: b #c", "null", "~", " padded ", "two\nlines", "ends\n\nthus\n",
                           "\n x\n\n", "\"\\\t\x01", "- ü", "a: |\n  inner\n", "x\n \n", "#a\n  b\n"}) {
    YamlWriter writer;
    writer.begin_list("list");
    writer.begin_item();
    writer.text("text", text);
    writer.number("next", 1);
    writer.end();
    writer.end();
    const YamlNode item = YamlNode::parse(writer.str(), "t")["list"].items().at(0);
    EXPECT_EQ(item["text"].text(), text);
    EXPECT_EQ(item["next"].number(), 1);
  }
}

TEST(Yaml, TablesTakeColumnsInAnyOrderAndPointAtBadCells) {
  const std::vector<YamlColumn> columns{{"hz", 0, 100}, {"gain"}, {"phase", -4, 4, 0.5}};
  const auto table = [&](const std::string& rows) {
    return YamlNode::parse("a:\n  b: |\n    gain hz\n" + rows, "t")["a"]["b"].table(columns);
  };
  EXPECT_THAT(table("    1 2 # remark\n\n    3 4\n").cells, ElementsAre(2, 1, 0.5, 4, 3, 0.5));
  EXPECT_THAT(error_of([&] { table("    1 2\n    3 400\n"); }),
              HasSubstr("t:5: a.b: column hz: 400 is above"));
  EXPECT_THAT(error_of([&] { table("    1\n"); }), HasSubstr("t:4: a.b: the row has 1 values"));
}

TEST(Yaml, NestingAndAliasesAreLimited) {
  std::string laughs = "a0: &a0 [x, x]\n";
  for (int level = 1; level < 30; ++level) {
    const std::string self = "a" + std::to_string(level), below = "*a" + std::to_string(level - 1);
    laughs += self + ": &" + self + " [" + below + ", " + below + ", " + below + "]\n";
  }
  EXPECT_THAT(preset_error(laughs), HasSubstr("too many values or aliases"));
  EXPECT_THAT(preset_error("a: " + std::string(5000, '[')), HasSubstr("nested"));
  EXPECT_THAT(preset_error("a: &a [*a]"), HasSubstr("alias"));
  EXPECT_EQ(YamlNode::parse("a: &x 3\nb: *x", "t")["b"].number(), 3);
}

TEST(Parameters, TableIsInOrderAndTextAndPositionsRoundTrip) {
  ASSERT_EQ(parameter_table().size(), kParameterCount);
  for (const ParameterInfo& row : parameter_table()) {
    EXPECT_EQ(&info(row.id), &row) << row.name;
    EXPECT_EQ(find_parameter(row.name), row.id);
    for (const double value : {row.minimum, row.default_value, row.maximum}) {
      EXPECT_EQ(row.parse(row.format(value)), value);
      EXPECT_NEAR(row.from_position(row.to_position(value)), value, 1e-9);
    }
  }
}

TEST(Parameters, ReferencePageIsCurrent) {
  const std::filesystem::path page = ALIQUOT_SOURCE_DIR "/docs/parameters.md";
  if (std::getenv("ALIQUOT_UPDATE_DOCS") != nullptr)
    write_file_atomically(page, parameter_reference_markdown());
  EXPECT_EQ(read_text_file(page), parameter_reference_markdown())
      << "run this test with ALIQUOT_UPDATE_DOCS=1";
}

TEST(Parameters, PerKeySettingsTouchOnlyTheirKeysAndCombineWithTheWhole) {
  Voicing voicing;
  for (const char* setting : {"decay@C4=2", "decay = 0.5", "level_db@A0..41=-10..0", "level_db=1"})
    voicing.apply(setting);
  EXPECT_THAT((std::array{voicing.get(kDecay, 59), voicing.get(kDecay, 60), voicing.get(kDecay, 61)}),
              ElementsAre(0.5, 1, 0.5));
  EXPECT_THAT((std::array{voicing.get(kLevelDb, 21), voicing.get(kLevelDb, 31), voicing.get(kLevelDb, 90)}),
              ElementsAre(-9, -4, 1));
  Voicing drier = voicing;
  drier.apply("room_db=off");
  EXPECT_EQ(drier.gain(kRoomDb), 0);
  EXPECT_TRUE(drier.same_instrument(voicing));
  EXPECT_FALSE(drier.same_instrument({}));
}

TEST(Parameters, BadSettingsSayWhatIsAllowed) {
  const auto error = [](const char* setting) { return error_of([&] { Voicing().apply(setting); }); };
  EXPECT_THAT(error("hamer_hardness=1"), HasSubstr("did you mean 'hammer_hardness'"));
  EXPECT_THAT(error("decay=9"), HasSubstr("0.1 to 4"));
  EXPECT_THAT(error("decay"), HasSubstr("NAME=VALUE"));
  EXPECT_THAT(error("transpose=1.5"), HasSubstr("whole number"));
  EXPECT_THAT(error("volume_db@60=1"), HasSubstr("key by key"));
  EXPECT_THAT(error("decay@H2=1"), HasSubstr("not a key"));
}

TEST(Preset, ErrorsNameFileLineAndField) {
  EXPECT_THAT(preset_error("extends: grand\nparameters:\n  decay: slow\n"),
              HasSubstr("my.yaml:3: parameters.decay: 'slow'"));
  EXPECT_THAT(preset_error("extends: grand\nparamters: {}\n"),
              AllOf(HasSubstr("my.yaml:2"), HasSubstr("'parameters'")));
  EXPECT_THAT(preset_error("extends: grand\nname: a\nname: b\n"),
              HasSubstr("my.yaml:3: name: is given twice"));
  EXPECT_THAT(preset_error("format: 2\nnovelty: 1\n"), HasSubstr("needs a newer"));
  EXPECT_THAT(preset_error("format: 1\n"), HasSubstr("piano: is missing"));
  EXPECT_THAT(preset_error("extends: grant\n"), AllOf(HasSubstr("my.yaml:1: extends"), HasSubstr("grand")));
  EXPECT_THAT(preset_error("format: 1\nname: [a\nkind: piano\n"), HasSubstr("my.yaml:"));
  EXPECT_THAT(preset_error("extends: grand\nparameters:\n\tdecay: 2\n"), HasSubstr("not tabs"));
  EXPECT_THAT(preset_error(""), HasSubstr("empty"));
}

TEST(Preset, ExtendsMergesParametersAndRefusesCircles) {
  const test::ScratchFolder folder;
  write_file_atomically(folder / "grand.yaml",
                        "extends: grand\nparameters: {decay: 2, stiffness: 3}\ntuning: young\n");
  write_file_atomically(folder / "mine.yaml",
                        "extends: grand\nparameters: {decay: 0.5}\nper_key:\n  level_db: {C2: -6, C4: 0}\n");
  const Preset preset = load_preset(folder / "mine.yaml");
  EXPECT_EQ(preset.name, "mine");
  EXPECT_EQ(preset.tuning.name, "young");
  EXPECT_EQ(preset.voicing.get(kDecay), 0.5);
  EXPECT_EQ(preset.voicing.get(kStiffness), 3);
  EXPECT_EQ(preset.voicing.get(kLevelDb, 48), preset.voicing.get(kLevelDb) - 3);
  EXPECT_FALSE(preset.piano.notes.empty());
  write_file_atomically(folder / "grand.yaml", "extends: mine.yaml\n");
  EXPECT_THAT(error_of([&] { load_preset(folder / "mine.yaml"); }), HasSubstr("circle"));
}

TEST(Preset, SavingKeepsEverythingAndUserPresetsAreFound) {
  const test::ScratchFolder folder;
  setenv("XDG_DATA_HOME", folder.path().c_str(), 1);
  std::filesystem::create_directories(user_preset_folder());
  write_file_atomically(folder / "third.scl", "! a comment\n\n1\n 5/4\n");
  Preset preset = load_preset("grand");
  for (const char* setting : {"decay@30..40=0.123456789", "temperament_root=f#", "pedal_invert=on"})
    preset.voicing.apply(setting);
  preset.tuning.choose(folder / "third.scl");
  preset.velocity_curve = {{64, 90}};
  save_preset(preset, user_preset_folder() / "mein Flügel.yaml");
  write_file_atomically(user_preset_folder() / "broken.yaml", "[");

  const Preset loaded = load_preset("mein Flügel");
  EXPECT_TRUE(loaded.voicing == preset.voicing && loaded.tuning == preset.tuning);
  EXPECT_TRUE(to_yaml(loaded) == to_yaml(preset));
  EXPECT_EQ(compile_settings(loaded)->midi.velocity_curve[64], 90);
  EXPECT_EQ(compile_settings(loaded)->midi.velocity_curve[1], 1);
  const std::vector<PresetSummary> listed = list_presets();
  for (const PresetSummary& entry : listed)
    EXPECT_EQ(entry.error.empty(), entry.name != "broken") << entry.error;
  EXPECT_EQ(std::ranges::count(listed, false, &PresetSummary::is_shipped), 2);
  unsetenv("XDG_DATA_HOME");
}

}  // namespace
}  // namespace aliquot
