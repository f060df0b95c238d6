#pragma once

#include <vector>

#include "design/base/table.h"
#include "design/instrument/bridge.h"
#include "design/math/biquad.h"
#include "design/math/decay_polynomial.h"
#include "design/math/response.h"

// The tables that `aliquot fit` reads. All throw InputError.

namespace aliquot {

inline const ColumnNames kFrequencyColumn{"frequency_hz", "freq_hz", "frequency", "freq", "f_hz", "hz"};
inline const ColumnNames kQColumn{"q", "q_factor"};
inline const ColumnNames kNumeratorColumn{"b", "b0"};

/// `frequency_hz`, one of `decay_rate`, `tau_s` and `t60_s`, and optionally `weight`.
std::vector<DecayPoint> decay_points_from_table(const Table& table, std::vector<std::string>& warnings);

/// `frequency_hz` with `real` and `imag`, or with `magnitude` or `magnitude_db` and optionally `phase_deg` or
/// `phase_rad`. Without a phase, the response is minimum phase.
Response response_from_table(const Table& table, double rate_hz);

/// `frequency_hz`, `q`, `heave`, and optionally `cross` and `rock`.
std::vector<BridgeMode> bridge_modes_from_table(const Table& table);

/// Columns `b` and `a` for one direct form, or a row of `b0`, `b1`, `b2`, `a0`, `a1`, `a2` for each section.
std::vector<DirectForm> cascade_from_table(const Table& table);

}  // namespace aliquot
