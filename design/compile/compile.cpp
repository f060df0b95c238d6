#include "design/compile/compile.h"

#include <fmt/format.h>

#include "design/base/input_error.h"
#include "design/compile/compile_guitar.h"
#include "design/compile/compile_output.h"
#include "design/compile/compile_piano.h"
#include "design/compile/compile_stages.h"
#include "design/compile/live_parameters.h"

namespace aliquot {

std::unique_ptr<Sound> compile(const Preset& preset, double rate_hz) {
  if (!(rate_hz >= kLowestRateHz && rate_hz <= kHighestRateHz))
    throw InputError(fmt::format("a sample rate of {} Hz is outside the range {} to {} Hz", rate_hz,
                                 kLowestRateHz, kHighestRateHz));
  std::unique_ptr<Sound> sound = compile_settings(preset);
  sound->instrument = preset.kind == InstrumentKind::kPiano ? compile_piano(preset, rate_hz)
                                                            : compile_guitar(preset, rate_hz);
  sound->voicing = compile_live_voicing(preset.voicing);
  if (preset.equalizer)
    sound->equalizer =
        std::make_unique<ParallelFilter>(compile_body(*preset.equalizer, nullptr, {}, rate_hz));
  if (preset.amplifier)
    sound->amplifier = std::make_unique<Amplifier>(compile_amplifier(*preset.amplifier, rate_hz));
  if (preset.crosstalk)
    sound->canceller = std::make_unique<Canceller>(compile_canceller(*preset.crosstalk, rate_hz));
  return sound;
}

std::unique_ptr<Sound> compile_settings(const Preset& preset) {
  using enum Parameter;
  const Voicing& voicing = preset.voicing;
  const auto value = [&](Parameter parameter) { return static_cast<float>(voicing.get(parameter)); };
  auto sound = std::make_unique<Sound>();
  sound->output = compile_output(voicing);
  sound->midi = {.transpose_semitones = voicing.get_integer(kTranspose),
                 .only_channel = voicing.get_integer(kChannel) - 1,
                 .bend_range_semitones = value(kBendRange),
                 .pedal_inverted = voicing.get_integer(kPedalInvert) != 0,
                 .pedal_low = voicing.get_integer(kPedalLow),
                 .pedal_high = voicing.get_integer(kPedalHigh)};
  for (int received = 1; received <= 127; ++received)
    sound->midi.velocity_curve[received] =
        static_cast<float>(played_velocity(preset.velocity_curve, received));
  return sound;
}

double played_velocity(const Curve& velocity_curve, int received) {
  if (velocity_curve.empty()) return received;
  Curve closed = velocity_curve;
  closed.insert({{1, 1}, {127, 127}});
  return evaluate(closed, received, received);
}

}  // namespace aliquot
