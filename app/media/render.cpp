#include "app/media/render.h"

#include <fmt/format.h>

#include <random>

#include "app/media/pending_file.h"
#include "app/media/sound_writer.h"
#include "design/base/input_error.h"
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

PieceRenderer start_renderer(const Cast& cast, const RenderOptions& options) {
  std::vector<PieceRenderer::Source> sources;
  for (const Role& role : cast.roles)
    sources.push_back({.piece = role.piece, .sound = compile(role.preset, options.rate_hz)});
  return {std::move(sources), options.excerpt, options.rate_hz};
}

float measure_peak(PieceRenderer renderer, const std::function<void(const PieceRenderer&)>& show_progress) {
  float peak = 0;
  while (renderer.advance()) {
    peak = std::max(peak, renderer.block_peak());
    show_progress(renderer);
  }
  return peak;
}

}  // namespace

RenderResult render_piece(const MidiPiece& piece, const Preset& preset, const RenderOptions& options,
                          const std::filesystem::path& path, const RenderProgress& progress) {
  return render_cast(cast_parts(piece, preset), options, path, progress);
}

RenderResult render_cast(const Cast& cast, const RenderOptions& options, const std::filesystem::path& path,
                         const RenderProgress& progress) {
  const MidiPiece& piece = cast.roles.at(0).piece;
  if (options.excerpt.start_s > piece.seconds()) {
    throw InputError(fmt::format("{}: it ends at {:.1f} s, before the start at {:g} s", piece.name(),
                                 piece.seconds(), options.excerpt.start_s));
  }
  const double most_bytes =
      ((piece.seconds() - options.excerpt.start_s) / options.excerpt.tempo + PieceRenderer::kLongestTailS) *
      options.rate_hz * 2 * sizeof(float);
  const Container container = options.container ? *options.container : container_for(path);
  const SoundLayout layout{container, options.format, options.rate_hz, 2, most_bytes > kPlainWavBytes};
  PendingFile file(path, /*must_seek=*/container != Container::kWav);
  SoundWriter writer(file.descriptor(), is_standard_stream(path) ? "standard output" : path.string(), layout);

  const auto start = [&] { return start_renderer(cast, options); };
  const int passes = options.normalize ? 2 : 1;
  int passes_done = 0;
  const auto show_progress = [&](const PieceRenderer& renderer) {
    progress((passes_done + std::min(1.0, renderer.seconds() / renderer.expected_seconds())) / passes);
  };
  float gain = 1;
  if (options.normalize) {
    const float peak = measure_peak(start(), show_progress);
    gain = peak > 0 ? kNormalPeak / peak : 1;
    ++passes_done;
  }

  PieceRenderer renderer = start();
  RenderResult result;
  std::vector<float> interleaved;
  std::minstd_rand random;
  while (renderer.advance()) {
    interleaved.resize(2 * renderer.left().size());
    for (std::size_t i = 0; i < renderer.left().size(); ++i) {
      interleaved[2 * i] = gain * renderer.left()[i];
      interleaved[2 * i + 1] = gain * renderer.right()[i];
    }
    if (options.format == SampleFormat::kInt16 &&
        (container == Container::kWav || container == Container::kFlac))
      add_dither(interleaved, random);
    writer.write(interleaved);
    result = {renderer.seconds(), std::max(result.peak, gain * renderer.block_peak())};
    show_progress(renderer);
  }
  writer.close();
  file.commit();
  return result;
}

}  // namespace aliquot
