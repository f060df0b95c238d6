#include "design/compile/polarisation.h"

#include <algorithm>
#include <cmath>

namespace aliquot {
namespace {

constexpr double kWidestPullCents = 1.3;
constexpr int kUsualBendSemitones = 2;

}  // namespace

PolarisedPartial polarise(const GuitarDescription& guitar, const Bridge& bridge, const GuitarNote& note,
                          int number, double split_cents) {
  const auto trip_nepers = [&](double frequency_hz) {
    const Complex yield = admittance(bridge, frequency_hz, bridge_position(note.string));
    return std::log(1e-12 - reflectance(yield, guitar.impedance_kg_s(note.string)));
  };
  const double frequency_hz = stiff_partial_hz(note.frequency_hz, note.inharmonicity, number);
  const double trip_s = round_trip_s(note.frequency_hz, note.inharmonicity, number);
  const double split_hz = frequency_hz * (std::exp2(split_cents / 1200) - 1);
  PolarisedPartial partial{frequency_hz, trip_s, note.decay.decay_rate(frequency_hz), guitar.across_share,
                           trip_nepers(frequency_hz) / trip_s - Complex(0, kTwoPi * split_hz)};
  if (number > 1) return partial;

  // The loss is included: beside an open string of the same pitch it shifts the frequency.
  double pull_cents = kWidestPullCents;
  for (int bend = 0; bend <= kUsualBendSemitones; ++bend)
    pull_cents =
        std::max(pull_cents,
                 1200 * std::log2(1 + std::abs(trip_nepers(frequency_hz * std::exp2(bend / 12.0))) / kTwoPi));
  partial.held_share = partial.across_share * (1 - kWidestPullCents / pull_cents);
  return partial;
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

}  // namespace aliquot
