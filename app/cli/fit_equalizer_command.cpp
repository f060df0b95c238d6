#include <algorithm>

#include "app/cli/fit_command.h"
#include "design/fit/equalizer.h"
#include "design/math/fft.h"
#include "design/report/response_plots.h"

namespace aliquot {
namespace {

class FitEqualizerCommand : public FitCommand {
 public:
  FitEqualizerCommand() : FitCommand("Equalizer") {}

 private:
  std::vector<Flag> own_flags() override {
    return {Flag{"RESPONSE", &input_,
                 "The loudspeakers' impulse response, or a table of their frequency response"}
                .required(),
            Flag{"--sections", &options_.sections, "Second-order sections"}.shown_as("N").within(2, 500),
            poles_flag(&poles_),
            Flag{"--lowest", &options_.lowest_hz, "Correct nothing far under this"}.shown_as("HZ").within(
                10, 1000),
            Flag{"--highest", &options_.highest_hz, "Correct nothing far over this"}.shown_as("HZ").within(
                200, 24000),
            Flag{"--boost", &options_.most_boost_db, "The most that a dip is raised"}.shown_as("DB").within(
                0, 30),
            Flag{"--response", &response_, "Write the equalizer's impulse response"}.shown_as("OUT.wav")};
  }

  void fit(Findings& findings, Preset* preset) override {
    if (options_.highest_hz < 2 * options_.lowest_hz)
      throw UsageError("--highest must be at least an octave above --lowest");
    options_.placement = to_placement(poles_);
    const Response speaker = load_response(input_, findings);
    const double rate_hz = speaker.rate_hz;
    const Body equalizer = design_equalizer(speaker, options_);
    list_sections(findings, equalizer);

    const Audio played = play_impulse(compile_body(equalizer, nullptr, {}, rate_hz), rate_hz,
                                      static_cast<std::size_t>(rate_hz));
    const std::vector<Signal> corrections = to_signals(played, 0, speaker.channels.size());
    std::vector<Signal> equalized;
    for (std::size_t side = 0; side < corrections.size(); ++side) {
      equalized.push_back(convolve(speaker.channels[side], corrections[side]));
      findings.plot(spectrum_plot(corrections.size() == 1 ? "Response"
                                  : side == 0             ? "Left response"
                                                          : "Right response",
                                  {{"Measured", speaker.channels[side]},
                                   {"Equalized", equalized[side]},
                                   {"Equalizer", corrections[side]}},
                                  rate_hz, 1.0 / 12));
    }
    findings.figure("unevenness_before_db", "Deviation from flat, before",
                    unevenness_db(speaker.channels, rate_hz, options_), "dB");
    findings.figure("unevenness_after_db", "Deviation from flat, after",
                    unevenness_db(equalized, rate_hz, options_), "dB");
    if (preset != nullptr) preset->equalizer = equalizer;
    write_response(response_, played, corrections.size());
  }

  std::filesystem::path input_, response_;
  EqualizerOptions options_;
  std::string poles_ = "log";
};

}  // namespace

std::unique_ptr<Command> make_fit_equalizer_command() { return std::make_unique<FitEqualizerCommand>(); }

}  // namespace aliquot
