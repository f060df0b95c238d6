#pragma once

#include <array>
#include <complex>
#include <span>
#include <vector>

namespace aliquot {

/// A note's attack modes have faded out by this time.
inline constexpr double kAttackS = 0.045;

/// What every attack mode is multiplied by: it opens within a millisecond, and closes by kAttackS.
double attack_window(double time_s);

/// One mode of the attack, per sample, with its gains on the left and on the right.
struct AttackDrive {
  double omega = 0, decay = 0;
  std::array<std::complex<double>, 2> gains{};
};

/// The left and right FIR filters that turn `force` into the modes. Empty if there are none.
std::array<std::vector<float>, 2> design_attack_taps(std::span<const AttackDrive> drives,
                                                     std::span<const float> force, double rate_hz);

}  // namespace aliquot
