#include "design/compile/compile_piano.h"

#include <algorithm>
#include <cmath>

#include "design/base/parallel_for.h"
#include "design/compile/compile_key.h"
#include "design/compile/compile_note.h"
#include "design/compile/compile_pedal.h"
#include "design/compile/compile_sympathetic.h"
#include "design/compile/keyboard.h"
#include "design/compile/lineage.h"
#include "design/compile/voice_note.h"
#include "engine/piano/piano.h"

namespace aliquot {
namespace {

// A loop needs a few samples for its filters, even at 44.1 kHz.
constexpr double kHighestStringHz = 7000;
constexpr double kLowestStringHz = 12;

KeyValues tuned_frequencies(const Preset& preset) {
  KeyValues recorded{}, inharmonicity{};
  for (int key = 0; key < kMidiKeys; ++key) {
    recorded[key] = recorded_hz(preset.piano, key);
    inharmonicity[key] = inharmonicity_at(preset.piano, key) * preset.voicing.get(Parameter::kStiffness, key);
  }
  return tune_keys(preset.tuning, preset.voicing, recorded, inharmonicity);
}

}  // namespace

PianoModel compile_piano_model(const Preset& preset, double rate_hz) {
  const Voicing& voicing = preset.voicing;
  PianoModel model;
  model.rate_hz = rate_hz;
  model.lineage = lineage_of(preset);
  const BodyShape shape = body_shape(voicing);
  model.board =
      compile_body(preset.body, preset.second_body ? &*preset.second_body : nullptr, shape, rate_hz);
  model.board_decay_scale = shape.size * shape.decay;
  const BoardResponse board(model.board, rate_hz);
  const KeyContext context{preset.piano, voicing, board, rate_hz,
                           preset.tuning.name == "recorded" && preset.tuning.scale.empty()};

  const KeyValues frequencies_hz = tuned_frequencies(preset);
  SympatheticStrings strings;
  parallel_for(kPianoKeys, [&](std::size_t index) {
    const int key = kLowestPianoKey + static_cast<int>(index);
    const double frequency_hz = frequencies_hz[key];
    if (frequency_hz < kLowestStringHz || frequency_hz > kHighestStringHz) return;
    const int source_key =
        std::clamp(key_with_string_for(key, frequency_hz), kLowestPianoKey, kLowestPianoKey + kPianoKeys - 1);
    const PianoNote note = note_for_key(preset.piano, source_key);
    model.keys[index] = compile_key(note, key, frequency_hz, context);
    model.keys[index].source_key = source_key;
    strings[index] = {.frequency_hz = frequency_hz,
                      .inharmonicity = note.inharmonicity * voicing.get(Parameter::kStiffness, key),
                      .decay = note.decay,
                      .decay_scale = voicing.get(Parameter::kDecay, key),
                      .pan = note.pan,
                      .damper_decay_per_s = model.keys[index].damper.decay_per_s,
                      .retuning_ratio = frequency_hz / recorded_hz(preset.piano, key)};
  });
  model.sympathetic = compile_sympathetic(strings, preset.pedal ? &*preset.pedal : nullptr, context);
  compile_velocities(context, model);

  compile_pedal(context, model);
  model.later_release_noise =
      scaled(preset.piano.noises.later_key_release, std::pow(voicing.gain(Parameter::kKeyNoiseDb), 2));
  model.variation = static_cast<float>(voicing.get(Parameter::kVariation));
  model.seed = voicing.get_integer(Parameter::kSeed);
  return model;
}

std::unique_ptr<Instrument> compile_piano(const Preset& preset, double rate_hz) {
  return std::make_unique<Piano>(compile_piano_model(preset, rate_hz));
}

}  // namespace aliquot
