#pragma once

#include <algorithm>

#include "engine/core/constants.h"

namespace aliquot {

/// The zones of MIDI Polyphonic Expression. Each note has a member channel of its own, and the zone's master
/// channel, the first or the last, controls them all.
class MpeZones {
 public:
  static constexpr int kConfigurationRpn = 6;
  static constexpr int kMasterBendSemitones = 2, kMemberBendSemitones = 48;

  /// Obeys RPN 6, and says whether it means anything on this channel. The other zone gives way.
  bool configure(int channel, int members) noexcept {
    if (channel != 0 && channel != kLast) return false;
    int &own = channel == 0 ? lower_members_ : upper_members_,
        &other = channel == 0 ? upper_members_ : lower_members_;
    own = std::min(members, kLast);
    if (own > 0) other = std::clamp(kLast - 1 - own, 0, other);
    return true;
  }

  /// The channel itself, unless it is a member of a zone.
  int master_of(int channel) const noexcept {
    if (channel >= 1 && channel <= lower_members_) return 0;
    return channel < kLast && channel >= kLast - upper_members_ ? kLast : channel;
  }

  bool is_member(int channel) const noexcept { return master_of(channel) != channel; }

 private:
  static constexpr int kLast = kMidiChannels - 1;

  int lower_members_ = 0, upper_members_ = 0;
};

}  // namespace aliquot
