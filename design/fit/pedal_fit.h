#pragma once

#include <functional>

#include "design/instrument/body.h"
#include "design/instrument/pedal_resonance.h"
#include "design/math/response.h"

namespace aliquot {

struct PedalFitOptions {
  int most_modes = 1500;
  int board_sections = 250;
  std::function<void(double)> progress{};  ///< Told the share that is done.
};

struct PedalFit {
  PedalResonance pedal;
  Body board;                    ///< The dampers-down response, at the other's rate, start and level.
  double delay_s = 0, gain = 1;  ///< What aligned the dampers-down knock with the other.
};

/// Zambon, Lehtonen and Bank's calibration of the string register from two knocks. Throws InputError if
/// the first does not ring on.
PedalFit fit_pedal(const Response& dampers_up, const Response& dampers_down,
                   const PedalFitOptions& options = {});

/// The knock through register and board as the engine plays them (their equation 3), in two channels.
Audio play_pedal_fit(const PedalFit& fit, std::size_t frames, std::size_t start_frame = 0);

/// The key with a low partial nearest to this frequency.
int owning_key(double frequency_hz);

struct BandDecay {
  double frequency_hz = 0, t60_s = 0, level_db = 0;
};

/// The decay time and level of the tail in each octave band, from its backward-integrated energy.
std::vector<BandDecay> tail_decays(std::span<const Signal> channels, double rate_hz);

/// Where a knock's tail starts: the board alone has mostly died by then.
inline constexpr double kTailStartS = 0.3;

}  // namespace aliquot
