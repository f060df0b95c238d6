#include "design/body/pedal_bands.h"

#include <algorithm>
#include <cmath>

#include "design/filters/iir_fit.h"
#include "design/filters/least_squares.h"

namespace aliquot {
namespace {

constexpr double kQuarterTone = 1.0293022366434921;

// A narrower zoom would spend most of a recording on settling.
constexpr double kLeastZoomWidthHz = 24;
constexpr std::size_t kMostFrames = 3000, kMostPoleFrames = 900;

// Their equation 6, in periods: faster modes are the board's, and slower ones are hum.
constexpr double kShortestDecayPeriods = 8, kLongestDecayPeriods = 30000;
constexpr double kShortestDecayS = 0.04, kLongestDecayS = 40;

// Before the tail, two real knocks differ by more than the register.
constexpr double kEarlyWeight = 0.05;

/// Their equation 5.
double width_hz(int number) { return 2 * (kQuarterTone - 1) * PedalBand::centre_hz(number); }

double energy(std::span<const Complex> signal) {
  double sum = 0;
  for (const Complex sample : signal) sum += std::norm(sample);
  return sum;
}

/// The frames of a tail before it sinks into a noise floor or 60 dB under its start.
std::size_t useful_frames(std::span<const Complex> tail) {
  constexpr std::size_t kParts = 16;
  const std::size_t part = tail.size() / kParts;
  if (part < 3) return tail.size();
  std::vector<double> energies;
  for (std::size_t i = 0; i < kParts; ++i) energies.push_back(energy(tail.subspan(i * part, part)));
  const double peak = std::ranges::max(energies), last = energy(tail.last(4 * part)) / 4;
  const bool has_floor = energy(tail.last(8 * part)) / 8 < 2 * last && last < 0.1 * peak;
  const double floor = std::max(1e-6 * peak, has_floor ? 3 * last : 0);
  std::size_t parts = kParts;
  while (parts > 1 && energies[parts - 1] < floor) --parts;
  return std::clamp<std::size_t>((parts + 1) * part, 48, tail.size());
}

}  // namespace

double PedalBand::centre_hz(int number) { return 440 * std::exp2((number - 49) / 12.0); }

PedalBand::PedalBand(int number, std::span<const Signal> target, std::span<const Signal> board,
                     double rate_hz)
    : number_(number), zoom_(centre_hz(number), std::max(width_hz(number), kLeastZoomWidthHz), rate_hz) {
  for (std::size_t side = 0; side < target.size(); ++side) {
    target_.push_back(zoom_.apply(target[side], kMostFrames));
    board_.push_back(zoom_.apply(board[side], kMostFrames));
    if (energy(target_[side]) > energy(target_[loudest_])) loudest_ = side;
  }
  const double skipped_s = std::clamp(60 / centre_hz(number), 0.04, 0.15);
  const std::span signal = target_[loudest_];
  tail_start_ = std::min(signal.size(),
                         2 * Zoom::kSettlingFrames + static_cast<std::size_t>(skipped_s * zoom_.rate_hz()));
  tail_end_ = tail_start_ + useful_frames(signal.subspan(tail_start_));
}

std::vector<PedalMode> PedalBand::find_poles() const {
  const auto tail =
      std::span(target_[loudest_]).subspan(tail_start_, std::min(tail_end_ - tail_start_, kMostPoleFrames));
  // From 2 poles to 32 at band 45, as in the paper, and more for what the zoom lets in from both sides.
  const double own_poles = std::min(32.0, 2 + 30 * (number_ - 1) / 44.0);
  const double all_poles = std::min(44.0, own_poles * zoom_.rate_hz() / width_hz(number_));
  const int order = std::min(static_cast<int>(all_poles), static_cast<int>(tail.size() / 4));
  if (order < 1 || energy(tail) == 0) return {};

  std::vector<PedalMode> modes;
  for (const Complex pole : steiglitz_mcbride_poles(tail, order, 4)) {
    const double frequency_hz = zoom_.centre_hz() + std::arg(pole) / kTwoPi * zoom_.rate_hz();
    const double decay_s = -1 / (std::log(std::abs(pole)) * zoom_.rate_hz());
    // The bands overlap a little, so that a mode on an edge is lost to neither.
    const bool is_inside =
        std::abs(std::log(frequency_hz / zoom_.centre_hz())) < 1.03 * std::log(kQuarterTone);
    const bool is_plausible = decay_s > std::max(kShortestDecayPeriods / frequency_hz, kShortestDecayS) &&
                              decay_s < std::min(kLongestDecayPeriods / frequency_hz, kLongestDecayS);
    if (is_inside && is_plausible) modes.push_back({frequency_hz, 1 / decay_s});
  }
  return modes;
}

/// The board's response through the mode at unit gain: s_k of their equation 7.
std::vector<Complex> PedalBand::modelling_signal(const PedalMode& mode, std::size_t side) const {
  const Complex pole =
      std::exp(Complex(-mode.decay_rate, kTwoPi * (mode.frequency_hz - zoom_.centre_hz())) / zoom_.rate_hz());
  std::vector<Complex> signal(tail_end_);
  Complex state = 0;
  for (std::size_t n = 0; n < tail_end_; ++n) {
    state = state * pole + board_[side][n];
    signal[n] = (state - board_[side][n] / 2.0) * (mode.decay_rate / zoom_.rate_hz());
  }
  return signal;
}

std::vector<double> PedalBand::fit_gains(std::span<PedalMode> modes,
                                         std::span<const PedalMode> neighbours) const {
  if (modes.empty()) return {};
  std::vector<PedalMode> all(modes.begin(), modes.end());
  std::ranges::copy_if(neighbours, std::back_inserter(all), [this](const PedalMode& mode) {
    return std::abs(mode.frequency_hz - zoom_.centre_hz()) < 0.68 * zoom_.rate_hz();
  });
  // The last column is the board itself, for what the alignment missed. The last rows restrain the gains.
  const std::size_t rows = target_.size() * tail_end_;
  ComplexMatrix basis(rows + all.size(), all.size() + 1);
  std::vector<Complex> goal(basis.rows());
  for (std::size_t side = 0; side < target_.size(); ++side) {
    const auto put = [&](std::span<const Complex> signal, std::span<Complex> column) {
      for (std::size_t n = 0; n < tail_end_; ++n)
        column[side * tail_end_ + n] = signal[n] * (n < tail_start_ ? kEarlyWeight : 1);
    };
    put(target_[side], goal);
    put(board_[side], basis.column(all.size()));
    for (std::size_t k = 0; k < all.size(); ++k) put(modelling_signal(all[k], side), basis.column(k));
  }
  const auto played = [&](std::span<const Complex> gains) {
    std::vector<Complex> sum(rows);
    for (std::size_t k = 0; k < gains.size(); ++k) {
      for (std::size_t row = 0; row < rows; ++row) sum[row] += gains[k] * basis(row, k);
    }
    return sum;
  };
  const double whole = energy(goal);
  const double explained = energy(played(solve_least_squares(basis, goal, 1e-6))) / whole;
  // Steady noise is all that a band holds if its modes explain so little.
  if (!(explained > 0.2)) return std::vector<double>(modes.size());

  // A mode in one of the board's notches would need a huge gain to match what is only the knocks' difference.
  double strength = 0;
  for (std::size_t k = 0; k < all.size(); ++k)
    strength += energy(basis.column(k)) / all[k].decay_rate / static_cast<double>(all.size());
  const double doubt = std::max(0.0, 1 - explained);
  for (std::size_t k = 0; k < all.size(); ++k)
    basis(rows + k, k) = std::sqrt(0.03 * doubt * strength * all[k].decay_rate);
  const std::vector<Complex> gains = solve_least_squares(basis, goal, 1e-6 + 0.03 * doubt);

  // Where there are more modes than poles, those that were found make up the band's energy.
  const double make_up = std::clamp(std::sqrt(whole / energy(played(gains))), 1.0, 2.0);
  std::vector<double> shares;
  for (std::size_t k = 0; k < modes.size(); ++k) {
    modes[k].gain = gains[k] * make_up;
    shares.push_back(std::norm(gains[k]) * energy(basis.column(k).first(rows)) / whole);
  }
  return shares;
}

}  // namespace aliquot
