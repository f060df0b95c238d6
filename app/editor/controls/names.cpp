#include "app/editor/controls/names.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "app/editor/ui/text.h"

namespace aliquot::panel {
namespace {

constexpr std::array kPitchNames = {"C", "C♯", "D", "E♭", "E", "F", "F♯", "G", "A♭", "A", "B♭", "B"};

struct TuningName {
  std::string_view name, label, summary;
};
constexpr std::array<TuningName, 12> kTuningNames = {{
    {"concert", "Concert", "Equal semitones. On a piano the octaves are widened, as a tuner would."},
    {"equal", "Equal", "Equal semitones and exact octaves."},
    {"recorded", "As recorded", "The pitches of the instrument that was measured."},
    {"pythagorean", "Pythagorean", "Eleven pure fifths, wide thirds, and one wolf fifth."},
    {"just", "Just intonation", "Pure thirds and fifths in the chords nearest to the root."},
    {"meantone", "Quarter-comma meantone", "Pure major thirds in the near keys, and one wolf fifth."},
    {"silbermann", "Silbermann", "A milder meantone, with fifths a sixth of a comma narrow."},
    {"werckmeister3", "Werckmeister III", "Four narrow fifths and eight pure. Every key can be played."},
    {"kirnberger3", "Kirnberger III", "A pure third on the root. Every key can be played."},
    {"vallotti", "Vallotti", "Six narrow fifths from F to B, and six pure."},
    {"young", "Young II", "Six narrow fifths from C to F♯, and six pure."},
    {"kellner", "Kellner", "Five narrow fifths and seven pure."},
}};

std::string spelled_out(std::string_view name) {
  constexpr std::array<std::pair<std::string_view, const char*>, 8> kSpellings = {
      {{"drop-d", "Drop D"},
       {"dadgad", "DADGAD"},
       {"open-g", "Open G"},
       {"open-d", "Open D"},
       {"open-e", "Open E"},
       {"high-first", "High first"},
       {"low-first", "Low first"},
       {"honky-tonk", "Honky-tonk"}}};
  for (const auto& [plain, spelling] : kSpellings) {
    if (plain == name) return spelling;
  }
  std::string words(name);
  std::ranges::replace(words, '-', ' ');
  return capitalised(words);
}

}  // namespace

std::string note_label(int key) { return kPitchNames[key % 12] + std::to_string(key / 12 - 1); }

std::string value_text(const ParameterInfo& row, double value) {
  if (row.id == Parameter::kTemperamentRoot) return kPitchNames.at(static_cast<std::size_t>(value));
  if (row.taper == Taper::kChoice) return spelled_out(row.format(value));
  if (row.minimum == kOffDb && value == kOffDb) return "Off";
  if (row.id == Parameter::kChannel && value == 0) return "All";
  if (row.id == Parameter::kCapo) return value == 0 ? "None" : fmt::format("Fret {}", value);
  const bool is_whole = row.taper == Taper::kInteger || (row.unit != "dB" && row.unit != "cents" &&
                                                         row.id != Parameter::kA4Hz && row.maximum > 100);
  const int decimals = is_whole ? 0 : row.maximum - row.minimum > 20 ? 1 : 2;
  const std::string_view word = row.unit == "semitones" && std::abs(value) == 1 ? "semitone" : row.unit;
  const std::string unit = word == "x" ? "×" : word.empty() ? "" : fmt::format(" {}", word);
  return fmt::format("{}{:.{}f}{}", value < 0 ? "−" : "", std::abs(value), decimals, unit);
}

std::string tuning_label(std::string_view name) {
  const auto found = std::ranges::find(kTuningNames, name, &TuningName::name);
  return std::string(found == kTuningNames.end() ? name : found->label);
}

std::string tuning_summary(const Tuning& tuning) {
  const auto found = std::ranges::find(kTuningNames, tuning.name, &TuningName::name);
  if (!tuning.scale.empty() || found == kTuningNames.end())
    return "A Scala scale, which is saved inside the preset.";
  return std::string(found->summary);
}

std::string preset_label(const PresetSummary& preset) {
  return preset.is_shipped ? spelled_out(preset.name) : preset.name;
}

}  // namespace aliquot::panel
