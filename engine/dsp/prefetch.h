#pragma once

#include <cstddef>
#include <span>

namespace aliquot {

/// Starts to bring the items into the cache. A key that has been quiet has left it, and fetching all its
/// parts at once is far quicker than missing them one after another.
template <typename Items>
void prefetch(const Items& items) noexcept {
  constexpr std::size_t kCacheLineBytes = 64;
  const auto bytes = std::as_bytes(std::span(items));
  for (std::size_t at = 0; at < bytes.size(); at += kCacheLineBytes) __builtin_prefetch(&bytes[at]);
}

}  // namespace aliquot
