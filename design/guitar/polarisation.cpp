#include "design/guitar/polarisation.h"

#include <cmath>

namespace aliquot {

PolarisedPartial polarise(const GuitarDescription& guitar, const Bridge& bridge, const GuitarNote& note, int number, double split_cents) {
  const double frequency_hz = stiff_partial_hz(note.frequency_hz, note.inharmonicity, number);
  const double trip_s = round_trip_s(note.frequency_hz, note.inharmonicity, number);
  const Complex returned = -reflectance(admittance(bridge, frequency_hz, bridge_position(note.string)), guitar.impedance_kg_s(note.string));
  const double split_hz = frequency_hz * (std::exp2(split_cents / 1200) - 1);
  return {frequency_hz, trip_s, note.decay.decay_rate(frequency_hz), guitar.across_share,
          std::log(returned + 1e-12) / trip_s - Complex(0, kTwoPi * split_hz)};
}

std::array<Complex, 2> beats_at(const std::vector<BeatMode>& beats, double time_s) {
  std::array<Complex, 2> sum{};
  for (const BeatMode& beat : beats) {
    const Complex phasor = std::polar(std::exp(-beat.decay_per_s * time_s), kTwoPi * beat.offset_hz * time_s);
    sum[0] += beat.along * phasor;
    sum[1] += beat.across * phasor;
  }
  return sum;
}

// The mean turn of the envelope's phase, weighted by its power under a window.
double heard_offset_hz(const PolarisedPartial& partial, const std::vector<BeatMode>& beats) {
  constexpr double kStartS = 0.05, kSpanS = 1.3;
  constexpr int kSteps = 130;
  Complex turn = 1e-300;
  std::array<Complex, 2> before{};
  for (int step = 0; step <= kSteps; ++step) {
    const double time_s = kStartS + kSpanS * step / kSteps;
    std::array<Complex, 2> now = beats_at(beats, time_s);
    now[0] += partial.at(time_s);
    turn += std::pow(std::sin(kPi * step / kSteps), 4) * (now[0] * std::conj(before[0]) + now[1] * std::conj(before[1]));
    before = now;
  }
  return std::arg(turn) / (kTwoPi * kSpanS / kSteps);
}

}  // namespace aliquot
