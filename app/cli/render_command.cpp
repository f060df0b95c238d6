#include "app/cli/render_command.h"

#include <fmt/format.h>
#include <unistd.h>

#include <cmath>

#include "app/base/clock.h"
#include "app/cli/part_flags.h"
#include "app/cli/simd_flag.h"
#include "app/cli/terminal.h"
#include "app/media/paths.h"
#include "app/media/pending_file.h"
#include "app/media/sound_writer.h"
#include "design/base/text_file.h"

namespace aliquot {
namespace {

constexpr double kSlowestTempo = 0.1, kFastestTempo = 10;

/// Seconds, M:SS or H:MM:SS.
double parse_time_s(std::string_view flag, const std::string& text) {
  const std::vector<std::string_view> fields = split(text, ':');
  double seconds = 0;
  for (const std::string_view field : fields) {
    const double number = parse_number(field).value_or(-1);
    seconds = 60 * seconds + number;
    if (number < 0 || fields.size() > 3 || seconds > kMaxMidiFileSeconds)
      throw UsageError(fmt::format("{}: '{}' is not a time such as 90 or 1:30, within 24 hours", flag, text));
  }
  return seconds;
}

double parse_tempo(const std::string& text) {
  const bool is_percent = text.ends_with('%');
  const double tempo =
      parse_number(text.substr(0, text.size() - is_percent)).value_or(0) / (is_percent ? 100 : 1);
  if (tempo < kSlowestTempo || tempo > kFastestTempo) {
    throw UsageError(fmt::format("--tempo: '{}' is not a factor from {} to {}, or a percentage such as 80%",
                                 text, kSlowestTempo, kFastestTempo));
  }
  return tempo;
}

class RenderCommand final : public Command {
 public:
  std::vector<Flag> flags() override {
    return sound_.after(
        {Flag{"input", &inputs_, "MIDI files, or - for standard input"}.shown_as("IN.mid").required(),
         Flag{"-o,--output", &output_,
              "A .wav, .flac, .ogg or .mp3 file, a folder, or - (default: beside the input)"}
             .shown_as("OUT"),
         Flag{"--type", &type_, "The kind of file, where no name tells (default: wav)"}
             .shown_as("TYPE")
             .one_of({"wav", "flac", "ogg", "mp3"}),
         Flag{"--format", &format_, "The sample format"}.shown_as("FORMAT").one_of({"s16", "s24", "f32"}),
         Flag{"--normalize", &normalize_, "Bring the peak to -1 dBFS"},
         Flag{"--start", &start_, "Begin at this time in the file, such as 90 or 1:30"}.shown_as("TIME"),
         Flag{"--end", &end_, "Stop at this time in the file"}.shown_as("TIME"),
         Flag{"--tempo", &tempo_, "Play faster or slower, such as 1.25 or 80%"}.shown_as("FACTOR"),
         Flag{"--list-parts", &lists_parts_, "List the file's parts, and render nothing"}, parts_flag(parts_),
         Flag{"--assign", &assignments_, "Play some parts on another preset, such as guitar=steel"}.shown_as(
             "PARTS=PRESET"),
         simd_flag(simd_)});
  }

  void run() override {
    if (inputs_.size() > 1 && !output_.empty() && !writes_to_folder() && !lists_parts_)
      throw UsageError("with several inputs, -o must be a folder; end it with / to have it made");
    const RenderOptions options = lists_parts_ ? RenderOptions{} : options_from_flags();
    hold_simd_to(simd_);
    if (inputs_.size() == 1) return handle(inputs_.front(), options);

    if (!lists_parts_) {  // A bad preset or setting is reported once, and not for each file.
      const Preset preset = load_preset(sound_.preset.empty() ? SoundFlags::kDefaultPreset : sound_.preset);
      for (const std::string& setting : sound_.settings) Voicing(preset.voicing).apply(setting);
    }
    std::size_t failures = 0;
    for (const std::string& input : inputs_) {
      try {
        handle(input, options);
      } catch (const UsageError&) {
        throw;
      } catch (const std::exception& error) {
        if (was_interrupted()) throw;
        print_notice(error.what());
        ++failures;
      }
    }
    if (failures > 0)
      throw std::runtime_error(fmt::format("{} of {} files failed", failures, inputs_.size()));
  }

 private:
  std::string extension() const { return type_.empty() ? "wav" : type_; }

  bool writes_to_folder() const {
    return !is_standard_stream(output_) &&
           (output_.string().ends_with('/') || std::filesystem::is_directory(output_));
  }

  Container choose_container() const {
    const Container typed = container_for("sound." + extension());
    if (output_.empty() || writes_to_folder() || is_standard_stream(output_)) return typed;
    if (!type_.empty() && !output_.has_extension()) return typed;
    const Container named = container_for(output_);
    if (!type_.empty() && named != typed)
      throw UsageError(fmt::format("--type {} does not fit the name {}", type_, output_.string()));
    return named;
  }

  RenderOptions options_from_flags() const {
    RenderOptions options{.rate_hz = sound_.rate_hz.value_or(SoundFlags::kDefaultRateHz),
                          .format = format_ == "s16"   ? SampleFormat::kInt16
                                    : format_ == "s24" ? SampleFormat::kInt24
                                                       : SampleFormat::kFloat32,
                          .normalize = normalize_,
                          .container = choose_container()};
    if (format_ == "f32" && options.container == Container::kFlac)
      throw UsageError("FLAC holds no floating-point samples; use --format s24, or a .wav file");
    Excerpt& excerpt = options.excerpt;
    if (!start_.empty()) excerpt.start_s = parse_time_s("--start", start_);
    if (!end_.empty()) excerpt.end_s = parse_time_s("--end", end_);
    if (excerpt.end_s && *excerpt.end_s <= excerpt.start_s)
      throw UsageError("--end must be later than --start");
    if (!tempo_.empty()) excerpt.tempo = parse_tempo(tempo_);
    return options;
  }

  /// A name that we make up replaces nothing: beside piece.mid, piece.wav may well be its recording.
  std::filesystem::path output_for(const std::filesystem::path& input) const {
    if (!output_.empty() && !writes_to_folder()) return output_;
    const bool is_stream = is_standard_stream(input) || std::filesystem::is_fifo(input);
    if (is_stream && output_.empty()) return "-";
    if (!output_.empty()) std::filesystem::create_directories(output_);
    const std::filesystem::path wanted = (output_.empty() ? input.parent_path() : output_) /
                                         ((is_stream ? "piece" : input.stem().string()) + "." + extension());
    const std::filesystem::path output = unused_path(wanted);
    if (output != wanted) print_warning(wanted.string() + " exists and is left as it is");
    return output;
  }

  void handle(const std::filesystem::path& input, const RenderOptions& options) const {
    if (is_standard_stream(input) && isatty(STDIN_FILENO) != 0)
      throw UsageError("standard input is a terminal; pipe a MIDI file in, or name one");
    const MidiPiece piece = read_piece(input, parts_);
    if (lists_parts_) {
      if (inputs_.size() > 1) fmt::print("{}\n", piece.name());
      return print_parts(piece);
    }
    const Cast cast = cast_from_flags(piece, sound_, assignments_);
    const std::filesystem::path output = output_for(input);
    if (is_standard_stream(output) && isatty(STDOUT_FILENO) != 0)
      throw UsageError("standard output is a terminal; pipe it on, or name a file with -o");
    render_in_terminal(cast, options, output);
  }

  std::vector<std::string> inputs_, assignments_;
  std::filesystem::path output_;
  std::string format_ = "s24";
  std::string type_, start_, end_, tempo_, parts_, simd_;
  bool normalize_ = false, lists_parts_ = false;
  SoundFlags sound_;
};

}  // namespace

void render_in_terminal(const Cast& cast, const RenderOptions& options, const std::filesystem::path& output) {
  const double start_s = steady_seconds();
  // A stream leaves nothing to tidy up, and a write to it may wait for ever.
  const bool is_stream = is_standard_stream(output) || std::filesystem::is_fifo(output);
  if (!is_stream) catch_interrupts();
  const RenderResult result = [&] {
    ProgressLine progress;
    return render_cast(cast, options, output, [&](double fraction) {
      if (was_interrupted()) throw std::runtime_error("interrupted; nothing was written");
      progress.show("Rendering", fraction);
    });
  }();
  const std::string level =
      result.peak > 0 ? fmt::format("peak {:.1f} dBFS", 20 * std::log10(result.peak)) : "silent";
  fmt::print(is_stream ? stderr : stdout, "{}: {:.1f} s, {}, {:.0f} times real time\n",
             is_standard_stream(output) ? "standard output" : output.string(), result.seconds, level,
             result.seconds / (steady_seconds() - start_s));
}

std::unique_ptr<Command> make_render_command() { return std::make_unique<RenderCommand>(); }

}  // namespace aliquot
