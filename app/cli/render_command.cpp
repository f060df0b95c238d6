#include "app/cli/render_command.h"

#include <fmt/core.h>

#include <cmath>

#include "app/base/clock.h"
#include "app/cli/simd_flag.h"
#include "app/cli/sound_flags.h"
#include "app/cli/terminal.h"
#include "app/media/adapt_to_piece.h"
#include "app/media/sound_writer.h"
#include "design/preset/preset.h"

namespace aliquot {
namespace {

class RenderCommand final : public Command {
 public:
  std::vector<Flag> flags() override {
    return sound_.after(
        {Flag{"input", &input_, "The MIDI file"}.shown_as("IN.mid").required(),
         Flag{"-o,--output", &output_, "The sound file to write"}.shown_as("OUT.wav|.flac|.ogg").required(),
         Flag{"--format", &format_, "The sample format"}.shown_as("FORMAT").one_of({"s16", "s24", "f32"}),
         Flag{"--normalize", &normalize_, "Bring the peak to -1 dBFS"}, simd_flag(simd_)});
  }

  void run() override {
    if (format_ == "f32" && container_for(output_) == Container::kFlac) {
      throw UsageError("FLAC holds no floating-point samples; use --format s24, or a .wav file");
    }
    hold_simd_to(simd_);
    const SampleFormat format = format_ == "s16"   ? SampleFormat::kInt16
                                : format_ == "s24" ? SampleFormat::kInt24
                                                   : SampleFormat::kFloat32;
    const int rate_hz = sound_.rate_hz.value_or(SoundFlags::kDefaultRateHz);
    render_in_terminal(input_, sound_.load(), {rate_hz, format, normalize_}, output_);
  }

 private:
  std::filesystem::path input_, output_;
  std::string format_ = "s24";
  std::string simd_;
  bool normalize_ = false;
  SoundFlags sound_;
};

}  // namespace

void render_in_terminal(const std::filesystem::path& input, Preset preset, const RenderOptions& options,
                        const std::filesystem::path& output) {
  const double start_s = steady_seconds();
  const MidiPiece piece(input);
  for (const std::string& warning : piece.warnings()) print_warning(warning);
  for (const std::string& notice : adapt_to_piece(piece, preset)) print_warning(notice);

  catch_interrupts();
  const RenderResult result = [&] {
    ProgressLine progress;
    return render_piece(piece, preset, options, output, [&](double fraction) {
      if (was_interrupted()) throw std::runtime_error("interrupted; nothing was written");
      progress.show("Rendering", fraction);
    });
  }();
  const std::string level =
      result.peak > 0 ? fmt::format("peak {:.1f} dBFS", 20 * std::log10(result.peak)) : "silent";
  fmt::print("{}: {:.1f} s, {}, {:.0f} times real time\n", output.string(), result.seconds, level,
             result.seconds / (steady_seconds() - start_s));
}

std::unique_ptr<Command> make_render_command() { return std::make_unique<RenderCommand>(); }

}  // namespace aliquot
