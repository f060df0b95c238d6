#include "design/calibration/calibrate.h"

#include "design/base/input_error.h"
#include "design/calibration/guitar/calibrate_guitar.h"
#include "design/calibration/music/calibrate_music.h"
#include "design/calibration/piano/calibrate_piano.h"

namespace aliquot {

Calibration calibrate(const std::vector<NoteSource>& sources, const Preset& base,
                      const CalibrationOptions& options) {
  if (base.kind == InstrumentKind::kGuitar) return calibrate_guitar(sources, base, options);
  return calibrate_piano(sources, base, options);
}

Calibration calibrate(const std::vector<NoteSource>& notes,
                      const std::vector<PerformanceSource>& performances, const Preset& base,
                      const CalibrationOptions& options) {
  if (performances.empty()) return calibrate(notes, base, options);
  if (base.kind != InstrumentKind::kPiano)
    throw InputError("only a piano can be calibrated from performances; give a guitar its single notes");
  const auto part_of_progress = [&options](double from, double to) {
    CalibrationOptions part = options;
    if (options.progress)
      part.progress = [&options, from, to](double share, const std::string& activity) {
        return options.progress(std::lerp(from, to, share), activity);
      };
    return part;
  };
  const double notes_share = notes.empty() ? 0 : 0.35;
  Calibration result = notes.empty() ? Calibration{.preset = base, .keys = {}, .notices = {}}
                                     : calibrate(notes, base, part_of_progress(0, notes_share));
  calibrate_from_music(performances, base, part_of_progress(notes_share, 1), result);
  return result;
}

}  // namespace aliquot
