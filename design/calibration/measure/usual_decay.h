#pragma once

#include <span>
#include <vector>

#include "design/calibration/measure/partial_envelope.h"
#include "design/instrument/note_description.h"
#include "design/math/statistics.h"

namespace aliquot {

/// A take must last this long to show a note's aftersound.
inline constexpr double kLeastTellingS = 3;

/// How the partials of some known notes die away, without their beats.
class UsualDecay {
 public:
  explicit UsualDecay(std::span<const NoteDescription> notes);

  /// The mean level in dB against time of those near `frequency_hz`, from about 0.
  std::vector<Sample> course_db(double frequency_hz) const;

 private:
  struct Course {
    double octaves;
    std::vector<double> levels_db;
  };
  std::vector<Course> courses_;
};

/// Where the takes end while the partial still rings, lets it go on as `course_db` does. A fit would
/// otherwise carry the prompt sound's steep slope on for ever.
void continue_envelope(PartialEnvelope& envelope, std::span<const Sample> course_db);

}  // namespace aliquot
