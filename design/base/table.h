#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace aliquot {

inline constexpr std::size_t kMostTableRows = 1'000'000;
inline constexpr std::size_t kMostTableColumns = 1000;

/// A column's accepted names, in lower case with underscores. "Frequency (Hz)" matches "frequency_hz".
using ColumnNames = std::vector<std::string_view>;

/// A table as a spreadsheet saves it: any usual separator and decimal mark, with titles and blank rows.
/// Errors are InputErrors that name the file, line and column.
class Table {
 public:
  /// The header is the first row that has one of the `key` names.
  static Table parse(std::string_view text, std::string source, const ColumnNames& key);
  static Table read(const std::filesystem::path& path, const ColumnNames& key);

  std::size_t size() const { return rows_.size(); }
  std::size_t columns() const { return names_.size(); }

  const std::string& source() const { return source_; }

  /// Whether a row is no data but a footnote, a line of totals or a line of units.
  bool is_remark(std::size_t row) const;

  /// The column with the earliest of these names.
  std::optional<std::size_t> find(const ColumnNames& names) const;
  std::size_t require(const ColumnNames& names) const;

  std::string_view text(std::size_t row, std::size_t column) const;
  double number(std::size_t row, std::size_t column) const;

  /// Nothing for a cell that is not a number.
  std::optional<double> try_number(std::size_t row, std::size_t column) const;

  /// "FILE:LINE".
  std::string place(std::size_t row) const;
  [[noreturn]] void fail(std::size_t row, std::size_t column, std::string_view problem) const;

  struct Row {
    int line = 0;
    std::vector<std::string> cells;
  };

 private:
  void choose_decimal_mark(char separator);

  std::string source_;
  std::vector<std::string> names_;
  std::vector<Row> rows_;
  char decimal_mark_ = '.';
};

}  // namespace aliquot
