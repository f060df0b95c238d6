#pragma once

#include <span>

#include "design/fit/poles.h"
#include "design/instrument/commuted_body.h"
#include "design/math/biquad.h"
#include "design/math/response.h"

namespace aliquot {

/// A(z) / A(z / isolation), which takes a mode out (Smith, equation 9.18). Its b1 and b2 are the mode's
/// a1 and a2. An isolation near 1 keeps the effect local, and 0 leaves the two zeros alone.
Biquad inverse_filter(const Pole& mode, double isolation, double rate_hz);

/// The isolation whose poles are a few times as wide as the modes.
double default_isolation(std::span<const Pole> modes, double rate_hz);

/// The response through every mode's inverse filter.
Signal remove_modes(Signal response, std::span<const Pole> modes, double isolation, double rate_hz);

/// The residual through every mode's resonator: the inverse of remove_modes().
Signal restore_modes(Signal residual, std::span<const Pole> modes, double isolation, double rate_hz);

/// The shortest start of `residual` from which restore_modes() gives the response within `error_db`.
std::size_t shortest_table_frames(const Signal& residual, std::span<const Pole> modes, double isolation,
                                  double rate_hz, double error_db);

/// The modes with the gains and phases that they have in the response, to be subtracted from it.
Body measure_mode_gains(std::span<const Signal> channels, std::span<const Pole> modes, double rate_hz);

/// The resonators in parallel form, and the inverse-filtered residual as a noise burst and as modes.
CommutedBody factor_body(const Signal& response, std::span<const Pole> modes, double isolation,
                         double rate_hz);

}  // namespace aliquot
