#include "design/fit/set_decay.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "design/base/input_error.h"
#include "design/compile/keyboard.h"
#include "design/compile/neck.h"

namespace aliquot {

void set_decay(Preset& preset, double fundamental_hz, const DecayPolynomial& decay) {
  const auto key = static_cast<int>(std::lround(69 + 12 * std::log2(fundamental_hz / 440)));
  const bool is_guitar = preset.kind == InstrumentKind::kGuitar;
  if (is_guitar ? key < kLowestGuitarKey || key > kHighestGuitarKey
                : key < kLowestPianoKey || key >= kLowestPianoKey + kPianoKeys) {
    throw InputError(fmt::format("'{}' has no note near {} Hz", preset.name, fundamental_hz));
  }
  if (is_guitar) {
    std::vector<GuitarNote>& stops = preset.guitar.notes;
    if (std::ranges::count(stops, key, &GuitarNote::key) == 0)
      stops.push_back(
          Neck(preset.guitar, preset.bridge.value_or(Bridge{})).note_at(nearest_string(key), key));
    for (GuitarNote& stop : stops) {
      if (stop.key == key) stop.decay = decay;
    }
    return;
  }
  std::vector<PianoNote>& notes = preset.piano.notes;
  auto note = std::ranges::lower_bound(notes, key, {}, &PianoNote::key);
  if (note == notes.end() || note->key != key) note = notes.insert(note, note_for_key(preset.piano, key));
  note->decay = decay;
}

}  // namespace aliquot
