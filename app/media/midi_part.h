#pragma once

#include <compare>
#include <string>
#include <string_view>
#include <vector>

#include "engine/core/channel_controls.h"

namespace aliquot {

/// Where notes come from. The member channels of an MPE zone count as their master.
struct PartKey {
  static constexpr int kDrumKit = 128, kEffectsBank = 129;

  int port = 0;  ///< From 0, as the others.
  int channel = 0;
  int program = 0;  ///< Of General MIDI, or one of the two above.

  // NOLINTNEXTLINE(modernize-use-nullptr): it takes the implied comparison with 0 for a pointer.
  auto operator<=>(const PartKey&) const = default;
};

/// The notes that one channel of a file plays with one program.
struct MidiPart : PartKey {
  int number = 0;            ///< From 1, as people choose it.
  bool has_program = false;  ///< False if the file names none, and the piano is only the default.
  std::string track_name{};
  std::size_t notes = 0;
  ChannelSet channels{};  ///< More than one for MPE.

  /// False for drums, unpitched percussion and sound effects.
  bool is_pitched() const;

  /// "Flute", or "Drums".
  std::string_view instrument_name() const;

  /// "Flute, channel 2, 'Solo', 120 notes", with the port if it is not the first.
  std::string describe() const;
};

/// The numbers of the parts that a list such as "1,3-5,guitar,flute" stands for. A word is `all`, `piano`,
/// `guitar`, or any piece of an instrument's or a track's name. `unmatched` gets the items that fit no part.
std::vector<int> parts_matching(const std::vector<MidiPart>& parts, std::string_view list,
                                std::vector<std::string>& unmatched);

/// "Flute, Violin and 3 more", each instrument once.
std::string name_instruments(const std::vector<MidiPart>& parts);

}  // namespace aliquot
