#include "design/fit/bridge_fit.h"

#include <algorithm>
#include <cmath>

#include "design/fit/poles.h"
#include "design/math/bands.h"
#include "design/math/least_squares.h"
#include "design/math/polynomial.h"
#include "design/math/warping.h"
#include "engine/core/constants.h"

namespace aliquot {
namespace {

constexpr double kLowestHz = 40, kHighestHz = 10000;
constexpr double kPointRatio = 1.004;
constexpr double kLeastQ = 0.3, kMostQ = 500;
constexpr double kMostErrorWithPhaseDb = 3;

std::vector<AdmittancePoint> sample_spectrum(std::span<const double> response, double rate_hz) {
  std::vector<AdmittancePoint> points;
  for (double hz = kLowestHz; hz < std::min(kHighestHz, 0.45 * rate_hz); hz *= kPointRatio) {
    points.push_back({hz, evaluate_polynomial(response, std::polar(1.0, -kTwoPi * hz / rate_hz))});
  }
  return points;
}

Complex unit_admittance(const BridgeMode& mode, double frequency_hz) {
  const Complex s(0, kTwoPi * frequency_hz);
  const double omega = kTwoPi * mode.frequency_hz;
  return s * reciprocal(s * (s + omega / mode.q) + omega * omega);
}

/// Between absolute error, which sees only peaks, and relative error, which dwells on notches.
std::vector<double> error_scales(std::span<const AdmittancePoint> points) {
  double peak = 1e-100;
  for (const AdmittancePoint& point : points) peak = std::max(peak, std::abs(point.admittance));
  std::vector<double> scales;
  for (const AdmittancePoint& point : points)
    scales.push_back(std::pow(std::abs(point.admittance) / peak + 0.01, -0.7) / peak);
  return scales;
}

/// Each mode's weight, and last the conductance.
std::vector<double> fit_weights(std::span<const BridgeMode> modes, std::span<const AdmittancePoint> points) {
  const std::vector<double> scales = error_scales(points);
  Matrix basis(2 * points.size(), modes.size() + 1);
  std::vector<double> goal;
  for (std::size_t i = 0; i < points.size(); ++i) {
    for (std::size_t k = 0; k <= modes.size(); ++k) {
      const Complex value =
          scales[i] * (k < modes.size() ? unit_admittance(modes[k], points[i].frequency_hz) : 1.0);
      basis(2 * i, k) = value.real();
      basis(2 * i + 1, k) = value.imag();
    }
    goal.push_back(scales[i] * points[i].admittance.real());
    goal.push_back(scales[i] * points[i].admittance.imag());
  }
  return solve_nonnegative(basis, goal);
}

Bridge weigh(std::vector<BridgeMode> modes, std::span<const AdmittancePoint> points) {
  const std::vector<double> weights = fit_weights(modes, points);
  for (std::size_t k = 0; k < modes.size(); ++k) modes[k].heave = weights[k];
  std::erase_if(modes, [](const BridgeMode& mode) { return mode.heave == 0; });
  return {modes, weights.back()};
}

/// Moves the logarithms of frequency, q and weight, so that no step can leave the passive set. With
/// `levels_only` it gives up the target's phase, and minimises the error in dB.
Bridge refine(Bridge bridge, std::span<const AdmittancePoint> points, bool levels_only) {
  const std::vector<double> scales = error_scales(points);
  const double top_hz = points.back().frequency_hz;
  const auto bridge_at = [&](std::span<const double> logs) {
    Bridge moved{.modes = {}, .conductance = bridge.conductance};
    for (std::size_t i = 0; i < logs.size(); i += 3) {
      const double hz = std::clamp(std::exp(logs[i]), kLowestHz / 2, 1.5 * top_hz);
      // Nothing would stop a mode outside the measured band from growing sharp.
      const double most_q = hz > top_hz || hz < kLowestHz ? 3 : kMostQ;
      moved.modes.push_back({hz, std::clamp(std::exp(logs[i + 1]), kLeastQ, most_q), std::exp(logs[i + 2])});
    }
    return moved;
  };
  const auto residuals_at = [&](std::span<const double> logs, std::span<double> residuals, Matrix* jacobian) {
    const Bridge moved = bridge_at(logs);
    for (std::size_t i = 0; i < points.size(); ++i) {
      const double hz = points[i].frequency_hz;
      const Complex value = admittance(moved, hz), scale = levels_only ? reciprocal(value) : scales[i];
      const Complex miss = levels_only ? std::log(std::abs(value) / (std::abs(points[i].admittance) + 1e-100))
                                       : scale * (value - points[i].admittance);
      residuals[2 * i] = miss.real();
      residuals[2 * i + 1] = miss.imag();
      if (jacobian == nullptr) continue;
      for (std::size_t column = 0; const BridgeMode& mode : moved.modes) {
        const double omega = kTwoPi * mode.frequency_hz;
        const Complex unit = unit_admittance(mode, hz), by_weight = scale * mode.heave * unit;
        const Complex by_q = by_weight * unit * omega / mode.q;
        const Complex by_frequency =
            -by_q + by_weight * unit * Complex(0, 2 * omega * mode.frequency_hz / hz);
        for (const Complex slope : {by_frequency, by_q, by_weight}) {
          (*jacobian)(2 * i, column) = slope.real();
          (*jacobian)(2 * i + 1, column++) = levels_only ? 0 : slope.imag();
        }
      }
    }
  };
  std::vector<double> logs;
  for (const BridgeMode& mode : bridge.modes) {
    logs.insert(logs.end(), {std::log(mode.frequency_hz), std::log(mode.q), std::log(mode.heave)});
  }
  minimize_squares(logs, 2 * points.size(), residuals_at, {.iterations = 40, .least_gain = 1e-4});
  bridge = bridge_at(logs);
  std::erase_if(bridge.modes, [](const BridgeMode& mode) { return mode.heave == 0; });
  std::ranges::sort(bridge.modes, {}, &BridgeMode::frequency_hz);
  return bridge;
}

}  // namespace

std::vector<AdmittancePoint> measure_admittance(std::span<const double> response, double rate_hz) {
  std::vector<AdmittancePoint> points = sample_spectrum(response, rate_hz);
  double absorbed = 0, exchanged = 0;
  for (const AdmittancePoint& point : points) {
    absorbed += point.admittance.real();
    exchanged += std::abs(point.admittance.real());
  }
  if (std::abs(absorbed) < 0.8 * exchanged) return sample_spectrum(minimum_phase(response), rate_hz);
  if (absorbed < 0) {  // The sensor was wired the other way round.
    for (AdmittancePoint& point : points) point.admittance = -point.admittance;
  }
  return points;
}

std::vector<AdmittancePoint> tabulate_admittance(std::span<const BridgeMode> modes, double position) {
  const auto [lowest, highest] = std::ranges::minmax(modes, {}, &BridgeMode::frequency_hz);
  std::vector<AdmittancePoint> points;
  for (double hz = lowest.frequency_hz / 2; hz < 1.5 * highest.frequency_hz; hz *= kPointRatio) {
    Complex sum = 0;
    for (const BridgeMode& mode : modes) {
      sum += (mode.heave + position * (2 * mode.cross + position * mode.rock)) * unit_admittance(mode, hz);
    }
    points.push_back({hz, sum});
  }
  return points;
}

Bridge fit_bridge(std::span<const double> response, double rate_hz, std::span<const AdmittancePoint> points,
                  int sections) {
  std::vector<BridgeMode> modes;
  for (const Pole& pole : warped_poles(response, rate_hz, sections, lambda_centred_on(800, rate_hz))) {
    const double omega = std::hypot(kTwoPi * pole.frequency_hz, pole.decay_rate);
    modes.push_back({omega / kTwoPi, std::clamp(omega / (2 * pole.decay_rate), kLeastQ, kMostQ)});
  }
  const Bridge first = weigh(modes, points);
  const Bridge with_phase = weigh(refine(first, points, false).modes, points);
  return level_error_db(with_phase, points) < kMostErrorWithPhaseDb ? with_phase
                                                                    : refine(first, points, true);
}

Bridge make_passive(std::span<const BridgeMode> modes) {
  const auto weights_at = [modes](double position) {
    return fit_weights(modes, tabulate_admittance(modes, position));
  };
  const std::vector<double> bass = weights_at(-1), middle = weights_at(0), treble = weights_at(1);
  Bridge bridge{.modes = {}, .conductance = middle.back()};
  for (std::size_t k = 0; k < modes.size(); ++k) {
    if (bass[k] + middle[k] + treble[k] == 0) continue;
    const auto tidy = [](double weight) { return std::abs(weight) < 1e-12 ? 0 : weight; };
    bridge.modes.push_back({modes[k].frequency_hz, modes[k].q, middle[k], tidy((treble[k] - bass[k]) / 4),
                            tidy((treble[k] + bass[k]) / 2 - middle[k])});
  }
  return bridge;
}

double level_error_db(const Bridge& bridge, std::span<const AdmittancePoint> points) {
  double squares = 0;
  for (const AdmittancePoint& point : points) {
    squares += std::pow(
        power_db(std::norm(admittance(bridge, point.frequency_hz))) - power_db(std::norm(point.admittance)),
        2);
  }
  return std::sqrt(squares / static_cast<double>(points.size()));
}

Signal reflectance_response(const Bridge& bridge, double string_impedance_kg_s, double rate_hz,
                            std::size_t frames) {
  // The force depends on the velocity that it causes; splitting off each section's b0 opens that loop.
  std::vector<Biquad> sections;
  double immediate = bridge.conductance;
  for (const BridgeMode& mode : bridge.modes) {
    Biquad& section = sections.emplace_back(admittance_section(mode, rate_hz));
    section.b0 *= mode.weight(0);
    immediate += section.b0;
  }
  std::vector<std::array<double, 2>> states(sections.size());
  Signal reflected(frames);
  for (std::size_t n = 0; n < frames; ++n) {
    const double arriving = n == 0 ? 1 : 0;
    double velocity = 0;
    for (const auto& state : states) velocity += state[0];
    const double force =
        string_impedance_kg_s * (2 * arriving - velocity) / (1 + string_impedance_kg_s * immediate);
    reflected[n] = velocity + immediate * force - arriving;
    for (std::size_t k = 0; k < sections.size(); ++k) {
      const double output = sections[k].b0 * force + states[k][0];
      states[k] = {states[k][1] - sections[k].a1 * output, -sections[k].b0 * force - sections[k].a2 * output};
    }
  }
  return reflected;
}

}  // namespace aliquot
