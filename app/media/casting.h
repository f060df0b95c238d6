#pragma once

#include <functional>
#include <string>
#include <vector>

#include "app/media/midi_piece.h"
#include "design/preset/preset.h"

namespace aliquot {

/// One instrument of a render, with the parts that it plays.
struct Role {
  MidiPiece piece;
  Preset preset;
};

struct Cast {
  std::vector<Role> roles;  ///< At least one.
  std::vector<std::string> notices;
};

/// More would cost memory and time in proportion, so further parts join an instrument with their preset.
inline constexpr std::size_t kMostRoles = 16;

/// Gives each player in the piece an instrument of their own, with its own strings, pedals and resonance, and
/// sets guitars up. Parts are one player's if they have the same port, instrument and preset. Presets are
/// told apart by their address.
Cast cast_parts(const MidiPiece& piece, const Preset& usual,
                const std::function<const Preset&(const MidiPart&)>& preset_for = {});

}  // namespace aliquot
