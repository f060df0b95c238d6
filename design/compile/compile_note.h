#pragma once

#include <span>
#include <vector>

#include "design/compile/board_response.h"
#include "design/compile/waveguide_design.h"
#include "design/instrument/note_description.h"
#include "engine/dsp/delayed_noise.h"
#include "engine/strings/knock.h"

namespace aliquot {

struct StringDamper {
  double decay_per_s = 20;         ///< Added at the first partial.
  double treble_decay_per_s = 40;  ///< Added again well above `corner_hz`.
  double corner_hz = 1000;
};

/// How a note is to be played: at what pitch, and with what changes to its description.
struct NoteSetting {
  double rate_hz = 48000;
  double frequency_hz = 0;
  double inharmonicity = 0;
  double decay_scale = 1;
  StringDamper damper;
  double phantom_gain = 1;
  bool keeps_strays = false;  ///< Whether partials stray from the series as they were recorded to.

  /// The exciter's impulses at the reference velocity, at which the partials have their stated levels.
  std::span<const float> reference_force;

  int tuned_partials = StringSpec::kMostTunedPartials;
};

/// A string and what is needed to drive it. Resonators come longest ringing first.
struct CompiledString {
  WaveguideModel waveguide;
  std::vector<float> partial_taps;
  float left_gain = 0, right_gain = 0;
  std::vector<Resonance> beats, phantoms;
  std::vector<float> side_taps{};  ///< Empty if all the partials share one place.
  std::array<std::vector<float>, 2> attack_taps{};
  std::vector<LoopMode> modes{};  ///< Of `waveguide`.
};

CompiledString compile_string(const NoteDescription& note, const NoteSetting& setting,
                              const BoardResponse& board);

/// The string's partials as free modes, with its damper. Empty if they cannot be found.
std::vector<Resonance> compile_free_partials(const CompiledString& string);

/// All of the knock but its touch, made `gain_db` louder, for a body whose size and decay are scaled.
KnockModel compile_knock(const NoteDescription& note, double gain_db, double size, double decay_scale,
                         double rate_hz);

/// Left and right gains whose squares sum to 1.
std::array<double, 2> pan_gains(double pan);

DiffuseBurst scaled(DiffuseBurst burst, double power_gain);
DelayedBursts scaled(DelayedBursts bursts, double power_gain);

}  // namespace aliquot
