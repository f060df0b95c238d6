#pragma once

#include <optional>
#include <string>

#include "design/math/audio.h"

namespace aliquot::panel {

/// What a recorded note turns out to be, against the key that was asked for.
struct NoteCheck {
  enum class Fault { kNone, kNoNote, kWrongKey, kClipped, kShort };

  Fault fault = Fault::kNone;
  std::optional<double> pitch;  ///< In MIDI keys with a fraction.
  double peak_db = 0;

  /// "A4, 3 cents sharp, peak −12 dBFS"
  std::string heard() const;

  /// What went wrong and what to do about it. Empty if nothing did.
  std::string advice(int asked_key) const;
};

/// A note that is still ringing cannot be too short yet.
NoteCheck check_note(const Audio& audio, int asked_key, bool has_ended);

}  // namespace aliquot::panel
