#include "design/calibration/input/sfz.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <set>
#include <tuple>
#include <utility>

#include "design/base/input_error.h"
#include "design/base/mapped_path.h"
#include "design/base/text_file.h"
#include "design/calibration/input/sfz_region.h"

namespace aliquot {
namespace {

constexpr auto kNowhere = std::string_view::npos;
constexpr std::size_t kLongestValue = 4096, kLongestDefineName = 64;

bool is_name_character(char c) {
  return (c >= '0' && c <= '9') || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' || c == '$';
}

/// Blanks out comments, keeping the lines.
std::string without_comments(std::string text) {
  for (std::size_t at = 0; (at = text.find('/', at)) != kNowhere && at + 1 < text.size();) {
    if (text[at + 1] != '/' && text[at + 1] != '*') {
      ++at;
      continue;
    }
    const bool is_block = text[at + 1] == '*';
    const std::size_t close = text.find(is_block ? "*/" : "\n", at + 2);
    for (const std::size_t end = close == kNowhere ? text.size() : close + (is_block ? 2 : 0); at < end;
         ++at) {
      if (text[at] != '\n') text[at] = ' ';
    }
  }
  return text;
}

/// A value may hold blanks, so it runs to the next opcode, header or directive.
std::size_t value_length(std::string_view text) {
  for (std::size_t at = 0, word_start = kNowhere; at < text.size(); ++at) {
    if (text[at] == '<' || text.substr(at).starts_with("#include") || text.substr(at).starts_with("#define"))
      return at;
    if (text[at] == '=' && word_start != kNowhere) return word_start;
    if (text[at] == ' ' || text[at] == '\t') {
      word_start = at;
    } else if (!is_name_character(text[at])) {
      word_start = kNowhere;
    }
  }
  return text.size();
}

class SfzParser {
 public:
  SfzParser(std::filesystem::path folder, const TextReader& read_text)
      : folder_(std::move(folder)), read_text_(read_text) {}

  std::vector<ListedFile> parse(const std::filesystem::path& file) {
    include(file, 0);
    close_region();
    return std::move(files_);
  }

 private:
  enum Level { kGlobal, kMaster, kGroup, kRegion, kOther };

  [[noreturn]] void fail(std::string_view problem) const {
    throw InputError(fmt::format("{}:{}: {}", file_, line_, problem));
  }

  void spend(std::size_t bytes) {
    bytes_ += bytes;
    if (bytes_ > kMostSfzBytes) fail(fmt::format("the map expands to over {} MB", kMostSfzBytes >> 20));
  }

  void include(const std::filesystem::path& file, int depth) {
    if (depth > kMostSfzIncludeDepth)
      fail(fmt::format("includes nest over {} deep; does a file include itself?", kMostSfzIncludeDepth));
    if (++includes_ > kMostSfzIncludes) fail(fmt::format("over {} includes", kMostSfzIncludes));
    const std::string text = without_comments(read_text_(file));
    const std::string outer_file = std::exchange(file_, file.string());
    const int outer_line = std::exchange(line_, 0);
    spend(text.size());
    for (std::string_view line : split(text, '\n')) {
      for (++line_; !(line = trim(line)).empty();) line.remove_prefix(read_item(line, file, depth));
    }
    file_ = outer_file;
    line_ = outer_line;
  }

  /// Reads the header, directive or opcode that starts `text`, and returns its length.
  std::size_t read_item(std::string_view text, const std::filesystem::path& file, int depth) {
    if (text[0] == '<') {
      const std::size_t close = text.find('>');
      if (close == kNowhere) fail("a header has no closing '>'");
      open(to_lower(trim(text.substr(1, close - 1))));
      return close + 1;
    }
    if (text.starts_with("#include")) {
      const std::size_t start = text.find('"'), close = text.find('"', start + 1);
      if (start == kNowhere || close == kNowhere) fail("#include needs a path in quotes");
      const std::string name = expand(text.substr(start + 1, close - start - 1));
      const std::filesystem::path from_root = resolve_mapped_path(folder_, name);
      std::error_code unreadable;
      include(std::filesystem::exists(from_root, unreadable) ? from_root
                                                             : resolve_mapped_path(file.parent_path(), name),
              depth + 1);
      return close + 1;
    }
    if (text.starts_with("#define")) {
      const std::size_t start = text.find('$'), blank = text.find_first_of(" \t", start);
      if (blank == kNowhere || blank - start > kLongestDefineName) fail("#define needs a $name and a value");
      const std::size_t length = value_length(text.substr(blank + 1));
      defines_[std::string(text.substr(start, blank - start))] = expand(trim(text.substr(blank + 1, length)));
      return blank + 1 + length;
    }
    const std::size_t equals = std::ranges::find_if_not(text, is_name_character) - text.begin();
    if (equals == text.size() || text[equals] != '=')
      return std::max<std::size_t>(equals, 1);  // SFZ players skip stray text.
    const std::size_t length = value_length(text.substr(equals + 1));
    set(to_lower(expand(text.substr(0, equals))), expand(trim(text.substr(equals + 1, length))));
    return equals + 1 + length;
  }

  /// Replaces each $name, the longest that is defined.
  std::string expand(std::string_view text) {
    std::string result;
    while (!text.empty()) {
      std::size_t length = text[0] == '$' ? std::min(text.size(), kLongestDefineName) : 0;
      spend(length);
      while (length > 0 && !defines_.contains(text.substr(0, length))) --length;
      result +=
          length > 0 ? std::string_view(defines_.find(text.substr(0, length))->second) : text.substr(0, 1);
      text.remove_prefix(std::max<std::size_t>(length, 1));
      if (result.size() > kLongestValue) fail(fmt::format("a value is over {} bytes long", kLongestValue));
    }
    spend(result.size());
    return result;
  }

  void open(std::string_view header) {
    close_region();
    level_ = header == "global"   ? kGlobal
             : header == "master" ? kMaster
             : header == "group"  ? kGroup
             : header == "region" ? kRegion
                                  : kOther;
    for (int level = level_; level <= kRegion; ++level)
      scopes_[level] = level == kGlobal ? SfzRegion() : scopes_[level - 1];
  }

  void set(std::string_view opcode, std::string value) {
    // Only paths and labels may hold blanks; after any other value, the rest is stray text.
    if (opcode != "sample" && opcode != "default_path" && opcode != "sw_label")
      value = to_lower(value.substr(0, value.find_first_of(" \t")));
    if (opcode == "default_path") default_path_ = value;
    try {
      controllers_.set(opcode, value);
      for (int level = level_; level <= kRegion; ++level) scopes_[level].set(opcode, value);
    } catch (const InputError& error) {
      fail(error.what());
    }
  }

  void close_region() {
    const SfzRegion& region = scopes_[kRegion];
    if (level_ != kRegion || !region.is_note()) return;
    spend(default_path_.size() + region.sample.size());
    ListedFile file =
        region.listed(resolve_mapped_path(folder_, default_path_ + region.sample), controllers_);
    if (!seen_.emplace(default_path_ + region.sample, region.offset, file.variant).second) return;
    if (files_.size() == kMostListedFiles) fail(fmt::format("over {} samples", kMostListedFiles));
    files_.push_back(std::move(file));
  }

  std::filesystem::path folder_;
  const TextReader& read_text_;
  std::string file_, default_path_;
  int line_ = 0, includes_ = 0;
  std::size_t bytes_ = 0;
  std::map<std::string, std::string, std::less<>> defines_;
  Level level_ = kOther;
  SfzControllers controllers_;
  std::array<SfzRegion, kRegion + 1> scopes_{};
  std::set<std::tuple<std::string, std::size_t, std::string>> seen_;
  std::vector<ListedFile> files_;
};

}  // namespace

std::vector<ListedFile> list_sfz_variants(const std::filesystem::path& file, const TextReader& read_text) {
  return SfzParser(file.parent_path(), read_text).parse(file);
}

std::vector<ListedFile> list_from_sfz(const std::filesystem::path& file, const TextReader& read_text) {
  std::vector<ListedFile> files = list_sfz_variants(file, read_text);
  std::erase_if(files, [](const ListedFile& listed) { return listed.is_switched_off; });
  return files;
}

}  // namespace aliquot
