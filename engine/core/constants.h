#pragma once

#include <numbers>

namespace aliquot {

inline constexpr double kPi = std::numbers::pi;
inline constexpr double kTwoPi = 2 * std::numbers::pi;

/// A decay rate in 1/s times its 60 dB decay time in seconds.
inline constexpr double kDecayRateTimesT60 = 3 * std::numbers::ln10;

/// Cents for each unit of a frequency ratio's natural logarithm.
inline constexpr double kCentsPerUnit = 1200 / std::numbers::ln2;

/// Slow changes happen on a fixed grid of this many frames, counted from the start, so that the
/// output does not depend on the caller's block size. No kernel runs longer than this at once.
inline constexpr int kTickFrames = 64;

/// The amplitude under which a string or resonator is put to sleep: -108 dB of full scale.
inline constexpr float kInaudible = 4e-6F;

/// The same for what follows the instrument, where nothing is left to hide its end: -120 dB.
inline constexpr float kInaudibleTail = 1e-6F;

inline constexpr int kMidiKeys = 128;
inline constexpr int kMidiChannels = 16;

inline constexpr int kLowestPianoKey = 21;
inline constexpr int kPianoKeys = 88;

/// Stretches of the bridge, of 11 keys each, between which sympathetic coupling differs.
inline constexpr int kBridgeRegions = 8;

}  // namespace aliquot
