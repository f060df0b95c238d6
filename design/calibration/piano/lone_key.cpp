#include "design/calibration/piano/lone_key.h"

#include <algorithm>
#include <memory>

#include "design/calibration/notes/shared_steps.h"
#include "design/compile/compile_key.h"
#include "engine/piano/piano.h"

namespace aliquot {

static_assert(LoneKey::kRateHz == kCalibrationRateHz);

LoneKey::LoneKey(const PianoDescription& piano, const ParallelFilterModel& board)
    : piano_(piano), board_(board), response_(board, kRateHz) {}

std::vector<Audio> LoneKey::render(const PianoNote& note, std::span<const double> velocities,
                                   double seconds) const {
  const Voicing neutral;
  const KeyContext context{piano_, neutral, response_, kRateHz, true};
  const int key = std::clamp(note.key, kLowestPianoKey, kLowestPianoKey + kPianoKeys - 1);
  auto model = std::make_unique<PianoModel>();
  model->rate_hz = kRateHz;
  model->board = board_;
  model->variation = 0;
  model->keys[key - kLowestPianoKey] = compile_key(note, key, note.frequency_hz, context);
  compile_velocities(context, *model);
  const auto piano = std::make_unique<Piano>(std::move(*model));

  return play_each_velocity(*piano, key, velocities, seconds);
}

}  // namespace aliquot
