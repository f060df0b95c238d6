#pragma once

#include <array>

#include "design/compile/compile_key.h"
#include "design/instrument/pedal_resonance.h"

namespace aliquot {

/// What the sympathetic bank needs to know of one key's strings, as tuned and voiced.
struct SympatheticString {
  double frequency_hz = 0;  ///< 0 for a key with no pitch.
  double inharmonicity = 0;
  DecayPolynomial decay;
  double decay_scale = 1;
  double pan = 0;
  double damper_decay_per_s = 0;
  double retuning_ratio = 1;  ///< Tuned over recorded pitch.
};
using SympatheticStrings = std::array<SympatheticString, kPianoKeys>;

/// Takes the modes from `measured` if there is one, and otherwise from the strings' own partials
/// (Zambon, Lehtonen and Bank 2008, section 3.3).
SympatheticModel compile_sympathetic(const SympatheticStrings& strings, const PedalResonance* measured,
                                     const KeyContext& context);

}  // namespace aliquot
