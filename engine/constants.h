#pragma once

#include <numbers>

namespace aliquot {

inline constexpr double kPi = std::numbers::pi;
inline constexpr double kTwoPi = 2 * std::numbers::pi;

/// A decay rate in 1/s times its 60 dB decay time in seconds.
inline constexpr double kDecayRateTimesT60 = 3 * std::numbers::ln10;

/// Slow changes happen on a fixed grid of this many frames, counted from the start, so that the
/// output does not depend on the caller's block size. No kernel runs longer than this at once.
inline constexpr int kTickFrames = 64;

inline constexpr int kMidiKeys = 128;
inline constexpr int kMidiChannels = 16;

inline constexpr int kLowestPianoKey = 21;
inline constexpr int kPianoKeys = 88;

/// Stretches of the bridge, of 11 keys each, between which sympathetic coupling differs.
inline constexpr int kBridgeRegions = 8;

}  // namespace aliquot
