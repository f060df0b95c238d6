#pragma once

#include "app/cli/sound_flags.h"
#include "app/media/casting.h"

namespace aliquot {

/// Reads a MIDI file, or standard input for "-", and chooses the parts that --parts names, if any. Prints the
/// piece's warnings. Throws InputError.
MidiPiece read_piece(const std::filesystem::path& input, const std::string& parts);

Flag parts_flag(std::string& parts);

/// One line for each part, on stdout.
void print_parts(const MidiPiece& piece);

/// The piece's instruments, from --preset and each --assign PARTS=PRESET. Prints who plays what if the piece
/// is for more than one.
Cast cast_from_flags(const MidiPiece& piece, const SoundFlags& sound,
                     const std::vector<std::string>& assignments);

}  // namespace aliquot
