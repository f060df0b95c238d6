#pragma once

#include <filesystem>
#include <functional>

#include "app/media/casting.h"
#include "app/media/piece_renderer.h"
#include "app/media/sound_file.h"

namespace aliquot {

struct RenderOptions {
  int rate_hz = 48000;
  SampleFormat format = SampleFormat::kInt24;
  bool normalize = false;  ///< Brings the peak to -1 dBFS, by playing the piece twice.
  Excerpt excerpt{};
  std::optional<Container> container{};  ///< Empty for the one that the name asks for.
};

struct RenderResult {
  double seconds = 0;
  float peak = 0;
};

/// Told the share that is done, from 0 to 1. It may throw to cancel.
using RenderProgress = std::function<void(double)>;

/// Plays the piece until its tail has died, streaming to `path`, which is replaced only on success.
RenderResult render_piece(const MidiPiece& piece, const Preset& preset, const RenderOptions& options,
                          const std::filesystem::path& path, const RenderProgress& progress);

/// The same with an instrument for each role. "-" is standard output.
RenderResult render_cast(const Cast& cast, const RenderOptions& options, const std::filesystem::path& path,
                         const RenderProgress& progress);

}  // namespace aliquot
