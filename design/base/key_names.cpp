#include "design/base/key_names.h"

#include <fmt/format.h>

#include <array>
#include <cmath>

#include "design/base/text_file.h"
#include "engine/core/constants.h"

namespace aliquot {

std::optional<NoteName> leading_note(std::string_view text) {
  const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
  const std::size_t semitone = text.empty() || text[0] == ' '
                                   ? std::string_view::npos
                                   : std::string_view("c d ef g a b").find(text[0]);
  if (semitone == std::string_view::npos) return {};
  constexpr std::pair<std::string_view, int> kAccidentals[] = {{"", 0},      {"#", 1},  {"s", 1},  {"♯", 1},
                                                               {"sharp", 1}, {"is", 1}, {"b", -1}, {"♭", -1},
                                                               {"flat", -1}, {"es", -1}};
  for (const auto& [accidental, step] : kAccidentals) {
    if (!text.substr(1).starts_with(accidental)) continue;
    const bool is_negative = text.substr(1 + accidental.size()).starts_with("-1");
    const std::size_t at = 1 + accidental.size() + is_negative;
    if (at >= text.size() || !is_digit(text[at]) || (at + 1 < text.size() && is_digit(text[at + 1])))
      continue;
    const int key = 12 * (is_negative ? 0 : text[at] - '0' + 1) + static_cast<int>(semitone) + step;
    if (key >= 0 && key < kMidiKeys) return NoteName{key, at + 1};
  }
  return {};
}

std::optional<int> parse_key(std::string_view text) {
  const std::string lower = to_lower(trim(text));
  if (const auto number = parse_number(lower)) {
    return *number >= 0 && *number < kMidiKeys && *number == std::floor(*number)
               ? std::optional(static_cast<int>(*number))
               : std::nullopt;
  }
  const auto note = leading_note(lower);
  return note && note->length == lower.size() ? std::optional(note->key) : std::nullopt;
}

std::string key_name(int key) {
  constexpr std::array<const char*, 12> kNames{"C",  "C#", "D",  "D#", "E",  "F",
                                               "F#", "G",  "G#", "A",  "A#", "B"};
  const int pitch_class = (key % 12 + 12) % 12;
  return fmt::format("{}{}", kNames[pitch_class], (key - pitch_class) / 12 - 1);
}

}  // namespace aliquot
