#include "app/media/demos.h"

namespace aliquot {

std::filesystem::path demo_piece(InstrumentKind kind, const std::filesystem::path& shipped_presets) {
  // An installation lays out presets and assets as the source does.
  const std::filesystem::path folder = shipped_presets.parent_path() / "assets" / "demos";
  return folder / (kind == InstrumentKind::kPiano ? "piano.mid" : "guitar.mid");
}

}  // namespace aliquot
