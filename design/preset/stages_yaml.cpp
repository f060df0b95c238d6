#include "design/preset/stages_yaml.h"

#include <fmt/format.h>

#include <algorithm>

#include "design/instrument/body.h"

namespace aliquot {
namespace {

constexpr double kLargestStageNumber = 1e9;
constexpr double kLargestStageGainDb = 200;

using PathNames = std::vector<std::string>;

PathNames branch_names(std::size_t count) {
  PathNames names;
  for (std::size_t branch = 1; branch <= count; ++branch) names.push_back(fmt::format("branch_{}", branch));
  return names;
}

PathNames canceller_names() { return {"left_to_left", "right_to_left", "left_to_right", "right_to_right"}; }

PathNames gain_names(const PathNames& paths) {
  PathNames names;
  for (const std::string& path : paths) names.insert(names.end(), {path + "_re", path + "_im"});
  return names;
}

YamlTable read_paths(const YamlNode& node, std::vector<YamlColumn> columns, const PathNames& names,
                     std::size_t most_rows) {
  for (const std::string& name : names) columns.push_back({name, -kLargestStageNumber, kLargestStageNumber});
  return node.table(columns, most_rows);
}

/// A table with a column for each name, as a list for each.
std::vector<std::vector<double>> read_columns(const YamlNode& node, const PathNames& names,
                                              std::size_t most_rows) {
  const YamlTable table = read_paths(node, {}, names, most_rows);
  std::vector<std::vector<double>> columns(names.size());
  for (std::size_t row = 0; row < table.size(); ++row) {
    for (std::size_t column = 0; column < names.size(); ++column)
      columns[column].push_back(table[row][column]);
  }
  return columns;
}

void write_columns(YamlWriter& writer, std::string_view name, const PathNames& names,
                   const std::vector<std::vector<double>>& columns) {
  if (columns.front().empty()) return;
  std::vector<YamlWriter::Column> header;
  for (const std::string& column : names) header.push_back({column, 8});
  writer.begin_table(name, header);
  for (std::size_t row = 0; row < columns.front().size(); ++row) {
    std::vector<double> cells;
    for (const auto& column : columns) cells.push_back(column[row]);
    writer.row(cells);
  }
  writer.end();
}

CommonPoleFilters read_filters(const YamlNode& node, const PathNames& names) {
  CommonPoleFilters filters;
  filters.rate_hz = node["rate_hz"].number_or(filters.rate_hz, 4000, 768000);
  const auto most_taps =
      std::min<std::size_t>(kMostFirTaps, static_cast<std::size_t>(kLongestFirS * filters.rate_hz));
  for (auto& taps : read_columns(node["fir"], names, most_taps))
    filters.paths.push_back({.gains = {}, .taps = std::move(taps)});
  const YamlTable modes =
      read_paths(node["modes"], {{"frequency_hz", 0, filters.rate_hz / 2}, {"decay_rate", 1, 1e8}},
                 gain_names(names), kMostCommonPoles);
  for (std::size_t k = 0; k < modes.size(); ++k) {
    filters.poles.push_back({modes[k][0], modes[k][1]});
    for (std::size_t path = 0; path < names.size(); ++path)
      filters.paths[path].gains.emplace_back(modes[k][2 + 2 * path], modes[k][3 + 2 * path]);
  }
  if (filters.poles.empty() && filters.paths.front().taps.empty()) node.fail("needs modes or fir");
  return filters;
}

void write_filters(YamlWriter& writer, const CommonPoleFilters& filters, const PathNames& names) {
  writer.number("rate_hz", filters.rate_hz);
  PathNames header = gain_names(names);
  header.insert(header.begin(), {"frequency_hz", "decay_rate"});
  std::vector<std::vector<double>> modes(header.size()), taps;
  for (std::size_t k = 0; k < filters.poles.size(); ++k) {
    modes[0].push_back(filters.poles[k].frequency_hz);
    modes[1].push_back(filters.poles[k].decay_rate);
    for (std::size_t path = 0; path < names.size(); ++path) {
      modes[2 + 2 * path].push_back(filters.paths[path].gains[k].real());
      modes[3 + 2 * path].push_back(filters.paths[path].gains[k].imag());
    }
  }
  for (const CommonPoleFilters::Path& path : filters.paths) taps.push_back(path.taps);
  write_columns(writer, "modes", header, modes);
  write_columns(writer, "fir", names, taps);
}

}  // namespace

AmplifierDescription read_amplifier(const YamlNode& node) {
  node.allow_only(
      {"input_gain_db", "output_gain_db", "level", "branches", "curves", "rate_hz", "modes", "fir"});
  const PathNames names =
      branch_names(node["branches"] ? node["branches"].integer(1, kMostAmplifierBranches) : 1);
  AmplifierDescription amplifier{
      .level = node["level"].number_or(1, 1e-9, kLargestStageNumber),
      .curves = read_columns(node["curves"], names, kHighestAmplifierOrder),
      .filters = read_filters(node, names),
      .input_gain_db = node["input_gain_db"].number_or(0, -kLargestStageGainDb, kLargestStageGainDb),
      .output_gain_db = node["output_gain_db"].number_or(0, -kLargestStageGainDb, kLargestStageGainDb)};
  if (amplifier.curves.front().empty()) node["curves"].fail("needs at least one row");
  return amplifier;
}

void write_amplifier(YamlWriter& writer, const AmplifierDescription& amplifier) {
  const PathNames names = branch_names(amplifier.curves.size());
  writer.number("input_gain_db", amplifier.input_gain_db, 5);
  writer.number("output_gain_db", amplifier.output_gain_db, 5);
  writer.number("level", amplifier.level, 7);
  writer.number("branches", static_cast<double>(names.size()));
  write_columns(writer, "curves", names, amplifier.curves);
  write_filters(writer, amplifier.filters, names);
}

CommonPoleFilters read_crosstalk(const YamlNode& node) {
  node.allow_only({"rate_hz", "modes", "fir"});
  return read_filters(node, canceller_names());
}

void write_crosstalk(YamlWriter& writer, const CommonPoleFilters& canceller) {
  write_filters(writer, canceller, canceller_names());
}

}  // namespace aliquot
