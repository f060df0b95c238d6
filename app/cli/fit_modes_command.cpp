#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "app/cli/fit_command.h"
#include "design/base/input_error.h"
#include "design/base/text_file.h"
#include "design/fit/factoring.h"
#include "design/fit/mode_finder.h"
#include "design/fit/time_fit.h"
#include "design/math/bands.h"
#include "design/report/response_plots.h"

namespace aliquot {
namespace {

// In the order of ModeMethod.
const std::vector<std::string> kMethods{"peaks", "equation-error", "lp", "warped-lp", "decay", "late"};

constexpr double kTableErrorDb = -20;

class FitModesCommand : public FitCommand {
 public:
  FitModesCommand() : FitCommand("Body modes") {}

 private:
  std::vector<Flag> own_flags() override {
    return {
        Flag{"RESPONSE", &input_, "A knock or impulse response"}.required(),
        Flag{"--count", &count_, "How many of the least-damped modes to take out"}.shown_as("N").within(1,
                                                                                                        100),
        Flag{"--method", &method_, "How each mode is measured"}.one_of(kMethods),
        Flag{"--mode", &given_, "Take out this mode and look for none"}.shown_as("HZ:BANDWIDTH"),
        Flag{"--isolation", &isolation_, "The isolation poles' share of the mode's radius"}
            .shown_as("R")
            .within(0, 0.999999),
        {"--subtract", &subtracts_, "Subtract the modes instead of filtering them out"},
        {"--noise", &wants_noise_, "In the preset, play the residual as a noise burst instead of a table"},
        Flag{"--residual", &residual_, "Write what is left without the modes"}.shown_as("OUT.wav")};
  }

  void fit(Findings& findings, Preset* preset) override {
    require_kind(preset, InstrumentKind::kGuitar, "a factored body");
    const Response response = load_response(input_, findings);
    const double rate_hz = response.rate_hz;
    const std::vector<Pole> modes = given_.empty() ? find(findings, response) : parse_given(rate_hz);
    const double isolation = isolation_.value_or(default_isolation(modes, rate_hz));
    const Body gains = measure_mode_gains(response.channels, modes, rate_hz);

    std::vector<Signal> residuals,
        restored = impulse_response(gains, response.frames(), response.channels.size());
    Audio audio{rate_hz, {}};
    for (std::size_t side = 0; side < restored.size(); ++side) {
      Signal residual = subtracts_ ? response.channels[side]
                                   : remove_modes(response.channels[side], modes, isolation, rate_hz);
      if (subtracts_) std::ranges::transform(residual, restored[side], residual.begin(), std::minus());
      // The restoration starts from the samples as they are written.
      std::vector<float>& written = audio.channels.emplace_back(residual.begin(), residual.end());
      residuals.emplace_back(written.begin(), written.end());
      written.insert(written.begin(), response.lead_in_frames, 0.0F);
      if (subtracts_) {
        std::ranges::transform(residuals[side], restored[side], restored[side].begin(), std::plus());
      } else {
        restored[side] = restore_modes(residuals[side], modes, isolation, rate_hz);
      }
    }
    const CommutedBody factored = factor_body(loudest_channel(response), modes, isolation, rate_hz);
    findings.figure("rate_hz", "Rate", rate_hz, "Hz");
    findings.figure("isolation", "Isolation", isolation);
    findings.figure("restoration_error_db", "Error of the restored response",
                    compare_responses(response.channels, restored, rate_hz).waveform_db, "dB");
    const double drop_db = kTableErrorDb + power_db(energy(response.channels[0]) / energy(residuals[0]));
    const std::size_t table_frames =
        subtracts_ ? decay_frames(residuals[0], -drop_db)
                   : shortest_table_frames(residuals[0], modes, isolation, rate_hz, kTableErrorDb);
    findings.figure("length_s", "Table for -20 dB of error, before",
                    static_cast<double>(decay_frames(response.channels[0], -kTableErrorDb)) / rate_hz, "s");
    findings.figure("residual_length_s", "Table for -20 dB of error, after",
                    static_cast<double>(table_frames) / rate_hz, "s");
    describe(findings, response, residuals[0], gains, factored);
    if (preset != nullptr) install(factored, *preset);
    write_response(residual_, audio, residuals.size());
  }

  std::vector<Pole> find(Findings& findings, const Response& response) const {
    const auto method = static_cast<ModeMethod>(std::ranges::find(kMethods, method_) - kMethods.begin());
    std::vector<Pole> modes = find_modes(loudest_channel(response), response.rate_hz, count_, method);
    if (modes.empty()) throw InputError(input_.string() + " has no resonance that stands out");
    if (std::ssize(modes) < count_)
      findings.warn(fmt::format("only {} of the {} modes stand out", modes.size(), count_));
    return modes;
  }

  std::vector<Pole> parse_given(double rate_hz) const {
    std::vector<Pole> modes;
    for (const std::string& text : given_) {
      const auto parts = split(text, ':');
      const double hz = parse_number(parts.front()).value_or(0),
                   width_hz = parse_number(parts.back()).value_or(0);
      if (parts.size() != 2 || hz <= 0 || hz >= rate_hz / 2 || width_hz < 0.01 || width_hz > rate_hz) {
        throw UsageError("--mode takes a frequency under half the rate and a bandwidth, such as 104.98:10");
      }
      modes.push_back({hz, kPi * width_hz});
    }
    return modes;
  }

  static void describe(Findings& findings, const Response& response, const Signal& residual,
                       const Body& gains, const CommutedBody& factored) {
    const double rate_hz = response.rate_hz;
    const Signal& original = response.channels[0];
    std::vector<std::vector<double>> modes, bands;
    for (const BodyMode& mode : gains.modes) {
      const Biquad inverse = inverse_filter({mode.frequency_hz, mode.decay_rate}, 0, rate_hz);
      modes.push_back({mode.frequency_hz, mode.decay_rate / kPi, kDecayRateTimesT60 / mode.decay_rate,
                       power_db(std::norm(mode.left)), inverse.b1, inverse.b2});
    }
    for (const BurstBand& band : factored.burst)
      bands.push_back(
          {band.frequency_hz, power_db(band.level * band.level), kDecayRateTimesT60 / band.decay_rate});
    findings.table("modes", "Modes", {"frequency_hz", "bandwidth_hz", "t60_s", "level_db", "a1", "a2"},
                   modes);
    findings.table("burst", "The residual as a noise burst", {"frequency_hz", "level_db", "t60_s"}, bands);

    const std::vector<float> table = render_burst(factored.burst, rate_hz);
    const Signal burst(table.begin(), table.end()),
        ringing = impulse_response(gains, response.frames(), 1)[0];
    findings.plot(spectrum_plot("Spectrum",
                                {{"Response", original}, {"Modes", ringing}, {"Residual", residual}}, rate_hz,
                                1.0 / 192));
    findings.plot(envelope_plot(
        {{"Response", original}, {"Modes", ringing}, {"Residual", residual}, {"Burst", burst}}, rate_hz));
    findings.plot(spectrum_plot("The burst", {{"Residual", residual}, {"Burst", burst}}, rate_hz, 1.0 / 3));
  }

  /// The factors' product takes the level of the body that they replace.
  void install(CommutedBody factored, Preset& preset) const {
    const double factor = mean_gain(preset.body) / mean_gain(factored.residual, &factored.resonators);
    scale_body(factored.residual, factor);
    for (BurstBand& band : factored.burst) band.level *= factor;
    if (wants_noise_) factored.residual = {};
    preset.commuted = factored;
  }

  std::filesystem::path input_, residual_;
  int count_ = 8;
  std::string method_ = "equation-error";
  std::vector<std::string> given_;
  std::optional<double> isolation_;
  bool subtracts_ = false, wants_noise_ = false;
};

}  // namespace

std::unique_ptr<Command> make_fit_modes_command() { return std::make_unique<FitModesCommand>(); }

}  // namespace aliquot
