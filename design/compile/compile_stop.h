#pragma once

#include "design/compile/board_response.h"
#include "design/instrument/bridge.h"
#include "design/instrument/guitar_description.h"
#include "design/instrument/voicing.h"
#include "engine/guitar/guitar_model.h"

namespace aliquot {

/// What all of a guitar's stops share.
struct StopContext {
  const GuitarDescription& guitar;
  const Bridge& bridge;
  const Voicing& voicing;
  double rate_hz;

  /// A guitar's body is not evened out: a note on one of its peaks is louder.
  BoardResponse flat_board{{.resonances = {}, .fir = {{{1}, {1}}}}, rate_hz};
};

/// The note with its first partial at `frequency_hz`. With a `harmonic` above 1 only every such
/// partial sounds, as when a finger touches that node.
StopModel compile_stop(GuitarNote note, double frequency_hz, int harmonic, const StopContext& context);

}  // namespace aliquot
