#include "design/base/text_file.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <numeric>
#include <system_error>
#include <utility>

#include "design/base/code_page.h"
#include "design/base/input_error.h"

namespace aliquot {
namespace {

constexpr std::string_view kBlanks = " \t\n\r\f\v";
constexpr char32_t kReplacementCharacter = 0xFFFD;

class Descriptor {
 public:
  explicit Descriptor(int number) : number_(number) {}
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() {
    if (number_ >= 0) ::close(number_);
  }
  int get() const { return number_; }

 private:
  int number_;
};

[[noreturn]] void fail(std::string_view action, const std::filesystem::path& path, int error) {
  throw InputError(
      fmt::format("cannot {} {}: {}", action, path.string(), std::generic_category().message(error)));
}

void append_utf8(std::string& text, char32_t code) {
  if (code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) code = kReplacementCharacter;
  const int following = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  constexpr std::array<char32_t, 4> kLeadBits{0x00, 0xC0, 0xE0, 0xF0};
  text += static_cast<char>(kLeadBits[following] | code >> (6 * following));
  for (int i = following - 1; i >= 0; --i) text += static_cast<char>(0x80 | (code >> (6 * i) & 0x3F));
}

std::string from_wide(std::string_view bytes, std::size_t width, bool big_endian) {
  const auto unit = [&](std::size_t at) {
    char32_t code = 0;
    for (std::size_t i = 0; i < width; ++i)
      code = code << 8 | static_cast<unsigned char>(bytes[at + (big_endian ? i : width - 1 - i)]);
    return code;
  };
  std::string text;
  for (std::size_t at = 0; at + width <= bytes.size(); at += width) {
    char32_t code = unit(at);
    if (code >> 10 == 0x36 && at + 2 * width <= bytes.size() && unit(at + width) >> 10 == 0x37) {
      at += width;
      code = 0x10000 + ((code & 0x3FF) << 10 | (unit(at) & 0x3FF));
    }
    append_utf8(text, code);
  }
  return text;
}

bool is_utf8(std::string_view bytes) {
  int following = 0;
  for (const unsigned char byte : bytes) {
    if ((following > 0) != (byte >> 6 == 2)) return false;
    if (following > 0) {
      --following;
    } else if (byte >= 0x80) {
      if (byte < 0xC2 || byte > 0xF4) return false;
      following = byte < 0xE0 ? 1 : byte < 0xF0 ? 2 : 3;
    }
  }
  return following == 0;
}

std::string to_utf8(std::string_view bytes) {
  using namespace std::string_view_literals;
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return from_wide(bytes, 4, false);
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return from_wide(bytes, 4, true);
  if (bytes.starts_with("\xFF\xFE")) return from_wide(bytes, 2, false);
  if (bytes.starts_with("\xFE\xFF")) return from_wide(bytes, 2, true);

  // Without a byte-order mark, UTF-16 shows in the zero halves of its ASCII characters.
  const std::size_t sampled = std::min<std::size_t>(bytes.size(), 4096);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < sampled; ++i) zeros[i % 2] += bytes[i] == 0;
  if (std::max(zeros[0], zeros[1]) * 4 > sampled) return from_wide(bytes, 2, zeros[0] > zeros[1]);

  if (bytes.starts_with("\xEF\xBB\xBF")) bytes.remove_prefix(3);
  return is_utf8(bytes) ? std::string(bytes) : from_code_page(bytes);
}

template <typename Number>
std::optional<Number> parse_whole(std::string_view text) {
  text = trim(text);
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  Number value{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc{} || end != text.data() + text.size()) return std::nullopt;
  return value;
}

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j)
      diagonal =
          std::exchange(row[j], std::min({row[j] + 1, row[j - 1] + 1, diagonal + (letter != b[j - 1])}));
  }
  return row.back();
}

/// Returns 0, or the cause of the failure as errno gives it.
int write_all(int descriptor, std::string_view contents) {
  while (!contents.empty()) {
    const ssize_t written = ::write(descriptor, contents.data(), contents.size());
    if (written < 0 && errno != EINTR) return errno;
    if (written > 0) contents.remove_prefix(written);
  }
  return 0;
}

}  // namespace

std::string read_binary_file(const std::filesystem::path& path, std::size_t max_bytes) {
  const Descriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (file.get() < 0) fail("read", path, errno);
  std::string bytes;
  std::array<char, 65536> chunk;
  while (const ssize_t count = ::read(file.get(), chunk.data(), chunk.size())) {
    if (count < 0 && errno != EINTR) fail("read", path, errno);
    if (count > 0) bytes.append(chunk.data(), count);
    if (bytes.size() > max_bytes)
      throw InputError(fmt::format("{}: the file is larger than the limit of {:g} MB", path.string(),
                                   static_cast<double>(max_bytes) / (1 << 20)));
  }
  return bytes;
}

std::string decode_text(std::string_view bytes) {
  std::string text = to_utf8(bytes);
  if (text.starts_with("\xEF\xBB\xBF")) text.erase(0, 3);
  // DOS ends a file with Ctrl-Z, and some programs pad one with zeros.
  while (!text.empty() && (text.back() == '\x1A' || text.back() == '\0')) text.pop_back();
  std::size_t length = 0;
  for (std::size_t i = 0; i < text.size(); ++i)
    if (text[i] != '\r' || text[i + 1] != '\n') text[length++] = text[i] == '\r' ? '\n' : text[i];
  text.resize(length);
  return text;
}

std::string read_text_file(const std::filesystem::path& path, std::size_t max_bytes) {
  std::string text = read_binary_file(path, max_bytes);
  try {
    text = decode_text(text);
  } catch (const InputError& error) {
    throw InputError(path.string() + ": " + error.what());
  }
  if (text.find('\0') != std::string::npos) throw InputError(path.string() + ": this is not a text file");
  return text;
}

void write_file_atomically(const std::filesystem::path& path, std::string_view contents) {
  struct stat old {};
  const bool exists = ::stat(path.c_str(), &old) == 0;
  if (exists && !S_ISREG(old.st_mode)) {  // A pipe or a device must not be replaced by a file.
    const Descriptor stream(::open(path.c_str(), O_WRONLY | O_CLOEXEC));
    if (const int error = stream.get() < 0 ? errno : write_all(stream.get(), contents))
      fail("write", path, error);
    return;
  }
  if (exists && ::access(path.c_str(), W_OK) != 0) fail("write", path, errno);

  std::error_code unresolved;
  std::filesystem::path target = std::filesystem::canonical(path, unresolved);  // Writes through a link.
  if (unresolved) target = path;
  static std::atomic<unsigned> serial = 0;
  const auto draft = target.parent_path() / fmt::format(".aliquot-{}-{}.part", ::getpid(), serial++);
  const Descriptor file(::open(draft.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
  if (file.get() < 0) fail("write", path, errno);
  if (exists) ::fchmod(file.get(), old.st_mode & 0777);
  int error = write_all(file.get(), contents);
  if (error == 0 && (::fsync(file.get()) != 0 || ::rename(draft.c_str(), target.c_str()) != 0)) error = errno;
  if (error != 0) {
    ::unlink(draft.c_str());
    fail("write", path, error);
  }
}

std::optional<double> parse_number(std::string_view text) {
  const auto value = parse_whole<double>(text);
  return value && std::isfinite(*value) ? value : std::nullopt;
}

std::optional<long long> parse_integer(std::string_view text) { return parse_whole<long long>(text); }

std::string_view trim(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(kBlanks), text.size()));
  return text.substr(0, text.find_last_not_of(kBlanks) + 1);
}

std::string to_lower(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower)
    if (letter >= 'A' && letter <= 'Z') letter += 'a' - 'A';
  return lower;
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> pieces;
  for (std::size_t end; (end = text.find(separator)) != std::string_view::npos; text.remove_prefix(end + 1))
    pieces.push_back(text.substr(0, end));
  pieces.push_back(text);
  return pieces;
}

std::vector<std::string_view> split_words(std::string_view text) {
  const auto is_blank = [](char letter) { return letter == ' ' || (letter >= '\t' && letter <= '\r'); };
  std::vector<std::string_view> words;
  for (auto at = text.begin(); (at = std::find_if_not(at, text.end(), is_blank)) != text.end();) {
    const auto end = std::find_if(at, text.end(), is_blank);
    words.emplace_back(std::exchange(at, end), end);
  }
  return words;
}

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string suggestion(std::string_view word, const std::vector<std::string_view>& candidates) {
  if (word.size() > 64) return "";
  const std::string lower = to_lower(word);
  std::string_view best;
  std::size_t best_distance = 2 + word.size() / 4;
  for (const std::string_view candidate : candidates) {
    const bool is_part = lower.size() >= 4 && candidate.find(lower) != std::string_view::npos;
    const std::size_t distance = std::min<std::size_t>(edit_distance(lower, candidate), is_part ? 2 : 99);
    if (distance < best_distance) best = candidate, best_distance = distance;
  }
  return best.empty() ? "" : fmt::format("; did you mean '{}'?", best);
}

}  // namespace aliquot
