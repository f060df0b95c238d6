#pragma once

#include <span>
#include <vector>

#include "design/instrument/pedal_resonance.h"
#include "design/math/response.h"
#include "design/math/zoom.h"

namespace aliquot {

inline constexpr int kPedalBands = 104;

/// One semitone of the string register, zoomed (Zambon, Lehtonen and Bank, sections 3.1 and 3.2).
class PedalBand {
 public:
  /// Band 1 is A0. `target` is the dampers-up response less the dampers-down one.
  PedalBand(int number, std::span<const Signal> target, std::span<const Signal> board, double rate_hz);

  /// Their equation 4.
  static double centre_hz(int number);

  /// FZ-ARMA: the band's plausible poles, as modes without gains.
  std::vector<PedalMode> find_poles() const;

  /// Fits the gains of `modes` through the board, and returns each one's share of the band's tail.
  /// `neighbours` are the modes of other bands that may show in this one.
  std::vector<double> fit_gains(std::span<PedalMode> modes, std::span<const PedalMode> neighbours);

  /// One pole that stands for a cluster of modes decays too fast and holds too little energy. Where
  /// fit_gains() met that, this gives the modes the band's level and mean decay time.
  void match_envelope(std::span<PedalMode> modes) const;

 private:
  std::vector<Complex> modelling_signal(const PedalMode& mode, std::size_t side) const;

  int number_;
  Zoom zoom_;
  std::vector<std::vector<Complex>> target_, board_;
  std::size_t loudest_ = 0;
  std::size_t tail_start_ = 0, tail_end_ = 0;
  bool is_crowded_ = false;
};

}  // namespace aliquot
