#include "design/fit/mode_finder.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "design/math/bands.h"
#include "design/math/fft.h"
#include "design/math/iir_fit.h"
#include "design/math/least_squares.h"
#include "design/math/warping.h"
#include "engine/core/constants.h"

namespace aliquot {
namespace {

constexpr double kLowestModeHz = 20;
constexpr double kPeakRangeDb = 60;
constexpr double kNoisePeaksDb = 14;  // How far over its median the spectrum of white noise reaches.
constexpr double kLeastProminenceDb = 3;

/// The response under an exponential window, which ends it without side lobes and adds a known rate to
/// every mode's decay.
struct Windowed {
  Signal signal;
  double rate_hz = 0, added_decay_rate = 0, bin_hz = 0;
  std::vector<Complex> spectrum;
  std::vector<double> levels_db;
};

Windowed apply_window(std::span<const double> response, double rate_hz) {
  // Noise and silence long after the sound would only blur the peaks.
  const std::size_t frames =
      std::min(response.size(), 12 * decay_frames(response, 15) + static_cast<std::size_t>(0.2 * rate_hz));
  Windowed windowed;
  windowed.signal.assign(response.data(), response.data() + frames);
  windowed.rate_hz = rate_hz;
  const std::span<const double> signal = windowed.signal;
  const double fallen =
      0.5 * std::log(energy(signal.first(frames / 4)) / (energy(signal.last(frames / 4)) + 1e-100));
  const double nepers = std::clamp(8 - fallen, 3.0, 8.0);
  windowed.added_decay_rate = nepers * rate_hz / static_cast<double>(frames);
  for (std::size_t n = 0; n < frames; ++n)
    windowed.signal[n] *= std::exp(-nepers * static_cast<double>(n) / static_cast<double>(frames));
  const std::size_t size = fft_size_for(8 * frames);
  windowed.bin_hz = rate_hz / static_cast<double>(size);
  windowed.spectrum = real_fft(signal, size);
  for (const Complex bin : windowed.spectrum) windowed.levels_db.push_back(power_db(std::norm(bin)));
  return windowed;
}

struct Peak {
  Pole pole;
  double level_db;
};

/// Bins from a peak to where it has fallen by `drop_db`, unless something higher comes first.
std::optional<double> flank_bins(std::span<const double> levels_db, long peak, long direction,
                                 double drop_db) {
  const double goal = levels_db[peak] - drop_db;
  for (long bin = peak + direction; bin >= 0 && bin < std::ssize(levels_db); bin += direction) {
    if (levels_db[bin] > levels_db[peak]) break;
    if (levels_db[bin] > goal) continue;
    return static_cast<double>(std::abs(bin - peak)) -
           (goal - levels_db[bin]) / (levels_db[bin - direction] - levels_db[bin]);
  }
  return {};
}

/// Tallest first.
std::vector<Peak> find_peaks(const Windowed& windowed) {
  const std::span levels = windowed.levels_db;
  std::vector<double> sorted(levels.begin(), levels.end());
  const auto median = sorted.begin() + std::ssize(sorted) / 2;
  std::ranges::nth_element(sorted, median);
  const double top_db = std::ranges::max(levels);
  const double floor_db =
      std::clamp(*median + kNoisePeaksDb, top_db - kPeakRangeDb, top_db - kLeastProminenceDb);
  std::vector<Peak> peaks;
  for (long bin = std::lround(kLowestModeHz / windowed.bin_hz) + 1; bin + 1 < std::ssize(levels); ++bin) {
    const double below = levels[bin - 1], level = levels[bin], above = levels[bin + 1];
    if (level < floor_db || level <= below || level < above) continue;
    const auto lower = flank_bins(levels, bin, -1, kLeastProminenceDb),
               upper = flank_bins(levels, bin, 1, kLeastProminenceDb);
    if (!lower || !upper) continue;
    const double offset = 0.5 * (below - above) / (below - 2 * level + above);
    // A neighbour's skirt widens one flank; the harmonic mean leans to the other.
    const double width_bins = 4 * *lower * *upper / (*lower + *upper);
    peaks.push_back(
        {{(static_cast<double>(bin) + offset) * windowed.bin_hz, kPi * width_bins * windowed.bin_hz}, level});
  }
  std::ranges::sort(peaks, std::greater(), &Peak::level_db);
  return peaks;
}

Complex exponent(const Pole& pole) { return {-pole.decay_rate, kTwoPi * pole.frequency_hz}; }

/// Fits H(s) (s - p) = b0 + b1 s + b2 s^2 near the peak; the numerator absorbs the other modes' skirts.
Pole fit_equation_error(const Windowed& windowed, const Pole& start) {
  const double half_width_hz = start.decay_rate / kTwoPi;
  const long first =
      std::max(0L, std::lround((start.frequency_hz - 2.5 * half_width_hz) / windowed.bin_hz) - 2);
  const long last = std::min(std::ssize(windowed.spectrum) - 1,
                             std::lround((start.frequency_hz + 2.5 * half_width_hz) / windowed.bin_hz) + 2);
  Complex pole = -1;  // In half-widths from the peak, as s is.
  for (int pass = 0; pass < 4; ++pass) {
    ComplexMatrix basis(last - first + 1, 4);
    std::vector<Complex> goal;
    for (long bin = first; bin <= last; ++bin) {
      const Complex s(0, (static_cast<double>(bin) * windowed.bin_hz - start.frequency_hz) / half_width_hz);
      const double weight = std::exp(-0.12 * std::norm(s)) / std::abs(s - pole);
      const std::array terms{windowed.spectrum[bin], Complex(1), s, s * s};
      for (std::size_t term = 0; term < terms.size(); ++term) basis(goal.size(), term) = weight * terms[term];
      goal.push_back(weight * s * windowed.spectrum[bin]);
    }
    pole = solve_least_squares(basis, goal)[0];
    if (!(pole.real() < -0.2 && std::abs(pole + 1.0) < 1.5)) return start;
  }
  return {start.frequency_hz + pole.imag() * half_width_hz, -pole.real() * start.decay_rate};
}

std::vector<Pole> predictor_poles(const Windowed& windowed, int order, double lambda) {
  std::vector<double> power;
  for (const Complex bin : warped_spectrum(windowed.signal, lambda, (1 << 17) + 1))
    power.push_back(std::norm(bin));
  std::vector<Pole> poles;
  for (const Complex root : denominator_poles(linear_prediction(power, order))) {
    if (root.imag() > 0) poles.push_back(to_pole(dewarp_pole(root, lambda), windowed.rate_hz));
  }
  return poles;
}

/// Regresses the logarithm of the mode's track, in frames long enough to shut out a neighbour so near.
Pole fit_decay(const Windowed& windowed, const Pole& start, double neighbour_distance_hz) {
  const double frame_s = std::min({3 / neighbour_distance_hz, 6 / start.decay_rate,
                                   static_cast<double>(windowed.signal.size()) / windowed.rate_hz / 2});
  const std::vector<double> window =
      hann_window(std::max<std::size_t>(8, std::lround(frame_s * windowed.rate_hz)));
  const std::size_t hop = std::max<std::size_t>(1, std::lround(0.1 * windowed.rate_hz / start.decay_rate));
  const Complex turn = std::polar(1.0, -kTwoPi * start.frequency_hz / windowed.rate_hz);
  std::vector<Complex> track;
  for (std::size_t at = 0; at + window.size() <= windowed.signal.size() && track.size() < 30; at += hop) {
    Complex sum = 0, phasor = std::pow(turn, static_cast<double>(at));
    for (std::size_t n = 0; n < window.size(); ++n, phasor *= turn)
      sum += window[n] * windowed.signal[at + n] * phasor;
    if (sum == 0.0) break;
    track.push_back(sum);
  }
  if (track.size() < 3) return start;
  ComplexMatrix line(track.size(), 2);
  std::vector<Complex> logs;
  Complex unwrapped = 0;
  for (std::size_t i = 0; i < track.size(); ++i) {
    if (i > 0) unwrapped += std::log(track[i] / track[i - 1]);
    line(i, 0) = std::sqrt(std::abs(track[i]));
    line(i, 1) = line(i, 0) * (static_cast<double>(i * hop) / windowed.rate_hz);
    logs.push_back(line(i, 0) * unwrapped);
  }
  const Complex slope = solve_least_squares(line, logs)[1];
  return {start.frequency_hz + slope.imag() / kTwoPi, -slope.real()};
}

double distance_to_neighbour_hz(std::span<const Peak> peaks, const Peak& peak) {
  double distance_hz = peak.pole.frequency_hz;
  for (const Peak& other : peaks) {
    if (&other == &peak || other.level_db < peak.level_db - 30) continue;
    distance_hz = std::min(distance_hz, std::abs(other.pole.frequency_hz - peak.pole.frequency_hz));
  }
  return distance_hz;
}

}  // namespace

std::vector<Pole> find_modes(std::span<const double> response, double rate_hz, int count, ModeMethod method) {
  const std::size_t skipped =
      method == ModeMethod::kLate ? std::min(decay_frames(response, 6), response.size() / 2) : 0;
  const Windowed windowed = apply_window(response.subspan(skipped), rate_hz);
  std::vector<Peak> peaks = find_peaks(windowed);
  peaks.resize(std::min<std::size_t>(peaks.size(), 3 * count + 20));

  std::vector<Pole> predicted;
  if (method == ModeMethod::kPrediction)
    predicted = predictor_poles(windowed, static_cast<int>(std::min(2000.0, 0.04 * rate_hz)), 0);
  if (method == ModeMethod::kWarpedPrediction)
    predicted = predictor_poles(windowed, 400 + 4 * count, bark_lambda(rate_hz));

  const double late_s = static_cast<double>(decay_frames(windowed.signal, 15)) / rate_hz;
  std::vector<Peak> modes;
  for (const Peak& peak : peaks) {
    Pole pole = peak.pole;
    if (method == ModeMethod::kEquationError || method == ModeMethod::kLate)
      pole = fit_equation_error(windowed, pole);
    if (method == ModeMethod::kDecay) pole = fit_decay(windowed, pole, distance_to_neighbour_hz(peaks, peak));
    const auto distance = [&peak](const Pole& other) {
      return std::abs(exponent(other) - Complex(0, kTwoPi * peak.pole.frequency_hz));
    };
    if (!predicted.empty()) pole = std::ranges::min(predicted, {}, distance);

    const bool is_repeat = std::ranges::any_of(modes, [&](const Peak& mode) {
      return std::abs(mode.pole.frequency_hz - pole.frequency_hz) < pole.decay_rate / kTwoPi / 4;
    });
    // What does not decay by itself is hum or noise.
    const bool decays = pole.decay_rate > 1.05 * windowed.added_decay_rate;
    if (is_repeat || !decays || pole.frequency_hz < kLowestModeHz || pole.frequency_hz >= rate_hz / 2)
      continue;
    const double energy_db = peak.level_db + power_db(pole.decay_rate);
    modes.push_back({pole, energy_db - std::min(20.0, 20 / std::numbers::ln10 * pole.decay_rate * late_s)});
  }
  std::ranges::sort(modes, std::greater(), &Peak::level_db);
  std::vector<Pole> poles;
  for (const Peak& mode : std::span(modes).first(std::min<std::size_t>(modes.size(), count))) {
    poles.push_back({mode.pole.frequency_hz, mode.pole.decay_rate - windowed.added_decay_rate});
  }
  return poles;
}

}  // namespace aliquot
