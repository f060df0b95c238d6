#pragma once

#include <initializer_list>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace aliquot {

/// Writes the block-style YAML that YamlNode reads. `digits` counts significant digits; 0 writes
/// as many as it takes to read the same number back.
class YamlWriter {
 public:
  struct Column {
    std::string_view name;
    int digits = 6;
  };

  /// Each begin is closed by end(). A list holds items, and an item holds fields.
  void begin_map(std::string_view name);
  void begin_list(std::string_view name);
  void begin_item();
  void begin_table(std::string_view name, const std::vector<Column>& columns);
  void end();

  void row(std::span<const double> values);
  void row(std::initializer_list<double> values) { row(std::span(values.begin(), values.size())); }

  void text(std::string_view name, std::string_view value);
  void number(std::string_view name, double value, int digits = 0);
  void numbers(std::string_view name, std::span<const double> values, int digits = 6);
  void flag(std::string_view name, bool value);
  void null(std::string_view name);

  const std::string& str() const { return text_; }

 private:
  struct Level {
    std::size_t start;     ///< The length of the text when the level began.
    const char* if_empty;  ///< What stands for it if nothing is added.
  };
  void line(std::string_view content);
  void field(std::string_view name, std::string_view value);

  std::string text_;
  std::vector<Level> levels_;
  std::vector<int> column_digits_;
  bool item_is_new_ = false;
};

}  // namespace aliquot
