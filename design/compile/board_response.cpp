#include "design/compile/board_response.h"

#include <algorithm>
#include <cmath>

#include "design/instrument/body.h"
#include "engine/core/decibels.h"

namespace aliquot {
namespace {

constexpr double kLowestHz = 16;
constexpr int kPointsPerOctave = 48;
constexpr int kPoints = 21 * kPointsPerOctave / 2;
constexpr double kDeepestNotchDb = 15;

double mean_power(const StereoResponse& response) {
  return (std::norm(response[0]) + std::norm(response[1])) / 2;
}

}  // namespace

BoardResponse::BoardResponse(ParallelFilterModel model, double rate_hz)
    : model_(std::move(model)), rate_hz_(rate_hz) {
  std::vector<double> omegas;
  for (int i = 0; i < kPoints; ++i) {
    omegas.push_back(kTwoPi * std::min(kLowestHz * std::exp2(1.0 * i / kPointsPerOctave) / rate_hz, 0.49));
  }
  const std::vector<StereoResponse> responses = frequency_response(model_, omegas);
  constexpr int kReach = kPointsPerOctave / 2;
  for (int i = 0; i < kPoints; ++i) {
    double power = 0;
    for (int j = -kReach; j <= kReach; ++j) {
      power += (kReach - std::abs(j)) * mean_power(responses[std::clamp(i + j, 0, kPoints - 1)]);
    }
    broad_db_.push_back(power_db(power / (kReach * kReach)));
  }
}

double BoardResponse::broad_db(double frequency_hz) const {
  const double position =
      std::clamp(kPointsPerOctave * std::log2(frequency_hz / kLowestHz), 0.0, kPoints - 1.001);
  const auto below = static_cast<std::size_t>(position);
  return std::lerp(broad_db_[below], broad_db_[below + 1], position - static_cast<double>(below));
}

std::vector<double> BoardResponse::evening_gains(std::span<const double> omegas) const {
  const std::vector<StereoResponse> responses = frequency_response(model_, omegas);
  std::vector<double> gains;
  for (std::size_t i = 0; i < omegas.size(); ++i) {
    const double shortfall_db = broad_db(omegas[i] * rate_hz_ / kTwoPi) - power_db(mean_power(responses[i]));
    gains.push_back(amplitude_of(std::min(shortfall_db, kDeepestNotchDb)));
  }
  return gains;
}

std::vector<StereoResponse> BoardResponse::evened(std::span<const double> omegas) const {
  std::vector<StereoResponse> responses = frequency_response(model_, omegas);
  const std::vector<double> gains = evening_gains(omegas);
  for (std::size_t i = 0; i < omegas.size(); ++i) {
    for (Complex& channel : responses[i]) channel *= gains[i];
  }
  return responses;
}

}  // namespace aliquot
