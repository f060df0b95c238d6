#pragma once

#include "engine/dsp/burst_filter.h"
#include "engine/dsp/resonator_bank.h"
#include "engine/strings/knock.h"

namespace aliquot {

/// What a blow or a pluck sets going beside its waveguide.
struct Excitation {
  /// From a KeyModel or a StopModel.
  template <typename NoteModel>
  explicit Excitation(const NoteModel& note) : Excitation(note, note.knock) {}

  template <typename NoteModel>
  Excitation(const NoteModel& note, const KnockModel& knock_model)
      : partials(note.partial_taps), beats(note.beats), phantoms(note.phantoms), knock(knock_model) {}

  void bend(double ratio) noexcept {
    beats.bend(ratio);
    phantoms.bend(ratio);
  }

  /// Queues the resonators that ring with the string. A null force is silence.
  void ring(const float* beat_force, const float* phantom_force, float damper, ResonatorMix& bridge,
            int frames) noexcept {
    beats.mix_into(bridge, beat_force, damper, frames);
    phantoms.mix_into(bridge, phantom_force, damper, frames);
  }

  /// Carries on from the same note in another voicing, whose beat modes are scaled by `beat_gain`.
  void copy_state(const Excitation& other, float beat_gain) noexcept {
    partials.copy_state(other.partials);
    beats.copy_state(other.beats, beat_gain);
    phantoms.copy_state(other.phantoms);
    knock.modes.copy_state(other.knock.modes);
  }

  BurstFilter partials;
  ResonatorBank beats, phantoms;
  Knock knock;
};

}  // namespace aliquot
