#include "design/calibration/piano/lone_key.h"

#include <algorithm>
#include <memory>

#include "design/compile/compile_key.h"
#include "engine/dsp/denormals.h"
#include "engine/piano/piano.h"

namespace aliquot {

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

  const ScopedFlushDenormals flush_denormals;
  const auto frames = (static_cast<std::size_t>(seconds * kRateHz) / kTickFrames + 1) * kTickFrames;
  std::vector<Audio> sounds;
  for (const double velocity : velocities) {
    Audio& audio =
        sounds.emplace_back(Audio{kRateHz, {std::vector<float>(frames), std::vector<float>(frames)}});
    piano->reset();
    piano->note_on(0, key, static_cast<float>(velocity));
    for (std::size_t frame = 0; frame < frames; frame += kTickFrames) {
      piano->tick();
      piano->process(&audio.channels[0][frame], &audio.channels[1][frame], kTickFrames);
    }
  }
  return sounds;
}

}  // namespace aliquot
