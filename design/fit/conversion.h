#pragma once

#include <span>

#include "design/instrument/body.h"
#include "design/math/biquad.h"
#include "design/math/response.h"

namespace aliquot {

/// The impulse response of filters in series.
Signal impulse_response(std::span<const DirectForm> cascade, std::size_t frames);

/// Filters in series (or a single one) in the delayed parallel form. The gains come from least squares,
/// which survives high orders and repeated poles where partial fractions do not (Bank 2018). Throws
/// InputError for an unstable filter.
Body to_parallel_form(std::span<const DirectForm> cascade, double rate_hz);

}  // namespace aliquot
