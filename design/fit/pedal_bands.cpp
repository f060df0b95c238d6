#include "design/fit/pedal_bands.h"

#include <algorithm>
#include <cmath>

#include "design/math/fft.h"
#include "design/math/iir_fit.h"
#include "design/math/least_squares.h"

namespace aliquot {
namespace {

constexpr double kQuarterTone = 1.0293022366434921;

// A narrower band's filter would take most of the recording to settle.
constexpr double kLeastZoomWidthHz = 24;
constexpr std::size_t kMostFrames = 3000, kMostPoleFrames = 900;

// Their equation 6, in periods: faster modes are the board's, and slower ones are hum.
constexpr double kShortestDecayPeriods = 8, kLongestDecayPeriods = 30000;
constexpr double kShortestDecayS = 0.04, kLongestDecayS = 40;

// Before the tail, two real knocks differ by more than the register.
constexpr double kEarlyWeight = 0.05;

// A pole fitted to noise gathers the energy of about ten of its samples.
constexpr double kLeastEnergyInNoiseSamples = 20;

// A band with this many modes and this share of its energy unexplained has more modes than poles.
constexpr std::size_t kCrowdedModes = 5;
constexpr double kCrowdedDoubt = 0.1;

/// Their equation 5.
double width_hz(int number) { return 2 * (kQuarterTone - 1) * PedalBand::centre_hz(number); }

double energy(std::span<const Complex> signal) {
  double sum = 0;
  for (const Complex sample : signal) sum += std::norm(sample);
  return sum;
}

/// The power of one sample's noise, from the gaps between the spectrum's peaks.
double noise_power(std::span<const Complex> signal) {
  const std::vector<double> window = hann_window(signal.size());
  std::vector<Complex> windowed(fft_size_for(signal.size()));
  for (std::size_t n = 0; n < signal.size(); ++n) windowed[n] = signal[n] * window[n];
  std::vector<double> powers;
  for (const Complex bin : fft(windowed)) powers.push_back(std::norm(bin));
  std::ranges::sort(powers);
  // A quarter of white noise's bins lie under 0.29 of their mean.
  return powers[powers.size() / 4] / 0.29 / aliquot::energy(window);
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

std::vector<double> PedalBand::fit_gains(std::span<PedalMode> modes, std::span<const PedalMode> neighbours) {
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
  if (!(explained > 0.1)) return std::vector<double>(modes.size());

  // A mode in one of the board's notches would need a huge gain to match what is only the knocks' difference.
  double strength = 0;
  for (std::size_t k = 0; k < all.size(); ++k)
    strength += energy(basis.column(k)) / all[k].decay_rate / static_cast<double>(all.size());
  const double doubt = std::max(0.0, 1 - explained);
  for (std::size_t k = 0; k < all.size(); ++k)
    basis(rows + k, k) = std::sqrt(0.03 * doubt * strength * all[k].decay_rate);
  const std::vector<Complex> gains = solve_least_squares(basis, goal, 1e-6 + 0.03 * doubt);

  is_crowded_ = modes.size() >= kCrowdedModes && doubt > kCrowdedDoubt;

  const double least_energy =
      kLeastEnergyInNoiseSamples * static_cast<double>(target_.size()) *
      noise_power(std::span(goal).subspan(loudest_ * tail_end_ + tail_start_, tail_end_ - tail_start_));
  std::vector<double> shares;
  for (std::size_t k = 0; k < modes.size(); ++k) {
    modes[k].gain = gains[k];
    const double share = std::norm(gains[k]) * energy(basis.column(k).first(rows)) / whole;
    shares.push_back(share * whole > least_energy ? share : 0);
  }
  return shares;
}

void PedalBand::match_envelope(std::span<PedalMode> modes) const {
  if (!is_crowded_ || modes.empty()) return;
  // The energy of the tail in this band alone, and its mean time.
  const auto measure = [this](const std::vector<std::vector<Complex>>& sides) {
    double sum = 1e-100, moment = 1e-100;
    for (const auto& side : sides) {
      std::vector<Complex> spectrum(side.data(), side.data() + tail_end_);
      spectrum.resize(fft_size_for(2 * tail_end_));
      spectrum = fft(spectrum);
      const auto edge = static_cast<std::size_t>(width_hz(number_) / 2 / zoom_.rate_hz() *
                                                 static_cast<double>(spectrum.size()));
      std::fill(spectrum.data() + edge + 1, spectrum.data() + spectrum.size() - edge, 0.0);
      const std::vector<Complex> band = inverse_fft(spectrum);
      for (std::size_t n = tail_start_; n < tail_end_; ++n) {
        sum += std::norm(band[n]);
        moment += std::norm(band[n]) * static_cast<double>(n - tail_start_);
      }
    }
    return std::pair{sum, moment / sum};
  };
  const auto measure_modes = [&] {
    std::vector sides(target_.size(), std::vector<Complex>(tail_end_));
    for (std::size_t side = 0; side < sides.size(); ++side) {
      for (const PedalMode& mode : modes) {
        const std::vector<Complex> signal = modelling_signal(mode, side);
        for (std::size_t n = 0; n < tail_end_; ++n) sides[side][n] += mode.gain * signal[n];
      }
    }
    return measure(sides);
  };
  const auto [wanted_energy, wanted_time] = measure(target_);
  for (int pass = 0; pass < 2; ++pass) {
    const double ratio = std::clamp(measure_modes().second / wanted_time, 0.7, 1.2);
    for (PedalMode& mode : modes) mode.decay_rate *= ratio;
  }
  const double factor = std::clamp(std::sqrt(wanted_energy / measure_modes().first), 0.5, 2.0);
  for (PedalMode& mode : modes) mode.gain *= factor;
}

}  // namespace aliquot
