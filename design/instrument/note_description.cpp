#include "design/instrument/note_description.h"

#include <cmath>

#include "engine/core/decibels.h"

namespace aliquot {

std::array<std::complex<double>, 2> place_of(std::complex<double> side) {
  const double scale = 1 / std::sqrt(2 * (1 + std::norm(side)));
  return {scale * (1.0 + side), scale * (1.0 - side)};
}

double stiff_partial_hz(double first_hz, double inharmonicity, double number) {
  return first_hz * number * std::sqrt((1 + inharmonicity * number * number) / (1 + inharmonicity));
}

double recorded_partial_hz(const NoteDescription& note, std::size_t index) {
  return stiff_partial_hz(note.frequency_hz, note.inharmonicity, static_cast<double>(index + 1)) *
         std::exp2(note.partials[index].stray_cents / 1200);
}

double stiff_partial_number(double first_hz, double inharmonicity, double frequency_hz) {
  const double squared = std::pow(frequency_hz / first_hz, 2) * (1 + inharmonicity);
  return std::sqrt(2 * squared / (1 + std::sqrt(1 + 4 * inharmonicity * squared)));
}

double round_trip_s(double first_hz, double inharmonicity, double number) {
  const double stiffening = inharmonicity * number * number;
  return std::sqrt((1 + inharmonicity) * (1 + stiffening)) / (first_hz * (1 + 2 * stiffening));
}

double partial_power_at(double decay_per_s, const std::vector<BeatMode>& beats, double time_s) {
  std::complex<double> along = std::exp(-decay_per_s * time_s), across = 0;
  for (const BeatMode& beat : beats) {
    const auto phasor = std::polar(std::exp(-beat.decay_per_s * time_s), kTwoPi * beat.offset_hz * time_s);
    along += beat.along * phasor;
    across += beat.across * phasor;
  }
  return std::norm(along) + std::norm(across);
}

std::complex<double> start_in_middle(const Partial& partial, const std::vector<BeatMode>& beats) {
  std::complex<double> start = 1;
  for (const BeatMode& beat : beats) start += beat.along - std::conj(partial.side) * beat.across;
  return start;
}

std::vector<std::vector<BeatMode>> beats_by_partial(const NoteDescription& note) {
  std::vector<std::vector<BeatMode>> beats(note.partials.size());
  for (const BeatMode& beat : note.beats) {
    if (beat.partial <= static_cast<int>(beats.size())) beats[beat.partial - 1].push_back(beat);
  }
  return beats;
}

std::vector<double> early_levels_db(const NoteDescription& note, double span_s) {
  constexpr int kInstants = 8;
  const std::vector<std::vector<BeatMode>> beats = beats_by_partial(note);
  std::vector<double> levels_db;
  for (std::size_t k = 0; k < note.partials.size(); ++k) {
    const double frequency_hz =
        stiff_partial_hz(note.frequency_hz, note.inharmonicity, static_cast<double>(k + 1));
    const double decay_per_s = note.decay.decay_rate(frequency_hz);
    double power = 0;
    for (int i = 0; i < kInstants; ++i)
      power += partial_power_at(decay_per_s, beats[k], span_s * (i + 0.5) / kInstants);
    levels_db.push_back(note.partials[k].level_db + power_db(power / kInstants));
  }
  return levels_db;
}

}  // namespace aliquot
