#pragma once

#include <map>
#include <optional>
#include <span>
#include <vector>

#include "design/instrument/voicing.h"
#include "engine/core/midi_message.h"

namespace aliquot {

/// The settings that describe the player's keyboard rather than an instrument, and so outlast a change of
/// preset.
struct KeyboardProfile {
  Curve velocity_curve;
  std::map<Parameter, double> values = {{Parameter::kChannel, 0},
                                        {Parameter::kPedalInvert, 0},
                                        {Parameter::kPedalLow, 0},
                                        {Parameter::kPedalHigh, 127}};

  /// Overrides a preset's values wherever the profile's differ from the default, and joins the two curves.
  void apply_to(Voicing& voicing, Curve& curve) const;

  /// The keyboard's curve and then a preset's own.
  Curve followed_by(const Curve& presets) const;

  bool operator==(const KeyboardProfile&) const = default;
};

/// Fits a profile to a few seconds of playing from softest to loudest, with some strokes of the sustain
/// pedal.
class KeyboardFitter {
 public:
  static constexpr std::size_t kLeastNotes = 12;

  struct Pedal {
    int low, high;
    bool is_inverted;
  };

  void hear(MidiMessage message);

  std::span<const int> velocities() const { return velocities_; }

  /// Spreads what was played over the instrument's range. Empty until enough different notes are heard.
  Curve velocity_curve() const;

  /// Takes the pedal's latest position for its rest.
  std::optional<Pedal> pedal() const;

 private:
  std::vector<int> velocities_, pedal_values_;
};

/// A message from a file or the panel, as the player's keyboard would have sent it, so that the settings
/// which correct that keyboard's pedal leave it as it was.
MidiMessage as_from_keyboard(MidiMessage message, const Voicing& voicing);

/// The reverse, so that captured MIDI plays rightly anywhere.
MidiMessage with_corrected_pedal(MidiMessage message, const Voicing& voicing);

}  // namespace aliquot
