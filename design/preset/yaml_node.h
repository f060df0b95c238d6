#pragma once

#include <cstddef>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace aliquot {

inline constexpr double kAnyNumber = std::numeric_limits<double>::max();

/// A column of a numeric table. One with a `fallback` may be left out of the file.
struct YamlColumn {
  std::string_view name;
  double minimum = -kAnyNumber;
  double maximum = kAnyNumber;
  std::optional<double> fallback{};
};

/// Numbers in the order of the columns that were asked for: table[row][column].
struct YamlTable {
  std::size_t columns = 1;
  std::vector<double> cells;
  std::vector<int> lines;  ///< Each row's line in the file.

  std::size_t size() const { return lines.size(); }
  std::span<const double> operator[](std::size_t row) const { return {&cells[row * columns], columns}; }
};

/// A place in a YAML document. Whatever is not as asked throws an InputError that names file, line and
/// field. A field that is absent or null gives a node that is false, and is an empty map, list or table.
class YamlNode {
 public:
  /// `source` names the text in errors. Nesting and the expansion of aliases are limited.
  static YamlNode parse(std::string_view text, std::string source);

  explicit operator bool() const;
  bool is_scalar() const;
  bool is_list() const;
  bool is_map() const;

  YamlNode operator[](std::string_view field) const;

  /// Whether a map mentions the field, even as null.
  bool has(std::string_view field) const;

  /// A map's values, in the file's order; name() gives each one's key.
  std::vector<YamlNode> fields() const;
  const std::string& name() const { return name_; }

  /// Refuses any other field, so that a misspelt name is not ignored.
  void allow_only(const std::vector<std::string_view>& known) const;

  std::vector<YamlNode> items(std::size_t max_count = 100'000) const;

  std::string text() const;
  std::string text_or(std::string_view fallback) const;
  double number(double minimum = -kAnyNumber, double maximum = kAnyNumber) const;
  double number_or(double fallback, double minimum = -kAnyNumber, double maximum = kAnyNumber) const;
  int integer(int minimum, int maximum) const;
  bool flag_or(bool fallback) const;

  /// A list of numbers, or a text of numbers between blanks.
  std::vector<double> numbers(double minimum = -kAnyNumber, double maximum = kAnyNumber,
                              std::size_t max_count = 1'000'000) const;

  /// A literal block: a line of column names in any order, then a row on each line. # starts a comment.
  YamlTable table(const std::vector<YamlColumn>& columns, std::size_t max_rows = 100'000) const;

  [[noreturn]] void fail(std::string_view problem) const;
  [[noreturn]] void fail_at(int line, std::string_view problem) const;

  struct Value;

 private:
  YamlNode child(std::shared_ptr<const Value> value, std::string name, std::string path, int line) const;
  const std::string& scalar(std::string_view expected) const;
  double checked_number(std::string_view word, const YamlColumn& column, int line) const;

  std::shared_ptr<const Value> value_;
  std::shared_ptr<const std::string> source_;
  std::string name_, path_;
  int line_ = 1;
};

}  // namespace aliquot
