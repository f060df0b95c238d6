#include "design/fit/measurement_tables.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "design/base/input_error.h"
#include "design/instrument/body.h"
#include "design/math/fft.h"

namespace aliquot {
namespace {

constexpr std::size_t kFewestDecayPoints = 3, kFewestResponsePoints = 8;
constexpr double kHighestListedHz = 1e6;

double number_within(const Table& table, std::size_t row, std::size_t column, double least, double most) {
  const double value = table.number(row, column);
  if (value < least || value > most)
    table.fail(row, column, fmt::format("must lie between {:g} and {:g}", least, most));
  return value;
}

double number_or(const Table& table, std::size_t row, const ColumnNames& names, double fallback) {
  const auto column = table.find(names);
  return column && !table.text(row, *column).empty() ? number_within(table, row, *column, -1e12, 1e12)
                                                     : fallback;
}

std::vector<std::size_t> data_rows(const Table& table) {
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < table.size(); ++row) {
    if (!table.is_remark(row)) rows.push_back(row);
  }
  return rows;
}

void require_points(const Table& table, std::size_t count, std::size_t fewest) {
  if (count < fewest)
    throw InputError(
        fmt::format("{} has too few points: {}, and a fit needs {}", table.source(), count, fewest));
}

}  // namespace

std::vector<DecayPoint> decay_points_from_table(const Table& table, std::vector<std::string>& warnings) {
  const std::size_t frequency = table.require(kFrequencyColumn);
  const auto rate = table.find({"decay_rate", "decay_rate_1_s", "decay_rate_per_s"}),
             tau = table.find({"tau_s", "tau"}), t60 = table.find({"t60_s", "t60", "rt60_s", "rt60"});
  if (!rate && !tau && !t60)
    throw InputError(table.source() + " needs a column 'decay_rate', 'tau_s' or 't60_s'");
  const std::size_t decay = rate ? *rate : tau ? *tau : *t60;
  std::vector<DecayPoint> points;
  for (const std::size_t row : data_rows(table)) {
    if (table.text(row, decay).empty()) {
      warnings.push_back(table.place(row) + ": skipped a row with no decay");
      continue;
    }
    // Noise can push a measured rate under zero, and the regression needs those points too.
    const double decay_rate =
        rate ? number_within(table, row, decay, -1e9, 1e9)
             : (tau ? 1 : kDecayRateTimesT60) / number_within(table, row, decay, 1e-9, 1e12);
    const double weight = number_or(table, row, {"weight", "weights"}, 1);
    if (weight < 0) table.fail(row, table.require({"weight", "weights"}), "must not be negative");
    if (weight > 0)
      points.push_back({number_within(table, row, frequency, 0, kHighestListedHz), decay_rate, weight});
  }
  require_points(table, points.size(), kFewestDecayPoints);
  return points;
}

Response response_from_table(const Table& table, double rate_hz) {
  const std::size_t frequency = table.require(kFrequencyColumn);
  const auto real = table.find({"real", "re"}),
             level = table.find({"magnitude_db", "level_db", "spl_db", "db"});
  const bool has_phase = real || table.find({"phase_deg", "phase_degrees", "phase_rad"});
  std::map<double, Complex> points;
  for (const std::size_t row : data_rows(table)) {
    Complex& value = points[number_within(table, row, frequency, 0, kHighestListedHz)];
    if (real) {
      value = {number_within(table, row, *real, -1e12, 1e12),
               number_within(table, row, table.require({"imag", "im", "imaginary"}), -1e12, 1e12)};
      continue;
    }
    const double magnitude = level ? std::pow(10, number_within(table, row, *level, -400, 240) / 20)
                                   : number_within(table, row, table.require({"magnitude", "abs"}), 0, 1e12);
    value = std::polar(magnitude,
                       number_or(table, row, {"phase_rad"},
                                 number_or(table, row, {"phase_deg", "phase_degrees"}, 0) * kPi / 180));
  }
  require_points(table, points.size(), kFewestResponsePoints);

  // Two seconds resolve any body's modes. Past the table's ends, the level holds and the phase runs out to
  // zero.
  const std::size_t size = fft_size_for(static_cast<std::size_t>(2 * rate_hz));
  points.emplace(0.0, std::abs(points.begin()->second));
  points.emplace(std::max(rate_hz / 2, 1.01 * points.rbegin()->first), std::abs(points.rbegin()->second));
  std::vector<Complex> spectrum;
  std::vector<double> magnitudes;
  for (std::size_t bin = 0; bin <= size / 2; ++bin) {
    const double hz = static_cast<double>(bin) / static_cast<double>(size) * rate_hz;
    const auto above = points.lower_bound(std::max(hz, points.upper_bound(0)->first)),
               below = std::prev(above);
    const double along = (hz - below->first) / (above->first - below->first);
    magnitudes.push_back(std::lerp(std::abs(below->second), std::abs(above->second), along));
    spectrum.push_back(
        std::polar(magnitudes.back(),
                   std::arg(below->second) + along * std::arg(above->second * std::conj(below->second))));
  }
  if (std::ranges::max(magnitudes) < 1e-30) throw InputError(table.source() + " is silent");
  Signal signal = inverse_real_fft(has_phase ? spectrum : minimum_phase_spectrum(magnitudes));
  signal.resize(size / 2);
  return {.rate_hz = rate_hz, .channels = {signal}, .warnings = {}};
}

std::vector<BridgeMode> bridge_modes_from_table(const Table& table) {
  const std::size_t frequency = table.require(kFrequencyColumn), q = table.require(kQColumn);
  const std::size_t heave = table.require({"heave", "weight", "gain", "amplitude"});
  std::vector<BridgeMode> modes;
  for (const std::size_t row : data_rows(table)) {
    modes.push_back({number_within(table, row, frequency, 1, 100000), number_within(table, row, q, 0.01, 1e4),
                     number_within(table, row, heave, -1e6, 1e6), number_or(table, row, {"cross"}, 0),
                     number_or(table, row, {"rock"}, 0)});
  }
  require_points(table, modes.size(), 1);
  if (modes.size() > kMostBridgeModes)
    throw InputError(fmt::format("{} has over {} modes", table.source(), kMostBridgeModes));
  return modes;
}

std::vector<DirectForm> cascade_from_table(const Table& table) {
  const std::vector<std::size_t> rows = data_rows(table);
  require_points(table, rows.size(), 1);
  if (rows.size() > kMostFirTaps)
    throw InputError(fmt::format("{} has over {} rows of coefficients", table.source(), kMostFirTaps));
  if (table.find({"b"})) {
    DirectForm filter{{}, {}};
    for (const std::size_t row : rows) {
      filter.b.push_back(number_or(table, row, {"b"}, 0));
      filter.a.push_back(number_or(table, row, {"a"}, filter.a.empty() ? 1 : 0));
    }
    while (filter.b.size() > 1 && filter.b.back() == 0) filter.b.pop_back();
    return {filter};
  }
  std::vector<DirectForm> cascade;
  for (const std::size_t row : rows) {
    const auto cell = [&](std::string_view name, double fallback = 0) {
      return number_or(table, row, {name}, fallback);
    };
    cascade.push_back({{cell("b0"), cell("b1"), cell("b2")}, {cell("a0", 1), cell("a1"), cell("a2")}});
  }
  return cascade;
}

}  // namespace aliquot
