#include "app/cli/fit_command.h"

#include <fmt/format.h>

#include <algorithm>

#include "app/media/paths.h"
#include "app/media/sound_file.h"
#include "design/base/input_error.h"
#include "design/base/text_file.h"
#include "design/fit/measurement_tables.h"

namespace aliquot {
namespace {

/// Returns the inputs' names. A measurement may be the only copy, so no output may replace one.
std::string check_paths(const std::vector<Flag>& flags) {
  std::vector<std::filesystem::path> inputs, outputs;
  for (const Flag& flag : flags) {
    const auto* path = std::get_if<std::filesystem::path*>(&flag.target);
    if (path != nullptr && !(*path)->empty())
      (flag.value_name.starts_with("OUT.") ? outputs : inputs).push_back(**path);
  }
  std::string names;
  for (const auto& input : inputs) {
    for (const auto& output : outputs) {
      std::error_code missing;
      if (std::filesystem::equivalent(input, output, missing))
        throw UsageError(output.string() + " is an input, and would be overwritten");
    }
    names += (names.empty() ? "" : " and ") + input.filename().string();
  }
  return names;
}

}  // namespace

std::vector<Flag> FitCommand::flags() {
  std::vector<Flag> all = own_flags();
  all.push_back({"--json", &wants_json_, "Print the results as JSON"});
  all.push_back(
      Flag{"--report", &report_, "Write a page that plots the target against the fit"}.shown_as("OUT.html"));
  all.push_back(Flag{"--from", &from_, "The preset to put the result in"}.shown_as("PRESET"));
  all.push_back(Flag{"-o,--output", &output_, "Where to write that preset"}.shown_as("OUT.yaml"));
  return all;
}

void FitCommand::run() {
  if (from_.empty() != output_.empty()) throw UsageError("--from PRESET and -o OUT.yaml go together");
  const std::string inputs = check_paths(flags());
  std::optional<Preset> preset;
  if (!from_.empty()) preset = load_preset(from_);

  Findings findings;
  fit(findings, preset ? &*preset : nullptr);
  if (preset) {
    preset->name = output_.stem().string();
    save_preset(*preset, output_);
  }
  if (!report_.empty()) write_file_atomically(report_, findings.html(subject_ + " from " + inputs));
  fmt::print("{}", wants_json_ ? findings.json() : findings.text());
}

bool is_table_file(const std::filesystem::path& path) {
  const std::string extension = lowercase_extension(path);
  return extension == ".csv" || extension == ".tsv" || extension == ".txt";
}

Response load_response(const std::filesystem::path& path, Findings& findings, double table_rate_hz) {
  Response response = is_table_file(path)
                          ? response_from_table(Table::read(path, kFrequencyColumn), table_rate_hz)
                          : prepare_response(read_sound_file(path), path.string());
  for (const std::string& warning : response.warnings) findings.warn(warning);
  return response;
}

std::vector<Signal> to_signals(const Audio& audio, std::size_t start_frame, std::size_t channels) {
  std::vector<Signal> signals;
  for (const auto& channel : std::span(audio.channels).first(channels)) {
    signals.emplace_back(channel.data() + start_frame, channel.data() + channel.size());
  }
  return signals;
}

void write_response(const std::filesystem::path& path, Audio audio, std::size_t channels) {
  audio.channels.resize(channels);
  if (!path.empty())
    write_sound_file(path, audio,
                     lowercase_extension(path) == ".flac" ? SampleFormat::kInt24 : SampleFormat::kFloat32);
}

Flag poles_flag(std::string* word) {
  return Flag{"--poles", word, "Logarithmic poles, or those of one or two warped fits"}.one_of(
      {"log", "warped", "dual"});
}

PolePlacement to_placement(const std::string& word) {
  return word == "log"      ? PolePlacement::kLogarithmic
         : word == "warped" ? PolePlacement::kWarped
                            : PolePlacement::kDualWarped;
}

void list_sections(Findings& findings, const Body& body) {
  std::vector<std::vector<double>> rows;
  for (const BodyMode& mode : body.modes) {
    rows.push_back({mode.frequency_hz, mode.decay_rate / kPi, mode.left.real(), mode.left.imag(),
                    mode.right.real(), mode.right.imag()});
  }
  findings.figure("rate_hz", "Rate", body.rate_hz, "Hz");
  findings.figure("sections", "Sections", static_cast<double>(body.modes.size()));
  findings.figure("fir_taps", "FIR taps", static_cast<double>(body.fir[0].size()));
  findings.table("modes", "Modes",
                 {"frequency_hz", "bandwidth_hz", "left_re", "left_im", "right_re", "right_im"}, rows);
  if (body.fir[0].empty()) return;
  findings.list("fir/left", "Left taps", body.fir[0]);
  findings.list("fir/right", "Right taps", body.fir[1]);
}

void list_paths(Findings& findings, const CommonPoleFilters& filters, const TextRow& names) {
  findings.figure("rate_hz", "Rate", filters.rate_hz, "Hz");
  findings.figure("sections", "Sections", static_cast<double>(filters.poles.size()));
  findings.figure("fir_taps", "FIR taps", static_cast<double>(filters.paths.front().taps.size()));
  TextRow columns{"frequency_hz", "bandwidth_hz"};
  std::vector<std::vector<double>> rows;
  for (const Pole& pole : filters.poles) rows.push_back({pole.frequency_hz, pole.decay_rate / kPi});
  for (std::size_t path = 0; path < names.size(); ++path) {
    columns.insert(columns.end(), {names[path] + "_re", names[path] + "_im"});
    for (std::size_t k = 0; const Complex gain : filters.paths[path].gains) {
      rows[k].push_back(gain.real());
      rows[k++].push_back(gain.imag());
    }
    findings.data("fir/" + names[path], filters.paths[path].taps);
  }
  findings.table("modes", "Modes", columns, rows, /*is_printed=*/false);
}

void require_kind(const Preset* preset, InstrumentKind kind, const std::string& what) {
  if (preset == nullptr || preset->kind == kind) return;
  throw InputError(fmt::format("only a {} plays {}, and '{}' is not one",
                               kind == InstrumentKind::kPiano ? "piano" : "guitar", what, preset->name));
}

}  // namespace aliquot
