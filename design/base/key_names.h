#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace aliquot {

/// "C#4", "Ds4", "eb3", "F♯2" or a MIDI number, with C4 as 60.
std::optional<int> parse_key(std::string_view text);

std::string key_name(int key);

struct NoteName {
  int key;
  std::size_t length;
};

/// The note name that lower-case `text` starts with.
std::optional<NoteName> leading_note(std::string_view text);

}  // namespace aliquot
