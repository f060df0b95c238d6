#pragma once

#include <cstddef>
#include <functional>

namespace aliquot {

/// Calls `work` for 0 to count - 1 on every core. The first exception stops the rest and is rethrown.
void parallel_for(std::size_t count, const std::function<void(std::size_t)>& work);

}  // namespace aliquot
