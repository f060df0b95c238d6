#include "design/preset/yaml_writer.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "design/base/text_file.h"

namespace aliquot {
namespace {

constexpr std::size_t kNumbersPerLine = 12;

std::string format_number(double value, int digits) {
  if (value == 0) return "0";
  return digits > 0 ? fmt::format("{:.{}g}", value, digits) : fmt::format("{}", value);
}

std::string join_numbers(std::span<const double> values, int digits, std::string_view separator) {
  std::string text;
  for (const double value : values)
    text.append(text.empty() ? "" : separator).append(format_number(value, digits));
  return text;
}

bool is_control(unsigned char letter) { return letter < ' ' || letter == 0x7F; }

std::string quote_if_needed(std::string_view text) {
  const bool is_plain =
      !text.empty() && trim(text) == text && to_lower(text) != "null" &&
      std::string_view("-?:,[]{}#&*!|>'\"%@`~").find(text.front()) == std::string_view::npos &&
      text.find(": ") == std::string_view::npos && text.find(" #") == std::string_view::npos &&
      text.back() != ':' && std::ranges::none_of(text, is_control);
  if (is_plain) return std::string(text);
  std::string quoted = "\"";
  for (const char letter : text) {
    if (letter == '"' || letter == '\\') quoted += '\\';
    quoted += letter == '\n'       ? "\\n"
              : is_control(letter) ? fmt::format("\\x{:02x}", int{letter})
                                   : std::string(1, letter);
  }
  return quoted + '"';
}

/// Whether a literal block gives exactly this text back.
bool suits_block(std::string_view text) {
  return text.find('\n') != std::string_view::npos && text.front() > ' ' && !text.ends_with("\n\n") &&
         std::ranges::none_of(text, [](char letter) { return letter != '\n' && is_control(letter); });
}

}  // namespace

void YamlWriter::line(std::string_view content) {
  if (!content.empty()) text_.append(2 * levels_.size(), ' ');
  if (std::exchange(item_is_new_, false)) text_[text_.size() - 2] = '-';
  text_.append(content) += '\n';
}

void YamlWriter::field(std::string_view name, std::string_view value) {
  line(fmt::format("{}:{}{}", quote_if_needed(name), value.empty() ? "" : " ", value));
}

void YamlWriter::begin_map(std::string_view name) {
  field(name, "");
  levels_.push_back({text_.size(), " {}"});
}

void YamlWriter::begin_list(std::string_view name) {
  field(name, "");
  levels_.push_back({text_.size(), " []"});
}

void YamlWriter::begin_item() {
  levels_.push_back({text_.size(), ""});
  item_is_new_ = true;
}

void YamlWriter::begin_table(std::string_view name, const std::vector<Column>& columns) {
  field(name, "|");
  levels_.push_back({text_.size(), ""});
  std::string header;
  column_digits_.clear();
  for (const Column& column : columns) {
    header.append(header.empty() ? "" : " ").append(column.name);
    column_digits_.push_back(column.digits);
  }
  line(header);
}

void YamlWriter::end() {
  if (item_is_new_) line("{}");
  if (text_.size() == levels_.back().start) text_.insert(text_.size() - 1, levels_.back().if_empty);
  levels_.pop_back();
}

void YamlWriter::row(std::span<const double> values) {
  std::string content;
  for (std::size_t i = 0; i < values.size(); ++i)
    content.append(i > 0 ? " " : "").append(format_number(values[i], column_digits_.at(i)));
  line(content);
}

void YamlWriter::text(std::string_view name, std::string_view value) {
  if (!suits_block(value)) return field(name, quote_if_needed(value));
  field(name, value.ends_with('\n') ? "|" : "|-");
  if (value.ends_with('\n')) value.remove_suffix(1);
  for (const std::string_view content : split(value, '\n'))
    line(content.empty() ? "" : "  " + std::string(content));
}

void YamlWriter::number(std::string_view name, double value, int digits) {
  field(name, format_number(value, digits));
}

void YamlWriter::numbers(std::string_view name, std::span<const double> values, int digits) {
  if (values.size() <= kNumbersPerLine) return field(name, "[" + join_numbers(values, digits, ", ") + "]");
  field(name, "|");
  for (std::size_t i = 0; i < values.size(); i += kNumbersPerLine)
    line("  " + join_numbers(values.subspan(i, std::min(kNumbersPerLine, values.size() - i)), digits, " "));
}

void YamlWriter::flag(std::string_view name, bool value) { field(name, value ? "true" : "false"); }

void YamlWriter::null(std::string_view name) { field(name, "null"); }

}  // namespace aliquot
