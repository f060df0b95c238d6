#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "app/cli/fit_command.h"
#include "app/media/sound_file.h"
#include "design/base/input_error.h"
#include "design/compile/compile_paths.h"
#include "design/compile/compile_stages.h"
#include "design/fit/amplifier_fit.h"
#include "design/fit/amplifier_playing.h"
#include "design/fit/time_fit.h"
#include "design/report/response_plots.h"
#include "engine/dsp/peak.h"

namespace aliquot {
namespace {

constexpr double kLargeAmplifierErrorDb = -20;

/// Without a choice, the first channel that is not far weaker than the others.
RecordedSignal read_channel(const std::filesystem::path& path, std::optional<int> choice,
                            Findings& findings) {
  Audio audio = read_sound_file(path);
  if (audio.rate_hz < 8000)
    throw InputError(fmt::format("{} has a rate of only {} Hz", path.string(), audio.rate_hz));
  if (choice > std::ssize(audio.channels))
    throw InputError(fmt::format("{} has no channel {}", path.string(), *choice));
  std::vector<float> peaks;
  for (const auto& channel : audio.channels) peaks.push_back(peak_of(channel));
  const auto is_strong = [least = std::ranges::max(peaks) / 4](float peak) { return peak >= least; };
  const std::size_t index = choice ? *choice - 1 : std::ranges::find_if(peaks, is_strong) - peaks.begin();
  for (std::size_t other = index + 1; !choice && other < peaks.size(); ++other) {
    if (!is_strong(peaks[other]) || audio.channels[other] == audio.channels[index]) continue;
    findings.warn(
        fmt::format("the channels of {} differ, and channel {} is used; --input-channel and "
                    "--output-channel choose",
                    path.string(), index + 1));
    break;
  }
  return {.name = path.string(), .samples = std::move(audio.channels[index]), .rate_hz = audio.rate_hz};
}

void plot_branches(Findings& findings, const AmplifierDescription& amplifier) {
  Plot curves{"Curves", {"Input, as a share of the measured level"}, {"Output"}};
  std::vector<Signal> responses;
  std::vector<NamedSignal> filters;
  const double rate_hz = amplifier.filters.rate_hz;
  for (std::size_t branch = 0; branch < amplifier.curves.size(); ++branch) {
    Series& series = curves.series.emplace_back(Series{fmt::format("Branch {}", branch + 1)});
    for (int step = -150; step <= 150; ++step) {
      series.x.push_back(step / 100.0);
      series.y.push_back(curve_value(amplifier.curves[branch], step / 100.0));
    }
    responses.push_back(
        impulse_response(path_as_body(amplifier.filters, branch), static_cast<std::size_t>(rate_hz), 1)
            .front());
  }
  for (std::size_t branch = 0; branch < responses.size(); ++branch)
    filters.push_back({curves.series[branch].label, responses[branch]});
  findings.plot(curves);
  findings.plot(spectrum_plot("Filters", filters, rate_hz, 1.0 / 24));
}

/// Plays the measurement's input with the engine, and returns the error of that in dB.
double compare_with_engine(Findings& findings, const AmplifierMeasurement& measurement,
                           const AmplifierFit& fit) {
  const Audio dry{measurement.rate_hz, {{measurement.input.begin(), measurement.input.end()}}};
  Signal played = to_signals(play_through(fit.amplifier, dry), 0, 1).front();
  played.erase(played.begin(), played.begin() + fit.lead_frames);
  played.resize(measurement.output.size());
  Signal difference(played.size());
  for (std::size_t n = measurement.first_frame; n < measurement.end_frame; ++n)
    difference[n] = measurement.output[n] - played[n];
  const std::vector<NamedSignal> signals{
      {"Measured", measurement.output}, {"Model", played}, {"Difference", difference}};
  findings.plot(spectrum_plot("Output", signals, measurement.rate_hz, 1.0 / 6));
  Plot course = envelope_plot(signals, measurement.rate_hz);
  course.title = "Output over time";
  findings.plot(course);
  return power_db(relative_error(measurement, difference));
}

class FitAmplifierCommand : public FitCommand {
 public:
  FitAmplifierCommand() : FitCommand("Amplifier") {}

 private:
  std::vector<Flag> own_flags() override {
    return {
        Flag{"INPUT", &input_, "What was played into the amplifier: a sweep, noise or playing"},
        Flag{"OUTPUT", &output_, "The recording of what came out, with any delay"},
        Flag{"--order", &options_.order, "The highest Chebyshev polynomial"}.shown_as("N").within(
            1, kHighestAmplifierOrder),
        Flag{"--sections", &options_.sections, "Common poles (default: as many as help)"}
            .shown_as("N")
            .within(4, kMostCommonPoles),
        Flag{"--branches", &options_.branches, "The most branches with a filter of their own (default: 5)"}
            .shown_as("N")
            .within(1, kMostAmplifierBranches),
        Flag{"--input-channel", &input_channel_, "The channel of INPUT, from 1"}.shown_as("N").within(1, 256),
        Flag{"--output-channel", &output_channel_, "The channel of OUTPUT, from 1"}.shown_as("N").within(1,
                                                                                                         256),
        Flag{"--headroom", &headroom_db_, "How far the preset's hardest chord stays under the measured level"}
            .shown_as("DB")
            .within(-24, 40),
        Flag{"--play", &dry_, "A sound to play through the fitted amplifier"}.shown_as("DRY.wav"),
        Flag{"--response", &response_, "Where to write that, at the measurement's gain"}.shown_as("OUT.wav"),
        Flag{"--sweep", &sweep_, "Write a sweep to measure with, and fit nothing"}.shown_as("OUT.wav"),
        Flag{"--rate", &sweep_rate_hz_, "The sweep's sample rate"}.shown_as("HZ").within(8000, 384000),
        Flag{"--seconds", &sweep_options_.seconds, "The sweep's length"}.shown_as("S").within(1, 60),
        Flag{"--level", &sweep_options_.peak_db, "The sweep's peak, relative to full scale"}
            .shown_as("DB")
            .within(-60, 0)};
  }

  void fit(Findings& findings, Preset* preset) override {
    if (dry_.empty() != response_.empty())
      throw UsageError("--play DRY.wav and --response OUT.wav go together");
    if (!sweep_.empty()) {
      if (!input_.empty() || !dry_.empty() || preset != nullptr)
        throw UsageError("--sweep only writes the sweep. Record the amplifier's answer to it, and then fit");
      write_sweep(findings);
      return;
    }
    if (output_.empty())
      throw UsageError("give INPUT and OUTPUT, or --sweep OUT.wav for a sweep to measure with");
    const Audio dry = dry_.empty() ? Audio{} : read_sound_file(dry_);
    RecordedSignal input = read_channel(input_, input_channel_, findings);
    RecordedSignal output = read_channel(output_, output_channel_, findings);
    if (const float peak = peak_of(output.samples);
        peak > 0.999F && peak <= 1 && count_clipped_samples({output.rate_hz, {output.samples}}) > 0)
      findings.warn(output.name + " is clipped at full scale. Record it more quietly");
    const AmplifierMeasurement measurement = align_measurement(std::move(input), std::move(output));
    for (const std::string& warning : measurement.warnings) findings.warn(warning);

    const AmplifierFit fit = fit_amplifier(measurement, options_);
    judge(findings, measurement, fit);
    describe(findings, measurement, fit);
    if (preset != nullptr) {
      install_amplifier(*preset, fit.amplifier, headroom_db_);
      findings.figure("input_gain_db", "Gain from the preset", preset->amplifier->input_gain_db, "dB");
      findings.figure("output_gain_db", "Gain after the amplifier", preset->amplifier->output_gain_db, "dB");
    }
    if (!dry_.empty()) play(findings, fit.amplifier, dry);
  }

  void write_sweep(Findings& findings) {
    sweep_options_.rate_hz = sweep_rate_hz_;
    const Audio sweep = make_sweep(sweep_options_);
    write_sound_file(sweep_, sweep, SampleFormat::kInt24);
    findings.figure("rate_hz", "Rate", sweep.rate_hz, "Hz");
    findings.figure("seconds", "Length", sweep.seconds(), "s");
    findings.figure("level_db", "Peak", sweep_options_.peak_db, "dB");
  }

  void judge(Findings& findings, const AmplifierMeasurement& measurement, const AmplifierFit& fit) const {
    const double error_db = power_db(fit.error);
    if (!(error_db < -0.3)) {
      throw InputError(
          fmt::format("nothing in {} follows from {}. Is it the amplifier's answer to that very file?",
                      output_.string(), input_.string()));
    }
    findings.figure("error_db", "Error of the fit", error_db, "dB");
    findings.figure("played_error_db", "Error as the engine plays it",
                    compare_with_engine(findings, measurement, fit), "dB");
    const double output_power = energy(measurement.output) / static_cast<double>(measurement.output.size());
    const double noise_db = std::max(power_db(measurement.noise_power.value_or(0) / output_power), -200.0);
    if (measurement.noise_power) findings.figure("noise_db", "Noise in the recording", noise_db, "dB");
    findings.flag("device_aliases", "The measured amplifier aliases", fit.device_aliases);
    if (measurement.is_at_one_level && fit.amplifier.curves.size() > 1) {
      findings.warn(
          "the harmonics have filters of their own, and an input at one level cannot show what they do to "
          "quieter sound. If the amplifier filters before it saturates, use --branches 1, or measure with "
          "playing or with --sweep's sweep");
    }
    if (error_db < kLargeAmplifierErrorDb) return;
    findings.warn(fmt::format("the error is large, {:.1f} dB. {}", error_db,
                              noise_db > error_db - 3
                                  ? "Most of it is the recording's noise or hum"
                                  : "The model suits weak nonlinearity: turn the amplifier's gain down and "
                                    "its effects off, and play and "
                                    "record with one interface"));
  }

  void describe(Findings& findings, const AmplifierMeasurement& measurement, const AmplifierFit& fit) const {
    const AmplifierDescription& amplifier = fit.amplifier;
    findings.figure("aliasing_db", "Aliasing in the engine",
                    power_db(aliasing_share(amplifier, measurement.rate_hz)), "dB");
    findings.figure("delay_ms", "Delay of the recording", 1000 * measurement.delay_s, "ms");
    findings.figure("latency_ms", "Latency in the engine",
                    1000 * (fit.lead_frames + kAmplifierLatencyFrames) / measurement.rate_hz, "ms");
    findings.figure("level_db", "Measured up to", power_db(amplifier.level * amplifier.level), "dB");
    findings.figure("order", "Order", options_.order);
    findings.figure("branches", "Branches", static_cast<double>(amplifier.curves.size()));
    TextRow names;
    for (const auto& curve : amplifier.curves) {
      names.push_back(fmt::format("branch_{}", names.size() + 1));
      findings.data("curves/" + names.back(), curve);
    }
    list_paths(findings, amplifier.filters, names);
    plot_branches(findings, amplifier);
  }

  void play(Findings& findings, const AmplifierDescription& amplifier, const Audio& dry) const {
    double peak = 0;
    for (const auto& channel : dry.channels) peak = std::max<double>(peak, peak_of(channel));
    if (const double beyond_db = 2 * power_db(peak / amplifier.level); beyond_db > 6) {
      findings.warn(
          fmt::format("{} goes {:.0f} dB beyond the measured level, where the model only levels out",
                      dry_.string(), beyond_db));
    }
    write_response(response_, play_through(amplifier, dry), dry.channels.size());
  }

  std::filesystem::path input_, output_, dry_, response_, sweep_;
  AmplifierFitOptions options_;
  std::optional<int> input_channel_, output_channel_;
  double headroom_db_ = 0;
  SweepOptions sweep_options_;
  int sweep_rate_hz_ = 48000;
};

}  // namespace

std::unique_ptr<Command> make_fit_amplifier_command() { return std::make_unique<FitAmplifierCommand>(); }

}  // namespace aliquot
