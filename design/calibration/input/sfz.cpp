#include "design/calibration/input/sfz.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <map>
#include <set>
#include <utility>

#include "design/base/input_error.h"
#include "design/base/key_names.h"
#include "design/base/mapped_path.h"
#include "design/base/text_file.h"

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

/// The opcodes that matter here.
struct Region {
  std::string sample{};
  std::optional<int> centre_key{}, low_key{}, high_key{};
  int low_velocity = 0, high_velocity = 127;
  std::size_t offset = 0, end = 0;
  bool is_attack = true, needs_controller = false, needs_pedal = false, is_mute = false;
};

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
      scopes_[level] = level == kGlobal ? Region() : scopes_[level - 1];
  }

  long long integer(std::string_view opcode, std::string_view value, double least, double most) const {
    const auto number = parse_number(value);
    if (!number || *number < least || *number > most)
      fail(fmt::format("{}={} must be a number from {:.0f} to {:.0f}", opcode, value, least, most));
    return static_cast<long long>(*number);
  }

  int key(std::string_view opcode, std::string_view value) const {
    const auto named = value == "-1" ? -1 : parse_key(value);
    if (!named) fail(fmt::format("{}={} is not a key", opcode, value));
    return *named;
  }

  void set(std::string_view opcode, std::string value) {
    // Only paths may hold blanks; after any other value, the rest is stray text.
    if (opcode != "sample" && opcode != "default_path")
      value = to_lower(value.substr(0, value.find_first_of(" \t")));
    if (opcode == "default_path") default_path_ = value;
    for (int level = level_; level <= kRegion; ++level) set(scopes_[level], opcode, value);
  }

  void set(Region& region, std::string_view opcode, const std::string& value) const {
    if (opcode == "sample") region.sample = value.starts_with('*') ? "" : value;
    if (opcode == "key") region.centre_key = region.low_key = region.high_key = key(opcode, value);
    if (opcode == "lokey") region.low_key = key(opcode, value);
    if (opcode == "hikey") region.high_key = key(opcode, value);
    if (opcode == "pitch_keycenter" && value != "sample") region.centre_key = key(opcode, value);
    if (opcode == "lovel") region.low_velocity = static_cast<int>(integer(opcode, value, 0, 128));
    if (opcode == "hivel") region.high_velocity = static_cast<int>(integer(opcode, value, 0, 128));
    if (opcode == "offset") region.offset = integer(opcode, value, 0, 0x1p32);
    if (opcode == "end") {
      const long long last = integer(opcode, value, -1, 0x1p32);
      region.is_mute = last <= 0;
      region.end = last + 1;
    }
    if (opcode == "trigger") region.is_attack = !value.starts_with("release") && value != "legato";
    if (opcode.starts_with("on_locc") || opcode.starts_with("start_locc")) region.needs_controller = true;
    if (opcode == "locc64") region.needs_pedal = integer(opcode, value, 0, 128) > 0;
  }

  void close_region() {
    const Region& region = scopes_[kRegion];
    if (level_ != kRegion || region.sample.empty() || !region.is_attack || region.needs_controller ||
        region.needs_pedal || region.is_mute || region.high_key == -1) {
      return;
    }
    spend(default_path_.size() + region.sample.size());
    if (!seen_.emplace(default_path_ + region.sample, region.offset).second) return;
    if (files_.size() == kMostListedFiles) fail(fmt::format("over {} samples", kMostListedFiles));
    ListedFile& file =
        files_.emplace_back(list_by_name(resolve_mapped_path(folder_, default_path_ + region.sample)));
    file.is_mapped = true;
    file.hints.noise.reset();
    file.first_frame = region.offset;
    file.end_frame = region.end;
    if (const auto centre = region.centre_key                   ? region.centre_key
                            : region.low_key == region.high_key ? region.low_key
                                                                : std::nullopt) {
      file.hints.keys = {*centre};
    }
    if (region.low_velocity > 1 || region.high_velocity < 127) {
      // Hardly anyone plays under 20, so a softest layer was not recorded for that.
      file.hints.velocity =
          std::clamp((std::max(region.low_velocity, 20) + region.high_velocity) / 2.0, 1.0, 127.0);
    }
  }

  std::filesystem::path folder_;
  const TextReader& read_text_;
  std::string file_, default_path_;
  int line_ = 0, includes_ = 0;
  std::size_t bytes_ = 0;
  std::map<std::string, std::string, std::less<>> defines_;
  Level level_ = kOther;
  std::array<Region, kRegion + 1> scopes_{};
  std::set<std::pair<std::string, std::size_t>> seen_;
  std::vector<ListedFile> files_;
};

}  // namespace

std::vector<ListedFile> list_from_sfz(const std::filesystem::path& file, const TextReader& read_text) {
  return SfzParser(file.parent_path(), read_text).parse(file);
}

}  // namespace aliquot
