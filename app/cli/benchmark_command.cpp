#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>

#include "app/benchmark/block_times.h"
#include "app/benchmark/program_cost.h"
#include "app/cli/simd_flag.h"
#include "app/cli/terminal.h"
#include "app/media/demos.h"
#include "app/media/midi_piece.h"
#include "app/media/paths.h"
#include "design/base/text_file.h"
#include "design/preset/preset.h"

namespace aliquot {
namespace {

constexpr int kRateHz = 48000;
constexpr int kShortBlockFrames = 64;
constexpr int kLongBlockFrames = 256;
constexpr int kRepeatsInLongPiece = 10;

/// A folder for the programs' output, so that both pay alike for writing it.
class WorkFolder {
 public:
  WorkFolder() : path_(std::filesystem::temp_directory_path() / "aliquot-benchmark-XXXXXX") {
    if (mkdtemp(path_.data()) == nullptr) throw std::runtime_error("cannot create " + path_);
  }
  ~WorkFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  std::string operator/(const char* name) const { return path_ + "/" + name; }

 private:
  std::string path_;
};

std::vector<Cue> strike_all_keys() {
  std::vector<Cue> cues = {{0, {0xB0, 64, 127}}};
  for (std::uint8_t key = kLowestPianoKey; key < kLowestPianoKey + kPianoKeys; ++key)
    cues.push_back({0.1, {0x90, key, 110}});
  return cues;
}

std::vector<Cue> strum_open_strings(int seconds) {
  std::vector<Cue> cues;
  for (double second = 0; second < seconds; second += 1) {
    for (const std::uint8_t key : {40, 45, 50, 55, 59, 64}) {
      cues.insert(cues.end(), {{second, {0x80, key, 64}}, {second, {0x90, key, 100}}});
    }
  }
  return cues;
}

std::vector<Cue> repeat(const MidiPiece& piece, int times) {
  std::vector<Cue> cues;
  for (int pass = 0; pass < times; ++pass) {
    for (const Cue& cue : piece.cues()) cues.push_back({cue.seconds + pass * piece.seconds(), cue.message});
  }
  return cues;
}

void print_row(const std::string& label, const std::string& figures) {
  fmt::print("  {:<34} {}\n", label, figures);
  std::fflush(stdout);
  if (was_interrupted()) throw std::runtime_error("interrupted");
}

std::string block_figures(const BlockTimes& times) {
  return fmt::format("mean {:.2f}%, 99.9th percentile {:.1f}%, worst {:.1f}% ({:.1f}% in the worst run)",
                     100 * times.mean, 100 * times.percentile_99_9, 100 * times.worst,
                     100 * times.worst_of_any_run);
}

class BenchmarkCommand final : public Command {
 public:
  std::vector<Flag> flags() override {
    return {
        Flag{"piece", &piece_, "The piece for the race (default: the demo)"}.shown_as("FILE.mid"),
        Flag{"--dense", &dense_piece_, "The piece for block times (default: the same)"}.shown_as("FILE.mid"),
        Flag{"--preset", &piano_, "The piano"}.shown_as("NAME|FILE"),
        Flag{"--guitar", &guitar_, "The guitar (default: the first there is)"}.shown_as("NAME|FILE"),
        Flag{"--soundfont", &soundfont_, "FluidSynth's samples"}.shown_as("FILE"),
        Flag{"--runs", &runs_, "Each figure is the least of this many runs"}.shown_as("N").within(1, 100),
        Flag{"--only", &only_, "Measure one part"}.shown_as("PART").one_of({"race", "blocks", "start"}),
        Flag{"--long", &has_long_piece_, "Also measure memory on the piece played ten times over"},
        simd_flag(simd_)};
  }

  void run() override {
    hold_simd_to(simd_);
    catch_interrupts();
    if (piece_.empty()) piece_ = demo_piece(InstrumentKind::kPiano);
    const MidiPiece piece(piece_), dense(dense_piece_.empty() ? piece_ : dense_piece_);
    const Preset piano = load_preset(piano_);
    const WorkFolder folder;
    fmt::print("{} at {} Hz with {}; the least of {} runs\n", piano_, kRateHz, simd_in_use(), runs_);
    // A child's peak memory starts from its parent's, so the programs run before this one has grown.
    if (only_.empty() || only_ == "race") race(piece, folder);
    if (only_.empty() || only_ == "start") measure_start(folder);
    if (has_long_piece_) measure_long_piece(piece, folder);
    if (only_.empty() || only_ == "blocks") measure_blocks(piano, dense);
  }

 private:
  ProgramCost render(const std::string& input, const std::string& output, const std::string& simd) const {
    return measure_program({std::filesystem::read_symlink("/proc/self/exe"), "render", input, "-o", output,
                            "--preset", piano_, "--simd", simd});
  }

  std::optional<ProgramCost> render_with_fluidsynth(const std::string& output) const {
    try {
      require_readable_file(soundfont_);
      return measure_program({"fluidsynth", "-n",  "-i", "-q",  "-f", "/dev/null",
                              "-R",         "1",   "-C", "0",   "-r", std::to_string(kRateHz),
                              "-O",         "s24", "-T", "wav", "-F", output,
                              soundfont_,   piece_});
    } catch (const std::exception& error) {
      print_warning(
          fmt::format("{}; the race needs Debian's fluidsynth and fluid-soundfont-gm", error.what()));
      return std::nullopt;
    }
  }

  void race(const MidiPiece& piece, const WorkFolder& folder) const {
    std::vector<std::pair<std::string, ProgramCost>> ours = {{simd_in_use(), {}}};
    if (simd_.empty() && simd_in_use().starts_with("avx3")) ours.emplace_back("avx2", ProgramCost{});
    std::optional<ProgramCost> theirs = ProgramCost{};
    for (int run = 0; run < runs_; ++run) {  // In turns, so that a busy spell is shared.
      const std::optional<ProgramCost> their_run =
          theirs ? render_with_fluidsynth(folder / "out.wav") : std::nullopt;
      their_run ? theirs->keep_least(*their_run) : theirs.reset();
      for (auto& [simd, cost] : ours) cost.keep_least(render(piece_, folder / "out.wav", simd));
    }

    fmt::print("Rendering {} ({:.0f} s), CPU time of the whole program\n", piece_.filename().string(),
               piece.seconds());
    const auto figures = [&](const ProgramCost& cost) {
      return fmt::format("{:6.2f} s, {:.2f}% of a core, {:.0f} MB", cost.cpu_s,
                         100 * cost.cpu_s / piece.seconds(), cost.peak_memory_mb);
    };
    if (theirs) print_row("FluidSynth, reverb on, chorus off", figures(*theirs));
    for (const auto& [simd, cost] : ours) {
      const std::string ratio =
          theirs ? fmt::format(", {:.2f} times FluidSynth", cost.cpu_s / theirs->cpu_s) : "";
      print_row("Aliquot, " + simd, figures(cost) + ratio);
    }
  }

  void measure_start(const WorkFolder& folder) const {
    write_file_atomically(folder / "empty.mid", encode_midi_file({}));
    ProgramCost cost;
    for (int run = 0; run < runs_; ++run)
      cost.keep_least(render(folder / "empty.mid", "/dev/null", simd_in_use()));
    fmt::print("Starting, without an audio device\n");
    print_row("Launch to the first blocks", fmt::format("{:6.2f} s", cost.wall_s));
  }

  void measure_long_piece(const MidiPiece& piece, const WorkFolder& folder) const {
    write_file_atomically(folder / "long.mid", encode_midi_file(repeat(piece, kRepeatsInLongPiece)));
    fmt::print("Memory\n");
    print_row(
        "The piece ten times over",
        fmt::format("{:6.0f} MB", render(folder / "long.mid", "/dev/null", simd_in_use()).peak_memory_mb));
  }

  std::string choose_guitar() const {
    if (!guitar_.empty()) return guitar_;
    for (const PresetSummary& preset : list_presets()) {
      if (preset.kind == InstrumentKind::kGuitar) return preset.name;
    }
    return "";
  }

  void measure_blocks(const Preset& piano, const MidiPiece& dense) const {
    const auto short_blocks = [&](std::span<const Cue> cues, double seconds) {
      return block_figures(time_blocks(piano, cues, seconds, kRateHz, kShortBlockFrames, runs_));
    };
    fmt::print("Thread CPU time of {}-frame blocks, as a share of their length\n", kShortBlockFrames);
    print_row("88 keys at once, pedal down", short_blocks(strike_all_keys(), 3));
    Preset retuned = piano;
    retuned.voicing.set(Parameter::kA4Hz, piano.voicing.get(Parameter::kA4Hz) == 442 ? 440 : 442);
    print_row("A change of tuning under those",
              block_figures(time_change(piano, retuned, 0.5, strike_all_keys(), 0.6, kRateHz,
                                        kShortBlockFrames, runs_)));
    print_row((dense_piece_.empty() ? piece_ : dense_piece_).filename(),
              short_blocks(dense.cues(), dense.seconds()));

    constexpr int kSeconds = 10;
    const auto share = [&](const Preset& preset, std::span<const Cue> cues) {
      return fmt::format("{:6.3f}% of a core",
                         100 * time_blocks(preset, cues, kSeconds, kRateHz, kLongBlockFrames, runs_).mean);
    };
    fmt::print("Thread CPU time in {}-frame blocks\n", kLongBlockFrames);
    if (const std::string guitar = choose_guitar(); !guitar.empty()) {
      print_row(guitar + ", six strings ringing", share(load_preset(guitar), strum_open_strings(kSeconds)));
    }
    print_row("Silence", share(piano, {}));
  }

  std::filesystem::path piece_, dense_piece_;
  std::string piano_ = "grand", guitar_, only_, simd_;
  std::string soundfont_ = "/usr/share/sounds/sf2/FluidR3_GM.sf2";
  int runs_ = 3;
  bool has_long_piece_ = false;
};

}  // namespace

std::unique_ptr<Command> make_benchmark_command() { return std::make_unique<BenchmarkCommand>(); }

}  // namespace aliquot
