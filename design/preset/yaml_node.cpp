#include "design/preset/yaml_node.h"

#include <fmt/format.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <sstream>

#include "design/base/input_error.h"
#include "design/base/text_file.h"

namespace aliquot {

struct YamlNode::Value {
  enum class Type { kNull, kScalar, kList, kMap } type = Type::kNull;
  int line = 1;
  std::string text{};
  std::vector<std::shared_ptr<const Value>> children{};  ///< A map's keys and values alternate.
  std::size_t weight = 0;                                ///< Roughly its bytes, with aliases written out.
};

namespace {

using Value = YamlNode::Value;
using Type = Value::Type;

constexpr std::size_t kMaxDepth = 32;
constexpr std::size_t kNodeWeight = 64;
constexpr std::size_t kMaxWeight = std::size_t{16} << 20;

/// Builds the tree from the parser's events, where limits can stop a hostile file early.
class TreeBuilder final : public YAML::EventHandler {
 public:
  std::shared_ptr<const Value> root;

  void OnDocumentStart(const YAML::Mark&) override {}
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    add_leaf(Type::kNull, mark, anchor, "");
  }
  void OnScalar(const YAML::Mark& mark, const std::string&, YAML::anchor_t anchor,
                const std::string& text) override {
    add_leaf(Type::kScalar, mark, anchor, text);
  }
  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end()) throw YAML::ParserException(mark, "an alias refers to what contains it");
    weigh(found->second->weight, mark);
    attach(found->second, YAML::NullAnchor);
  }
  void OnSequenceStart(const YAML::Mark& mark, const std::string&, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value) override {
    open(Type::kList, mark, anchor);
  }
  void OnMapStart(const YAML::Mark& mark, const std::string&, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value) override {
    open(Type::kMap, mark, anchor);
  }
  void OnSequenceEnd() override { close(); }
  void OnMapEnd() override { close(); }

 private:
  struct Open {
    std::shared_ptr<Value> value;
    YAML::anchor_t anchor;
  };

  void weigh(std::size_t weight, const YAML::Mark& mark) {
    total_weight_ += weight;
    if (total_weight_ > kMaxWeight) throw YAML::ParserException(mark, "there are too many values or aliases");
  }
  void add_leaf(Type type, const YAML::Mark& mark, YAML::anchor_t anchor, const std::string& text) {
    weigh(kNodeWeight + text.size(), mark);
    attach(std::make_shared<Value>(Value{type, mark.line + 1, text, {}, kNodeWeight + text.size()}), anchor);
  }
  void open(Type type, const YAML::Mark& mark, YAML::anchor_t anchor) {
    if (open_.size() >= kMaxDepth)
      throw YAML::ParserException(mark, fmt::format("nested more than {} deep", kMaxDepth));
    weigh(kNodeWeight, mark);
    open_.push_back({std::make_shared<Value>(Value{type, mark.line + 1, "", {}, kNodeWeight}), anchor});
  }
  void close() {
    const Open finished = open_.back();
    open_.pop_back();
    if (finished.value->type == Type::kMap) check_keys(*finished.value);
    attach(finished.value, finished.anchor);
  }
  static void check_keys(const Value& map) {
    std::set<std::string_view> seen;
    for (std::size_t i = 0; i < map.children.size(); i += 2) {
      const Value& key = *map.children[i];
      YAML::Mark mark;
      mark.line = key.line - 1;
      if (key.type != Type::kScalar) throw YAML::ParserException(mark, "a field's name must be text");
      if (!seen.insert(key.text).second) throw YAML::ParserException(mark, key.text + ": is given twice");
    }
  }
  void attach(const std::shared_ptr<const Value>& value, YAML::anchor_t anchor) {
    if (anchor != YAML::NullAnchor) anchors_[anchor] = value;
    if (open_.empty()) {
      root = value;
    } else {
      open_.back().value->children.push_back(value);
      open_.back().value->weight += value->weight;
    }
  }

  std::vector<Open> open_;
  std::map<YAML::anchor_t, std::shared_ptr<const Value>> anchors_;
  std::size_t total_weight_ = 0;
};

std::string_view shortened(std::string_view text) {
  return text.substr(0, std::min<std::size_t>(text.find('\n'), 40));
}

/// The slips that the parser's own words do not explain, on the line that it stopped at or the one before.
std::string_view likely_cause(std::string_view text, std::size_t line) {
  const std::vector<std::string_view> lines = split(text, '\n');
  for (std::size_t i = line > 0 ? line - 1 : 0; i <= line && i < lines.size(); ++i) {
    if (lines[i].find('\t') < lines[i].find_first_not_of(" \t")) return "; indent with spaces, not tabs";
    if (lines[i].find("\u00A0") != std::string_view::npos)
      return "; there is a non-breaking space here or on the line before";
    if (lines[i].starts_with("```")) return "; remove the ``` lines";
  }
  return "";
}

}  // namespace

YamlNode YamlNode::parse(std::string_view text, std::string source) {
  TreeBuilder builder;
  try {
    std::istringstream stream{std::string(text)};
    YAML::Parser parser(stream);
    parser.HandleNextDocument(builder);
    if (TreeBuilder rest; parser.HandleNextDocument(rest) && rest.root->type != Type::kNull)
      throw InputError(fmt::format("{}:{}: a second YAML document starts here", source, rest.root->line));
  } catch (const YAML::Exception& error) {
    const std::size_t line = std::max(error.mark.line, 0);
    throw InputError(fmt::format("{}:{}: {}{}", source, line + 1, error.msg, likely_cause(text, line)));
  }
  YamlNode node;
  node.value_ = builder.root;
  node.source_ = std::make_shared<const std::string>(std::move(source));
  return node;
}

YamlNode::operator bool() const { return value_ && value_->type != Type::kNull; }
bool YamlNode::is_scalar() const { return value_ && value_->type == Type::kScalar; }
bool YamlNode::is_list() const { return value_ && value_->type == Type::kList; }
bool YamlNode::is_map() const { return value_ && value_->type == Type::kMap; }

YamlNode YamlNode::child(std::shared_ptr<const Value> value, std::string name, std::string path,
                         int line) const {
  YamlNode node;
  node.value_ = std::move(value);
  node.source_ = source_;
  node.path_ = path.empty() ? (path_.empty() ? name : path_ + "." + name) : std::move(path);
  node.name_ = std::move(name);
  node.line_ = line;
  return node;
}

YamlNode YamlNode::operator[](std::string_view field) const {
  if (*this && !is_map()) fail("must be a map of fields");
  for (std::size_t i = 0; is_map() && i < value_->children.size(); i += 2)
    if (const Value& key = *value_->children[i]; key.text == field)
      return child(value_->children[i + 1], key.text, "", key.line);
  return child(nullptr, std::string(field), "", line_);
}

bool YamlNode::has(std::string_view field) const { return (*this)[field].value_ != nullptr; }

std::vector<YamlNode> YamlNode::fields() const {
  if (*this && !is_map()) fail("must be a map of fields");
  std::vector<YamlNode> nodes;
  for (std::size_t i = 0; is_map() && i < value_->children.size(); i += 2)
    nodes.push_back(child(value_->children[i + 1], value_->children[i]->text, "", value_->children[i]->line));
  return nodes;
}

void YamlNode::allow_only(const std::vector<std::string_view>& known) const {
  for (const YamlNode& field : fields())
    if (std::ranges::find(known, field.name()) == known.end())
      field.fail("unknown field" + suggestion(field.name(), known));
}

std::vector<YamlNode> YamlNode::items(std::size_t max_count) const {
  if (!*this) return {};
  if (!is_list()) fail("must be a list");
  if (value_->children.size() > max_count) fail(fmt::format("has more than {} items", max_count));
  std::vector<YamlNode> nodes;
  for (const auto& item : value_->children)
    nodes.push_back(child(item, "", fmt::format("{}[{}]", path_, nodes.size()), item->line));
  return nodes;
}

const std::string& YamlNode::scalar(std::string_view expected) const {
  if (!*this) fail("is missing");
  if (!is_scalar()) fail(fmt::format("must be {}", expected));
  return value_->text;
}

std::string YamlNode::text() const { return scalar("text"); }

std::string YamlNode::text_or(std::string_view fallback) const {
  return *this ? text() : std::string(fallback);
}

double YamlNode::checked_number(std::string_view word, const YamlColumn& column, int line) const {
  const auto value = parse_number(word);
  if (value && *value >= column.minimum && *value <= column.maximum) return *value;
  const std::string place = column.name.empty() ? "" : fmt::format("column {}: ", column.name);
  if (!value) fail_at(line, fmt::format("{}'{}' is not a number", place, shortened(word)));
  const bool too_low = *value < column.minimum;
  fail_at(line, fmt::format("{}{} is {} the limit of {:g}", place, *value, too_low ? "below" : "above",
                            too_low ? column.minimum : column.maximum));
}

double YamlNode::number(double minimum, double maximum) const {
  return checked_number(scalar("a number"), {"", minimum, maximum}, line_);
}

double YamlNode::number_or(double fallback, double minimum, double maximum) const {
  return *this ? number(minimum, maximum) : fallback;
}

int YamlNode::integer(int minimum, int maximum) const {
  const double value = number(minimum, maximum);
  if (value != std::round(value)) fail(fmt::format("{} is not a whole number", value));
  return static_cast<int>(value);
}

bool YamlNode::flag_or(bool fallback) const {
  if (!*this) return fallback;
  const std::string word = to_lower(scalar("true or false"));
  if (word == "true" || word == "yes" || word == "on") return true;
  if (word != "false" && word != "no" && word != "off") fail("must be true or false");
  return false;
}

std::vector<double> YamlNode::numbers(double minimum, double maximum, std::size_t max_count) const {
  std::vector<double> values;
  if (!is_scalar()) {
    for (const YamlNode& item : items(max_count)) values.push_back(item.number(minimum, maximum));
    return values;
  }
  int line = value_->line + value_->text.ends_with('\n');  // A block starts under its field's name.
  for (const std::string_view row : split(value_->text, '\n')) {
    for (const std::string_view word : split_words(row))
      values.push_back(checked_number(word, {"", minimum, maximum}, line));
    if (values.size() > max_count) fail(fmt::format("has more than {} numbers", max_count));
    ++line;
  }
  return values;
}

YamlTable YamlNode::table(const std::vector<YamlColumn>& columns, std::size_t max_rows) const {
  YamlTable result{columns.size(), {}, {}};
  if (!*this) return result;
  std::vector<std::string_view> names;
  for (const YamlColumn& column : columns) names.push_back(column.name);

  std::vector<std::size_t> order;  // For each of the file's columns, its place in `columns`.
  int line = value_->line;
  for (const std::string_view row : split(scalar("a table in a literal block, after '|'"), '\n')) {
    ++line;
    const std::vector<std::string_view> words = split_words(row.substr(0, row.find('#')));
    if (words.empty()) continue;
    if (order.empty()) {
      for (const std::string_view word : words) {
        order.push_back(std::ranges::find(names, word) - names.begin());
        if (order.back() == names.size())
          fail_at(line, fmt::format("unknown column '{}'{}", shortened(word), suggestion(word, names)));
        if (std::ranges::count(order, order.back()) > 1)
          fail_at(line, fmt::format("column {} is given twice", word));
      }
      for (const YamlColumn& column : columns)
        if (!column.fallback && std::ranges::count(words, column.name) == 0)
          fail_at(line, fmt::format("column {} is missing", column.name));
      continue;
    }
    if (words.size() != order.size())
      fail_at(line, fmt::format("the row has {} values for {} columns", words.size(), order.size()));
    if (result.size() == max_rows) fail_at(line, fmt::format("has more than {} rows", max_rows));
    const std::size_t start = result.cells.size();
    for (const YamlColumn& column : columns) result.cells.push_back(column.fallback.value_or(0));
    for (std::size_t i = 0; i < words.size(); ++i)
      result.cells[start + order[i]] = checked_number(words[i], columns[order[i]], line);
    result.lines.push_back(line);
  }
  return result;
}

void YamlNode::fail(std::string_view problem) const { fail_at(line_, problem); }

void YamlNode::fail_at(int line, std::string_view problem) const {
  throw InputError(fmt::format("{}:{}: {}{}{}", *source_, line, path_, path_.empty() ? "" : ": ", problem));
}

}  // namespace aliquot
