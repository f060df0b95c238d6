#pragma once

#include <cmath>
#include <random>

#include "app/media/sound_file.h"
#include "design/calibration/input/find_notes.h"

// Recordings that the tests make for themselves.

namespace aliquot::test {

inline constexpr double kRateHz = 22050;
inline const SoundFiles kSoundFiles{read_sound_file, has_sound_file_extension};

/// Hiss and mains hum.
inline Audio room_noise(double seconds) {
  std::mt19937 random(1);
  Audio audio{kRateHz, {std::vector<float>(static_cast<std::size_t>(seconds * kRateHz))}};
  for (double n = 0; float& sample : audio.channels[0]) {
    sample = static_cast<float>(std::normal_distribution(0.0, 1e-4)(random) +
                                5e-4 * std::sin(kTwoPi * 50 * n++ / kRateHz));
  }
  return audio;
}

/// A stiff string with nothing under 80 Hz, damped after `held_s`.
inline void add_note(Audio& audio, double key, double start_s, double gain = 0.1, double held_s = 100) {
  const double first_hz = 440 * std::exp2((key - 69) / 12), b = 2e-4 * std::max(1.0, first_hz / 100);
  for (int number = 1; number <= 30; ++number) {
    const double hz = stiff_partial_hz(first_hz, b, number);
    if (hz < 80 || hz > 9000) continue;
    const std::complex step = std::exp(std::complex(-0.7 - hz / 1500, kTwoPi * hz) / kRateHz);
    std::complex<double> state = gain / number;
    const auto first = static_cast<std::size_t>(start_s * kRateHz);
    for (std::size_t n = first; n < audio.frames() && std::norm(state) > 1e-16; ++n) {
      audio.channels[0][n] += static_cast<float>(state.imag());
      state *= static_cast<double>(n - first) > held_s * kRateHz ? step * 0.999 : step;
    }
  }
}

inline void write_note(const std::filesystem::path& path, double key, double gain = 0.1) {
  Audio audio = room_noise(2.5);
  add_note(audio, key, 0.5, gain);
  write_sound_file(path, audio, SampleFormat::kInt24);
}

inline std::vector<int> keys_of(const FoundNotes& found) {
  std::vector<int> keys;
  for (const NoteSource& source : found.sources) keys.push_back(source.key);
  return keys;
}

}  // namespace aliquot::test
