#include <algorithm>
#include <cmath>

#include "app/cli/fit_command.h"
#include "app/cli/terminal.h"
#include "design/fit/install.h"
#include "design/fit/pedal_fit.h"
#include "design/math/bands.h"
#include "design/report/response_plots.h"

namespace aliquot {
namespace {

std::vector<Signal> tails(const std::vector<Signal>& channels, double rate_hz) {
  std::vector<Signal> result;
  for (const Signal& channel : channels)
    result.emplace_back(channel.begin() + std::lround(kTailStartS * rate_hz), channel.end());
  return result;
}

void list_modes(Findings& findings, const PedalResonance& pedal) {
  std::vector<std::vector<double>> rows;
  Series decays{.label = "Modes", .is_dotted = true};
  for (const PedalMode& mode : pedal.modes) {
    const int region = (mode.key - kLowestPianoKey) * kBridgeRegions / kPianoKeys;
    rows.push_back({mode.frequency_hz, mode.decay_rate, mode.gain.real(), mode.gain.imag(),
                    static_cast<double>(mode.key), static_cast<double>(region)});
    decays.x.push_back(mode.frequency_hz);
    decays.y.push_back(kDecayRateTimesT60 / mode.decay_rate);
  }
  findings.figure("mode_count", "Modes", static_cast<double>(rows.size()));
  findings.table("modes", "Modes", {"frequency_hz", "decay_rate", "gain_re", "gain_im", "key", "region"},
                 rows);
  findings.plot({"Modes", {"Frequency (Hz)", true}, {"T60 (s)", true}, {decays}});
  std::vector<double> gains;
  for (const auto& row : pedal.region_gains) gains.insert(gains.end(), row.begin(), row.end());
  findings.list("region_gains", "Region gains", gains);
}

void compare_decays(Findings& findings, const Response& up, const std::vector<Signal>& fitted) {
  const auto measured = tail_decays(up.channels, up.rate_hz), modelled = tail_decays(fitted, up.rate_hz);
  std::vector<std::vector<double>> rows;
  for (std::size_t band = 0; band < measured.size(); ++band) {
    rows.push_back({measured[band].frequency_hz, measured[band].t60_s, modelled[band].t60_s,
                    100 * (modelled[band].t60_s / measured[band].t60_s - 1),
                    modelled[band].level_db - measured[band].level_db});
  }
  findings.table("bands", "The tail by octave",
                 {"frequency_hz", "t60_s", "fit_t60_s", "error_percent", "level_error_db"}, rows);
}

class FitPedalCommand : public FitCommand {
 public:
  FitPedalCommand() : FitCommand("Pedal resonance") {}

 private:
  std::vector<Flag> own_flags() override {
    return {Flag{"DAMPERS_UP", &up_, "A knock on the bridge with the sustain pedal held"}.required(),
            Flag{"DAMPERS_DOWN", &down_, "The same knock without the pedal"}.required(),
            Flag{"--modes", &options_.most_modes, "The most modes to keep"}.shown_as("N").within(
                1, kMostPedalModes),
            Flag{"--response", &response_, "Write the knock through board and bank as the engine plays it"}
                .shown_as("OUT.wav")};
  }

  void fit(Findings& findings, Preset* preset) override {
    require_kind(preset, InstrumentKind::kPiano, "pedal resonance");
    const Response up = load_response(up_, findings), down = load_response(down_, findings);
    const PedalFit fit = [&] {
      ProgressLine line;
      PedalFitOptions options = options_;
      options.progress = [&line](double done) { line.show("Fitting the strings", done); };
      return fit_pedal(up, down, options);
    }();
    const Audio played = play_pedal_fit(fit, up.lead_in_frames + up.frames(), up.lead_in_frames);
    const std::vector<Signal> fitted = to_signals(played, up.lead_in_frames, up.channels.size());
    const std::vector<Signal> wanted_tails = tails(up.channels, up.rate_hz),
                              fitted_tails = tails(fitted, up.rate_hz);

    findings.figure("delay_s", "Delay that aligns the knocks", fit.delay_s, "s");
    findings.figure("gain_db", "Gain that aligns the knocks", power_db(fit.gain * fit.gain), "dB");
    findings.figure("tail_error_db", "Waveform error of the tail",
                    compare_responses(wanted_tails, fitted_tails, up.rate_hz).waveform_db, "dB");
    findings.plot(spectrum_plot("The tail's spectrum",
                                {{"Target", wanted_tails[0]}, {"Fit", fitted_tails[0]}}, up.rate_hz,
                                1.0 / 96));
    findings.plot(envelope_plot({{"Target", up.channels[0]}, {"Fit", fitted[0]}}, up.rate_hz));
    compare_decays(findings, up, fitted);
    list_modes(findings, fit.pedal);
    if (preset != nullptr) {
      install_pedal_resonance(*preset, fit.pedal);
      findings.figure("preset_gain_db", "Gain of the modes in the preset",
                      power_db(std::norm(preset->pedal->modes[0].gain / fit.pedal.modes[0].gain)), "dB");
    }
    write_response(response_, played, up.channels.size());
  }

  std::filesystem::path up_, down_, response_;
  PedalFitOptions options_;
};

}  // namespace

std::unique_ptr<Command> make_fit_pedal_command() { return std::make_unique<FitPedalCommand>(); }

}  // namespace aliquot
