#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace aliquot {

inline constexpr std::size_t kMaxTextFileBytes = std::size_t{64} << 20;

/// The file's bytes. Throws InputError if it cannot be read or is longer than `max_bytes`.
std::string read_binary_file(const std::filesystem::path& path, std::size_t max_bytes);

/// Converts UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, to UTF-8 with LF line ends.
/// Anything else goes through from_code_page().
std::string decode_text(std::string_view bytes);

/// The file's text as decode_text() gives it. Throws InputError, also for a file that is not text.
std::string read_text_file(const std::filesystem::path& path, std::size_t max_bytes = kMaxTextFileBytes);

/// Leaves either the old file or the whole new one, even after a crash. Throws InputError.
void write_file_atomically(const std::filesystem::path& path, std::string_view contents);

/// The finite number that the whole text spells, blanks aside, in any locale.
std::optional<double> parse_number(std::string_view text);
std::optional<long long> parse_integer(std::string_view text);

std::string_view trim(std::string_view text);
std::string to_lower(std::string_view text);

/// The pieces between separators, empty ones included.
std::vector<std::string_view> split(std::string_view text, char separator);

/// The runs of characters between blanks.
std::vector<std::string_view> split_words(std::string_view text);

/// "1 note", "2 notes".
std::string counted(std::size_t count, std::string_view noun);

/// "; did you mean 'x'?" for the candidate that `word` is probably a slip for, or else "".
std::string suggestion(std::string_view word, const std::vector<std::string_view>& candidates);

}  // namespace aliquot
