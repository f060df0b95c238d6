#include <fmt/format.h>

#include "app/cli/fit_command.h"
#include "app/media/sound_file.h"
#include "design/compile/compile_stages.h"
#include "design/fit/crosstalk_fit.h"

namespace aliquot {
namespace {

constexpr double kUsefulSeparationDb = 20;

/// The engine's responses to an impulse on the left and then on the right, each at both loudspeakers.
Audio canceller_responses(const CommonPoleFilters& filters) {
  const auto frames = static_cast<std::size_t>(0.25 * filters.rate_hz / kTickFrames) * kTickFrames;
  Audio audio{filters.rate_hz, {kCancellerPaths, std::vector<float>(frames)}};
  Canceller canceller(compile_canceller(filters, filters.rate_hz));
  for (std::size_t signal = 0; signal < 2; ++signal) {
    canceller.reset();
    audio.channels[3 * signal][0] = 1;
    for (std::size_t done = 0; done < frames; done += kTickFrames)
      canceller.process(&audio.channels[2 * signal][done], &audio.channels[2 * signal + 1][done],
                        kTickFrames);
  }
  return audio;
}

void plot_crosstalk(Findings& findings, const CrosstalkFigures& bare, const CrosstalkFigures& fitted) {
  const auto line = [&](const char* label, const std::vector<double>& values, bool is_dotted = false) {
    Series series{label, {}, {}, is_dotted};
    for (std::size_t band = 0; band < values.size(); ++band) {
      if (fitted.frequencies_hz[band] < 50 || fitted.frequencies_hz[band] > 20000) continue;
      series.x.push_back(fitted.frequencies_hz[band]);
      series.y.push_back(values[band]);
    }
    return series;
  };
  findings.plot({"Separation of the ears",
                 {"Frequency (Hz)", true},
                 {"dB"},
                 {line("Left", fitted.separation_db[0]), line("Right", fitted.separation_db[1]),
                  line("Left, before", bare.separation_db[0], true),
                  line("Right, before", bare.separation_db[1], true)}});
  findings.plot({"Boost at the loudspeakers, and change at the wanted ear",
                 {"Frequency (Hz)", true},
                 {"dB"},
                 {line("Boost", fitted.boost_db), line("Left", fitted.colour_db[0]),
                  line("Right", fitted.colour_db[1])}});
}

class FitCrosstalkCommand : public FitCommand {
 public:
  FitCrosstalkCommand() : FitCommand("Crosstalk canceller") {}

 private:
  std::vector<Flag> own_flags() override {
    return {
        Flag{"FROM_LEFT_SPEAKER", &left_,
             "The left loudspeaker's impulse response at the left and the right ear"}
            .required(),
        Flag{"FROM_RIGHT_SPEAKER", &right_, "The same of the right one, at the same gain and latency"}
            .required(),
        Flag{"--lowest", &options_.lowest_hz, "Cancel from here up"}.shown_as("HZ").within(50, 5000),
        Flag{"--highest", &options_.highest_hz, "Cancel up to here"}.shown_as("HZ").within(500, 20000),
        Flag{"--separation", &options_.separation_db, "The separation to aim for"}.shown_as("DB").within(6,
                                                                                                         60),
        Flag{"--boost", &options_.most_boost_db, "The most that any signal is raised"}.shown_as("DB").within(
            0, 30),
        Flag{"--sections", &options_.sections,
             "Common poles (default: as many as it takes); 0 gives FIR filters"}
            .shown_as("N")
            .within(0, 256),
        Flag{"--fir", &options_.fir_taps, "FIR taps ahead of the sections (default: a little over the delay)"}
            .shown_as("N")
            .within(0, 512),
        Flag{"--delay", &delay_ms_, "The latency that the filters may take (default: 1, and more off centre)"}
            .shown_as("MS")
            .within(0, 10),
        Flag{"--response", &response_,
             "Write the impulse responses: left to left, left to right, right to left, right to right"}
            .shown_as("OUT.wav")};
  }

  void fit(Findings& findings, Preset* preset) override {
    if (options_.highest_hz < 2 * options_.lowest_hz)
      throw UsageError("--highest must be at least an octave above --lowest");
    if (options_.sections == 0 && options_.fir_taps.value_or(0) == 0)
      throw UsageError("--sections 0 needs --fir");
    if (delay_ms_) options_.delay_s = *delay_ms_ / 1000;
    const EarResponses ears = prepare_ear_responses({read_sound_file(left_), read_sound_file(right_)},
                                                    {left_.string(), right_.string()});
    for (const std::string& warning : ears.warnings) findings.warn(warning);
    const CrosstalkFit fit = fit_crosstalk(ears, options_);
    const CrosstalkFigures bare = bare_crosstalk(ears, options_);

    findings.figure("separation_before_db", "Least separation, before", bare.least_separation_db, "dB");
    findings.figure("separation_db", "Least separation", fit.figures.least_separation_db, "dB");
    findings.figure("mean_separation_db", "Mean separation", fit.figures.mean_separation_db, "dB");
    findings.figure("boost_db", "Greatest boost", fit.figures.most_boost_db, "dB");
    findings.figure("colour_db", "Greatest change at the wanted ear", fit.figures.most_colour_db, "dB");
    findings.figure("latency_ms", "Latency", 1000 * fit.delay_s, "ms");
    findings.figure("multiplications", "Multiplications a frame", multiplications(fit.canceller));
    list_paths(findings, fit.canceller, {"left_to_left", "right_to_left", "left_to_right", "right_to_right"});
    if (fit.figures.least_separation_db < std::min(kUsefulSeparationDb, options_.separation_db - 1)) {
      findings.warn(fmt::format(
          "the ears are only {:.0f} dB apart at the worst frequency. A room's echoes cannot be "
          "cancelled; otherwise try a higher --lowest or --boost, or the loudspeakers wider apart",
          fit.figures.least_separation_db));
    }
    plot_crosstalk(findings, bare, fit.figures);
    if (preset != nullptr) preset->crosstalk = fit.canceller;
    write_response(response_, canceller_responses(fit.canceller), kCancellerPaths);
  }

  std::filesystem::path left_, right_, response_;
  CrosstalkOptions options_;
  std::optional<double> delay_ms_;
};

}  // namespace

std::unique_ptr<Command> make_fit_crosstalk_command() { return std::make_unique<FitCrosstalkCommand>(); }

}  // namespace aliquot
