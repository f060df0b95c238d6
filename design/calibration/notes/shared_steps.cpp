#include "design/calibration/notes/shared_steps.h"

#include "design/base/parallel_for.h"
#include "engine/dsp/denormals.h"

namespace aliquot {

std::vector<Audio> play_each_velocity(Instrument& instrument, int key, std::span<const double> velocities,
                                      double seconds) {
  const ScopedFlushDenormals flush_denormals;
  const std::vector<float> silence(
      (static_cast<std::size_t>(seconds * kCalibrationRateHz) / kTickFrames + 1) * kTickFrames);
  std::vector<Audio> sounds;
  for (const double velocity : velocities) {
    Audio& audio = sounds.emplace_back(Audio{kCalibrationRateHz, {silence, silence}});
    instrument.reset();
    instrument.note_on(0, key, static_cast<float>(velocity));
    for (std::size_t frame = 0; frame < silence.size(); frame += kTickFrames) {
      instrument.tick();
      instrument.process(&audio.channels[0][frame], &audio.channels[1][frame], kTickFrames);
    }
  }
  return sounds;
}

std::vector<double> loudnesses_db(const std::vector<Audio>& sounds) {
  std::vector<double> levels_db;
  for (const Audio& sound : sounds) levels_db.push_back(loudness_db(sound));
  return levels_db;
}

void forget_voicing(Voicing& voicing, const std::function<bool(Parameter)>& is_kept) {
  for (const ParameterInfo& row : parameter_table()) {
    if (!row.shapes_instrument() || (is_kept && is_kept(row.id))) continue;
    voicing.set(row.id, row.default_value);
    voicing.set_curve(row.id, {});
  }
}

void refine_each_key(const std::vector<KeyAnalysis>& keys, CalibrationProgress& progress,
                     const std::function<void(std::size_t)>& refine) {
  parallel_for(keys.size(), [&](std::size_t i) {
    const std::string activity = "matching " + key_name(keys[i].note.key);
    progress.advance(0, activity);
    refine(i);
    progress.advance(kRefiningShare / static_cast<double>(keys.size()), activity);
  });
}

}  // namespace aliquot
