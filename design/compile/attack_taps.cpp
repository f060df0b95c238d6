#include "design/compile/attack_taps.h"

#include <algorithm>
#include <cmath>

#include "design/compile/partial_taps.h"
#include "design/math/least_squares.h"
#include "engine/core/constants.h"

namespace aliquot {
namespace {

constexpr double kOpeningS = 0.0003, kClosingFromS = 0.025;

std::vector<float> attack_wave(std::span<const AttackDrive> drives, std::size_t side, double rate_hz) {
  // Runs of samples are worked out together, which lets the compiler vectorise.
  constexpr std::size_t kRun = 16;
  std::vector<float> wave((static_cast<std::size_t>(kAttackS * rate_hz) / kRun + 1) * kRun);
  for (const AttackDrive& drive : drives) {
    const std::complex<double> turn = std::exp(std::complex(-drive.decay, drive.omega));
    std::array<float, kRun> reals, imaginaries;
    std::complex<double> stride = 1, start = drive.gains[side];
    for (std::size_t n = 0; n < kRun; ++n, stride *= turn) {
      reals[n] = static_cast<float>(stride.real());
      imaginaries[n] = static_cast<float>(stride.imag());
    }
    for (std::size_t first = 0; first < wave.size(); first += kRun, start *= stride) {
      const auto real = static_cast<float>(start.real()), imaginary = static_cast<float>(start.imag());
      for (std::size_t n = 0; n < kRun; ++n) wave[first + n] += real * reals[n] - imaginary * imaginaries[n];
    }
  }
  for (std::size_t n = 0; n < wave.size(); ++n)
    wave[n] *= static_cast<float>(attack_window(static_cast<double>(n) / rate_hz));
  return wave;
}

// The force's prediction-error filter, which makes its spectrum flat. Without it, the skirts of the treble's
// modes would thump, since a soft hammer's spectrum falls by 80 dB.
std::vector<double> whitener(std::span<const float> force) {
  constexpr std::size_t kOrder = 16;
  constexpr double kFloor = 1e-10;
  std::vector<double> correlation(kOrder + 1), unit(kOrder + 1);
  for (std::size_t lag = 0; lag <= kOrder; ++lag) {
    for (std::size_t n = lag; n < force.size(); ++n) correlation[lag] += 1.0 * force[n] * force[n - lag];
  }
  correlation[0] *= 1 + kFloor;
  unit[0] = correlation[0];
  return solve_toeplitz(correlation, unit);
}

}  // namespace

double attack_window(double time_s) {
  const double closing = std::clamp((time_s - kClosingFromS) / (kAttackS - kClosingFromS), 0.0, 1.0);
  return std::pow(std::expm1(-time_s / kOpeningS), 2) * (1 + std::cos(kPi * closing)) / 2;
}

std::array<std::vector<float>, 2> design_attack_taps(std::span<const AttackDrive> drives,
                                                     std::span<const float> force, double rate_hz) {
  if (drives.empty()) return {};
  const std::vector<double> filter = whitener(force);
  std::vector<double> omegas;
  for (const AttackDrive& drive : drives) omegas.push_back(drive.omega);
  std::vector<std::complex<double>> responses = spectrum_at(force, omegas);
  double strongest = 0;
  for (std::size_t i = 0; i < omegas.size(); ++i) {
    std::complex<double> sum = 0;
    for (auto tap = filter.rbegin(); tap != filter.rend(); ++tap)
      sum = sum * std::polar(1.0, -omegas[i]) + *tap;
    strongest = std::max(strongest, std::norm(responses[i] *= sum));
  }
  std::vector<AttackDrive> whitened(drives.begin(), drives.end());
  for (std::size_t i = 0; i < omegas.size(); ++i) {
    for (std::complex<double>& gain : whitened[i].gains)
      gain *= std::conj(responses[i]) / (std::norm(responses[i]) + 1e-3 * strongest);
  }
  std::array<std::vector<float>, 2> taps;
  for (std::size_t side = 0; side < 2; ++side) {
    const std::vector<float> drive = attack_wave(whitened, side, rate_hz);
    std::vector<double> sum(drive.size() + filter.size());
    for (std::size_t lag = 0; lag < filter.size(); ++lag) {
      for (std::size_t n = 0; n < drive.size(); ++n) sum[n + lag] += filter[lag] * drive[n];
    }
    taps[side].assign(sum.begin(), sum.end());
  }
  return taps;
}

}  // namespace aliquot
