#pragma once

#include <algorithm>
#include <string_view>

namespace aliquot::plugin {

/// Fills a host's fixed field of bytes or UTF-16 with ASCII text, cut to fit, and a final zero.
template <typename Letter>
void fill_field(Letter* field, std::size_t size, std::string_view text) {
  if (size > 0) *std::ranges::copy(text.substr(0, size - 1), field).out = 0;
}

template <typename Letter, std::size_t kSize>
void fill_field(Letter (&field)[kSize], std::string_view text) {
  fill_field(field, kSize, text);
}

}  // namespace aliquot::plugin
