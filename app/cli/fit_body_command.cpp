#include <algorithm>
#include <cmath>

#include "app/cli/fit_command.h"
#include "design/base/input_error.h"
#include "design/fit/conversion.h"
#include "design/fit/install.h"
#include "design/fit/measurement_tables.h"
#include "design/fit/time_fit.h"
#include "design/math/bands.h"
#include "design/math/fft.h"
#include "design/math/iir_fit.h"
#include "design/report/response_plots.h"

namespace aliquot {
namespace {

FitPriority to_priority(const std::string& word) {
  if (word == "waveform") return FitPriority::kWaveform;
  if (word == "weighted") return FitPriority::kWeighted;
  return word == "magnitude" ? FitPriority::kMagnitude : FitPriority::kMinimumPhase;
}

void describe_error(Findings& findings, const std::string& key, const std::string& label,
                    const ResponseError& error) {
  findings.figure(key + "error_db", label + " waveform error", error.waveform_db, "dB");
  findings.figure(key + "band_error_db", label + " sixth-octave error, mean", error.band_mean_db, "dB");
  findings.figure(key + "worst_band_error_db", label + " sixth-octave error, worst", error.band_worst_db,
                  "dB");
}

class FitBodyCommand : public FitCommand {
 public:
  FitBodyCommand() : FitCommand("Body") {}

 private:
  std::vector<Flag> own_flags() override {
    return {
        Flag{"RESPONSE", &input_, "A knock or impulse response, or a table of a frequency response"}
            .required(),
        Flag{"--sections", &sections_, "Second-order sections (default: 250)"}.shown_as("N").within(1, 2000),
        poles_flag(&poles_),
        Flag{"--fir", &options_.fir_taps, "Taps before the sections start"}.shown_as("TAPS").within(
            0, kMostFirTaps),
        Flag{"--priority", &priority_, "What the fit attends to"}.one_of(
            {"magnitude", "weighted", "waveform", "minimum-phase"}),
        Flag{"--lambda", &options_.lambda, "The warping of --poles warped"}.shown_as("L").within(0, 0.999),
        Flag{"--length", &length_frames_, "Fit only so many samples from the onset"}
            .shown_as("SAMPLES")
            .within(32, 1e9),
        Flag{"--force", &force_, "The force that caused RESPONSE, recorded with it"}.shown_as("FILE"),
        {"--convert", &converts_, "RESPONSE is a table of a direct-form or cascade filter's coefficients"},
        Flag{"--rate", &table_rate_hz_, "The sample rate for a table"}.shown_as("HZ").within(4000, 768000),
        Flag{"--prony", &prony_order_, "Also measure a Prony design of this order"}.shown_as("ORDER").within(
            1, 4000),
        {"--keep-colour", &keeps_colour_, "Keep the preset's balance of bass and treble, as suits a knock"},
        {"--second", &is_second_, "Make it the preset's second body, to morph to"},
        Flag{"--response", &response_, "Write the fit's impulse response as the engine plays it"}.shown_as(
            "OUT.wav")};
  }

  void fit(Findings& findings, Preset* preset) override {
    if (converts_ && !force_.empty()) throw UsageError("--convert and --force do not go together");
    options_.placement = to_placement(poles_);
    options_.priority = to_priority(priority_);
    Response target;
    const Body body = converts_ ? convert(target) : design(findings, target);
    list_sections(findings, body);

    const std::size_t channels = target.channels.size(), start = force_.empty() ? target.lead_in_frames : 0;
    const Audio played = play_impulse(compile_body(body, nullptr, {}, body.rate_hz), body.rate_hz,
                                      start + target.frames(), start);
    std::vector<Signal> fitted = to_signals(played, start, channels);
    const ResponseError rounding =
        compare_responses(impulse_response(body, target.frames(), channels), fitted, body.rate_hz);
    if (!force_.empty()) {
      for (Signal& channel : fitted) channel = convolve(channel, force_signal_);
    }
    describe_error(findings, "", "Fit's", compare_responses(target.channels, fitted, body.rate_hz));
    findings.figure("engine_error_db", "The engine against the design", rounding.waveform_db, "dB");
    if (prony_order_) compare_prony(findings, target);
    for (std::size_t side = 0; side < channels; ++side) {
      const std::vector<NamedSignal> signals{{"Target", target.channels[side]}, {"Fit", fitted[side]}};
      findings.plot(spectrum_plot(channels == 1 ? "Spectrum"
                                  : side == 0   ? "Left spectrum"
                                                : "Right spectrum",
                                  signals, body.rate_hz, 1.0 / 96));
      findings.plot(waveform_plot(signals, body.rate_hz, 0.04));
      findings.plot(envelope_plot(signals, body.rate_hz));
    }
    if (preset != nullptr) install(findings, body, *preset);
    write_response(response_, played, channels);
  }

  Body convert(Response& target) const {
    const std::vector<DirectForm> cascade = cascade_from_table(Table::read(input_, kNumeratorColumn));
    Body body = to_parallel_form(cascade, table_rate_hz_);
    target = {.rate_hz = table_rate_hz_,
              .channels = {impulse_response(cascade, static_cast<std::size_t>(table_rate_hz_))},
              .warnings = {}};
    if (const double power = energy(target.channels[0]); !(power > 0 && power < 1e24)) {
      throw InputError(input_.string() + " describes a filter that is silent or overflows");
    }
    return body;
  }

  Body design(Findings& findings, Response& target) {
    target = load_response(input_, findings, table_rate_hz_);
    if (!force_.empty()) align_force(findings, target);
    for (Signal& channel : target.channels) {
      if (length_frames_) channel.resize(std::min<std::size_t>(channel.size(), *length_frames_));
      if (options_.priority == FitPriority::kMinimumPhase) channel = minimum_phase(channel);
    }
    if (options_.priority == FitPriority::kMinimumPhase) options_.priority = FitPriority::kMagnitude;
    options_.sections =
        sections_.value_or(std::min(options_.sections, static_cast<int>(target.frames() / 4)));
    return force_.empty() ? design_body(target, options_) : identify_body(force_signal_, target, options_);
  }

  /// Cuts both recordings where the earlier one starts.
  void align_force(Findings& findings, Response& target) {
    const Response force = load_response(force_, findings, table_rate_hz_);
    if (force.rate_hz != target.rate_hz)
      throw InputError("the force and the response have different sample rates");
    const std::size_t start = std::min(force.lead_in_frames, target.lead_in_frames);
    force_signal_ = force.channels[0];
    force_signal_.insert(force_signal_.begin(), force.lead_in_frames - start, 0.0);
    for (Signal& channel : target.channels)
      channel.insert(channel.begin(), target.lead_in_frames - start, 0.0);
  }

  void compare_prony(Findings& findings, const Response& target) const {
    if (target.frames() < 3 * static_cast<std::size_t>(*prony_order_))
      throw InputError("too few samples for that Prony order");
    std::vector<Signal> fitted;
    for (const Signal& channel : target.channels) {
      fitted.push_back(impulse_response(std::vector{prony(channel, *prony_order_)}, target.frames()));
    }
    describe_error(findings, "prony/", "Prony's", compare_responses(target.channels, fitted, target.rate_hz));
  }

  void install(Findings& findings, const Body& body, Preset& preset) const {
    constexpr double kNotableChangeDb = 6;
    const Body old = preset.body;
    const double gain_db = install_body(preset, body, is_second_ ? BodySlot::kSecond : BodySlot::kFirst,
                                        keeps_colour_ ? BodyColour::kPresets : BodyColour::kOwn);
    findings.figure("preset_gain_db", "Gain that keeps the preset's level", gain_db, "dB");
    const double change_db = colour_difference_db(old, is_second_ ? preset.second_body.value() : preset.body);
    findings.figure("colour_change_db", "Largest change of an octave's level", change_db, "dB");
    if (change_db > kNotableChangeDb && !keeps_colour_)
      findings.warn("the new body changes the balance of bass and treble; --keep-colour keeps the preset's");
  }

  std::filesystem::path input_, force_, response_;
  BodyDesignOptions options_;
  std::string poles_ = "dual", priority_ = "magnitude";
  std::optional<int> sections_, length_frames_, prony_order_;
  double table_rate_hz_ = 48000;
  bool converts_ = false, is_second_ = false, keeps_colour_ = false;
  Signal force_signal_;
};

}  // namespace

std::unique_ptr<Command> make_fit_body_command() { return std::make_unique<FitBodyCommand>(); }

}  // namespace aliquot
