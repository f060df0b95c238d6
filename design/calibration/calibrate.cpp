#include "design/calibration/calibrate.h"

#include "design/calibration/guitar/calibrate_guitar.h"
#include "design/calibration/piano/calibrate_piano.h"

namespace aliquot {

Calibration calibrate(const std::vector<NoteSource>& sources, const Preset& base,
                      const CalibrationOptions& options) {
  if (base.kind == InstrumentKind::kGuitar) return calibrate_guitar(sources, base, options);
  return calibrate_piano(sources, base, options);
}

}  // namespace aliquot
