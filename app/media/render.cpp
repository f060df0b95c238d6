#include "app/media/render.h"

#include <random>

#include "app/media/pending_file.h"
#include "app/media/piece_renderer.h"
#include "app/media/sound_writer.h"
#include "design/compile/compile.h"

namespace aliquot {
namespace {

constexpr float kNormalPeak = 0.891251F;  // -1 dBFS
constexpr double kPlainWavBytes = 4e9;

/// Triangular noise of one 16-bit step each way, so that a dying note fades instead of breaking up.
void add_dither(std::span<float> samples, std::minstd_rand& random) {
  std::uniform_real_distribution<float> half_step(-0.5F / 32768, 0.5F / 32768);
  for (float& sample : samples) {
    if (sample != 0) sample += half_step(random) + half_step(random);
  }
}

float measure_peak(PieceRenderer renderer, const std::function<void(double)>& show_seconds) {
  float peak = 0;
  while (renderer.advance()) {
    peak = std::max(peak, renderer.block_peak());
    show_seconds(renderer.seconds());
  }
  return peak;
}

}  // namespace

RenderResult render_piece(const MidiPiece& piece, const Preset& preset, const RenderOptions& options,
                          const std::filesystem::path& path, const RenderProgress& progress) {
  const double most_bytes =
      (piece.seconds() + PieceRenderer::kLongestTailS) * options.rate_hz * 2 * sizeof(float);
  const SoundLayout layout{container_for(path), options.format, options.rate_hz, 2,
                           most_bytes > kPlainWavBytes};
  PendingFile file(path);
  SoundWriter writer(file.descriptor(), path.string(), layout);

  const auto start = [&] { return PieceRenderer(piece, compile(preset, options.rate_hz), options.rate_hz); };
  const int passes = options.normalize ? 2 : 1;
  int passes_done = 0;
  const auto show_seconds = [&](double seconds) {
    progress((passes_done + std::min(1.0, seconds / (piece.seconds() + 1))) / passes);
  };
  float gain = 1;
  if (options.normalize) {
    const float peak = measure_peak(start(), show_seconds);
    gain = peak > 0 ? kNormalPeak / peak : 1;
    ++passes_done;
  }

  PieceRenderer renderer = start();
  RenderResult result;
  std::vector<float> interleaved(2 * renderer.left().size());
  std::minstd_rand random;
  while (renderer.advance()) {
    for (std::size_t i = 0; i < renderer.left().size(); ++i) {
      interleaved[2 * i] = gain * renderer.left()[i];
      interleaved[2 * i + 1] = gain * renderer.right()[i];
    }
    if (options.format == SampleFormat::kInt16 && layout.container != Container::kOgg)
      add_dither(interleaved, random);
    writer.write(interleaved);
    result = {renderer.seconds(), std::max(result.peak, gain * renderer.block_peak())};
    show_seconds(result.seconds);
  }
  writer.close();
  file.commit();
  return result;
}

}  // namespace aliquot
