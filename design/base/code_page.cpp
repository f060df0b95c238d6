#include "design/base/code_page.h"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <optional>
#include <tuple>

#include "design/base/input_error.h"

namespace aliquot {
namespace {

constexpr std::array kOtherCodePages{"CP1250", "CP1251",     "CP1253", "CP1254", "CP1255", "CP1256",
                                     "CP1257", "CP1258",     "CP874",  "CP932",  "CP936",  "CP949",
                                     "CP950",  "CP850",      "CP437",  "CP852",  "CP866",  "MACINTOSH",
                                     "KOI8-R", "ISO-8859-2", "EUC-JP"};

/// Converts to UTF-8.
class Converter {
 public:
  explicit Converter(const char* code_page) : handle_(iconv_open("UTF-8", code_page)) {}
  Converter(const Converter&) = delete;
  Converter& operator=(const Converter&) = delete;
  ~Converter() {
    if (is_known()) iconv_close(handle_);
  }

  bool is_known() const { return handle_ != reinterpret_cast<iconv_t>(-1); }

  std::optional<std::string> convert(std::string bytes) const {
    if (!is_known()) return std::nullopt;
    constexpr std::size_t kMostBytesForOne = 4;
    std::string text(kMostBytesForOne * bytes.size(), '\0');
    char *from = bytes.data(), *to = text.data();
    std::size_t bytes_left = bytes.size(), room_left = text.size();
    iconv(handle_, &from, &bytes_left, &to, &room_left);
    iconv(handle_, nullptr, nullptr, &to,
          &room_left);  // Some converters buffer the last letter, in case an accent follows.
    if (bytes_left > 0) return std::nullopt;
    text.resize(text.size() - room_left);
    return text;
  }

 private:
  iconv_t handle_;
};

/// The UTF-8 of each byte. As on Windows, the five unassigned ones stay controls, so that none is lost.
const std::array<std::string, 256>& windows_1252_letters() {
  static const auto letters = [] {
    constexpr std::array<const char*, 32> kFrom0x80{
        "€", "\xC2\x81", "‚",        "ƒ", "„",        "…",        "†", "‡",        "ˆ", "‰", "Š",
        "‹", "Œ",        "\xC2\x8D", "Ž", "\xC2\x8F", "\xC2\x90", "‘", "’",        "“", "”", "•",
        "–", "—",        "˜",        "™", "š",        "›",        "œ", "\xC2\x9D", "ž", "Ÿ"};
    std::array<std::string, 256> table;
    for (int byte = 0; byte < 0x80; ++byte) table[byte] = {static_cast<char>(byte)};
    std::ranges::copy(kFrom0x80, table.begin() + 0x80);
    for (int byte = 0xA0; byte < 0x100; ++byte)
      table[byte] = {static_cast<char>(0xC0 | byte >> 6), static_cast<char>(0x80 | (byte & 0x3F))};
    return table;
  }();
  return letters;
}

std::optional<std::string> to_windows_1252(std::string_view text) {
  const auto& letters = windows_1252_letters();
  std::string bytes;
  while (!text.empty()) {
    const auto found =
        std::ranges::find_if(letters, [text](const std::string& letter) { return text.starts_with(letter); });
    if (found == letters.end()) return std::nullopt;
    bytes += static_cast<char>(found - letters.begin());
    text.remove_prefix(found->size());
  }
  return bytes;
}

}  // namespace

std::string from_code_page(std::string_view bytes) {
  const char* const named = std::getenv("ALIQUOT_CODE_PAGE");
  if (named == nullptr || *named == '\0') {
    std::string text;
    for (const unsigned char byte : bytes) text += windows_1252_letters()[byte];
    return text;
  }
  const Converter converter(named);
  if (!converter.is_known())
    throw InputError(fmt::format("ALIQUOT_CODE_PAGE={} is not a code page; 'iconv -l' lists them", named));
  if (auto text = converter.convert(std::string(bytes))) return *text;
  throw InputError(fmt::format("the text is neither Unicode nor {}, which ALIQUOT_CODE_PAGE names", named));
}

std::vector<std::string> other_readings(std::string_view text) {
  if (std::ranges::all_of(text, [](unsigned char byte) { return byte < 0x80; })) return {};
  const std::optional<std::string> bytes = to_windows_1252(text);
  if (!bytes) return {};
  // Opening one loads a module, which is too slow to repeat for every line of a map.
  thread_local const auto converters =
      std::apply([](auto... names) { return std::array{Converter(names)...}; }, kOtherCodePages);
  std::vector<std::string> readings{*bytes};
  for (const Converter& converter : converters) {
    std::optional<std::string> reading = converter.convert(*bytes);
    if (reading && std::ranges::count(readings, *reading) == 0) readings.push_back(std::move(*reading));
  }
  return readings;
}

}  // namespace aliquot
