#include "design/calibration/measure/partial_removal.h"

#include <algorithm>
#include <cmath>

#include "design/math/matrix.h"
#include "engine/core/constants.h"

namespace aliquot {
namespace {

// The envelope is zero at the first knot. A short first piece follows the attack, and no piece is so
// short that it could follow a neighbouring partial.
std::vector<std::size_t> knot_frames(double first_hz, double rate_hz, std::size_t frames) {
  const double piece_s = std::max(0.04, 4 / first_hz);
  std::vector<std::size_t> knots{0};
  for (double time_s = std::max(0.005, 0.4 / first_hz);
       (time_s + piece_s / 2) * rate_hz < static_cast<double>(frames);) {
    knots.push_back(static_cast<std::size_t>(time_s * rate_hz));
    time_s += std::clamp(3 * time_s, std::min(piece_s, 2.5 / first_hz), piece_s);
  }
  knots.push_back(frames);
  return knots;
}

// Calls `visit(frame, share of the way through the piece, phasor)` for one piece.
template <typename Visit>
void walk_piece(std::size_t first, std::size_t last, double omega, Visit visit) {
  const double step = 1 / static_cast<double>(last - first), turn_real = std::cos(omega),
               turn_imag = std::sin(omega);
  double real = std::cos(omega * static_cast<double>(first)),
         imag = std::sin(omega * static_cast<double>(first)), share = 0;
  for (std::size_t frame = first; frame < last; ++frame, share += step) {
    visit(frame, share, real, imag);
    const double next_real = real * turn_real - imag * turn_imag;
    imag = real * turn_imag + imag * turn_real;
    real = next_real;
  }
}

void remove_partial(std::vector<float>& signal, const std::vector<std::size_t>& knots, double omega) {
  const std::size_t count = knots.size();
  std::vector<Complex> values(count);
  std::vector<double> diagonal(count), beside(count);
  for (std::size_t k = 0; k + 1 < count; ++k) {
    Complex whole = 0, rising = 0;
    walk_piece(knots[k], knots[k + 1], omega, [&](std::size_t frame, double share, double real, double imag) {
      const Complex product(2 * signal[frame] * real, -2 * signal[frame] * imag);
      whole += product;
      rising += share * product;
    });
    values[k] += whole - rising;
    values[k + 1] += rising;
    const auto length = static_cast<double>(knots[k + 1] - knots[k]);
    diagonal[k] += length / 3;
    diagonal[k + 1] += length / 3;
    beside[k] = length / 6;
  }
  // The Thomas algorithm, on every knot but the first.
  values[0] = 0;
  for (std::size_t k = 2; k < count; ++k) {
    const double factor = beside[k - 1] / diagonal[k - 1];
    diagonal[k] -= factor * beside[k - 1];
    values[k] -= factor * values[k - 1];
  }
  for (std::size_t k = count - 1; k > 0; --k)
    values[k] = (values[k] - (k + 1 < count ? beside[k] * values[k + 1] : 0.0)) / diagonal[k];
  for (std::size_t k = 0; k + 1 < count; ++k) {
    const Complex start = values[k], change = values[k + 1] - values[k];
    walk_piece(knots[k], knots[k + 1], omega, [&](std::size_t frame, double share, double real, double imag) {
      const Complex envelope = start + share * change;
      signal[frame] -= static_cast<float>(envelope.real() * real - envelope.imag() * imag);
    });
  }
}

}  // namespace

Audio without_partials(const Audio& audio, const PartialSeries& series, double seconds, double highest_hz) {
  Audio residual = audio;
  const std::size_t frames = std::min(audio.frames(), static_cast<std::size_t>(seconds * audio.rate_hz));
  const std::vector<std::size_t> knots = knot_frames(series.first_hz, audio.rate_hz, frames);
  for (std::vector<float>& channel : residual.channels) {
    channel.resize(frames);
    // The strong partials disturb each other's attacks, which a second visit mends.
    for (const double least_level_db : {-300.0, -30.0}) {
      for (const FoundPartial& partial : series.partials) {
        if (partial.frequency_hz > highest_hz || partial.level_db < least_level_db) continue;
        remove_partial(channel, knots, kTwoPi * partial.frequency_hz / audio.rate_hz);
      }
    }
  }
  return residual;
}

}  // namespace aliquot
