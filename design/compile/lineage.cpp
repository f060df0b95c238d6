#include "design/compile/lineage.h"

#include <functional>

namespace aliquot {

std::size_t lineage_of(const Preset& preset) {
  std::size_t hash = 0;
  const auto add = [&hash](const auto& items) {
    for (const auto& item : items) hash = 31 * hash + std::hash<double>()(item.frequency_hz);
  };
  const auto add_notes = [&add](const auto& notes) {
    add(notes);
    for (const NoteDescription& note : notes) add(note.knock);
  };
  add_notes(preset.piano.notes);
  add_notes(preset.guitar.notes);
  add(preset.body.modes);
  if (preset.commuted) add(preset.commuted->resonators.modes);
  if (preset.pedal) add(preset.pedal->modes);
  return hash;
}

}  // namespace aliquot
