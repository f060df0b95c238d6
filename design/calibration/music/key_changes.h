#pragma once

#include <array>

#include "design/calibration/music/field.h"
#include "design/instrument/piano_description.h"

namespace aliquot {

inline constexpr std::array kStringAgesS = {0.0, 0.06, 0.14, 0.28, 0.5, 0.85, 1.4, 2.4};
inline constexpr std::array kKnockAgesS = {0.0, 0.1, 0.4};
inline constexpr std::array kVelocityNodes = {20.0, 34.0, 48.0, 64.0, 84.0, 112.0};

/// All that music can tell about the keys, as changes in dB to what the model plays now.
class KeyChanges {
 public:
  /// `piano` describes every key. `trust` is 1 for a base preset, and less if it was calibrated on this
  /// piano.
  KeyChanges(const PianoDescription& piano, double trust);

  /// Puts the changes into the notes, and starts again from none. The bands from `heard_bands` on follow the
  /// last one that was heard.
  void apply(int heard_bands, PianoDescription& piano);

  Field strings{kStringAgesS.size()};
  Field knock{kKnockAgesS.size()};
  Field velocity{kVelocityNodes.size()};  ///< Of strings and knock alike.
};

}  // namespace aliquot
