#include "app/media/demos.h"

#include "design/preset/preset_folders.h"

namespace aliquot {

std::filesystem::path demo_piece(InstrumentKind kind) {
  // An installation lays out presets and assets as the source does.
  const std::filesystem::path folder = shipped_preset_folder().parent_path() / "assets" / "demos";
  return folder / (kind == InstrumentKind::kPiano ? "piano.mid" : "guitar.mid");
}

}  // namespace aliquot
