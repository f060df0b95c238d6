#include <algorithm>
#include <cmath>

#include "app/cli/fit_command.h"
#include "design/base/input_error.h"
#include "design/fit/bridge_fit.h"
#include "design/fit/measurement_tables.h"
#include "design/report/response_plots.h"

namespace aliquot {
namespace {

// A guitar bridge's typical RMS admittance, in m/s per N.
constexpr double kUsualAdmittance = 0.01;

double mean_admittance(const Bridge& bridge) {
  double power = 0, count = 0;
  for (double hz = 80; hz < 5000; hz *= 1.002, ++count) power += std::norm(admittance(bridge, hz));
  return std::sqrt(power / count);
}

void scale_bridge(Bridge& bridge, double factor) {
  bridge.conductance *= factor;
  for (BridgeMode& mode : bridge.modes) {
    for (double* weight : {&mode.heave, &mode.cross, &mode.rock}) *weight *= factor;
  }
}

class FitBridgeCommand : public FitCommand {
 public:
  FitBridgeCommand() : FitCommand("Bridge admittance") {}

 private:
  std::vector<Flag> own_flags() override {
    return {
        Flag{"ADMITTANCE", &input_, "An impulse response, or a table of modes or of a frequency response"}
            .required(),
        Flag{"--sections", &sections_, "The most modes to fit to a response"}.shown_as("N").within(1, 200),
        Flag{"--scale", &scale_, "The m/s per N of one unit (a sound file's default: the preset's level)"}
            .shown_as("X")
            .within(1e-12, 1e12),
        Flag{"--impedance", &impedance_kg_s_, "The string's wave impedance, for the reflectance"}
            .shown_as("KG/S")
            .within(1e-3, 100),
        Flag{"--rate", &rate_hz_, "The digital filters' sample rate"}.shown_as("HZ").within(4000, 768000)};
  }

  void fit(Findings& findings, Preset* preset) override {
    require_kind(preset, InstrumentKind::kGuitar, "a bridge admittance");
    std::vector<AdmittancePoint> points;
    Bridge bridge = design(findings, points);
    if (!(mean_admittance(bridge) > 0))
      throw InputError(input_.string() + " has no passive part: its real part is nowhere above zero");

    // A sound file's level is arbitrary.
    const double usual =
        preset != nullptr && preset->bridge ? mean_admittance(*preset->bridge) : kUsualAdmittance;
    const double factor = scale_.value_or(is_table_file(input_) ? 1 : usual / mean_admittance(bridge));
    scale_bridge(bridge, factor);
    for (AdmittancePoint& point : points) point.admittance *= factor;
    findings.figure("scale", "Scale", factor);
    if (level_error_db(bridge, points) > 3)
      findings.warn("no passive bridge comes close: is this velocity over force at one point?");
    describe(findings, bridge, points);
    plot(findings, bridge, points);
    if (preset != nullptr) preset->bridge = bridge;
  }

  Bridge design(Findings& findings, std::vector<AdmittancePoint>& points) const {
    if (is_table_file(input_)) {
      if (const Table table = Table::read(input_, kFrequencyColumn); table.find(kQColumn)) {
        const std::vector<BridgeMode> modes = bridge_modes_from_table(table);
        points = tabulate_admittance(modes);
        return make_passive(modes);
      }
    }
    const Response response = load_response(input_, findings);
    const std::span whole = loudest_channel(response);
    const std::span start =
        whole.first(std::min(whole.size(), static_cast<std::size_t>(2 * response.rate_hz)));
    points = measure_admittance(start, response.rate_hz);
    return fit_bridge(start, response.rate_hz, points,
                      std::min(sections_, static_cast<int>(start.size() / 4)));
  }

  void describe(Findings& findings, const Bridge& bridge, std::span<const AdmittancePoint> points) const {
    double least_real = HUGE_VAL, most_reflected = 0;
    for (double hz = 10; hz < rate_hz_ / 2; hz *= 1.001) {
      const Complex value = digital_admittance(bridge, hz, rate_hz_);
      least_real = std::min(least_real, value.real());
      most_reflected = std::max(most_reflected, std::abs(reflectance(value, impedance_kg_s_)));
    }
    const auto is_passive = [](const AdmittancePoint& point) { return point.admittance.real() >= 0; };
    findings.figure("rate_hz", "Rate", rate_hz_, "Hz");
    findings.figure("sections", "Modes", static_cast<double>(bridge.modes.size()));
    findings.figure("conductance", "Conductance", bridge.conductance, "m/s per N");
    findings.figure("level_error_db", "RMS error in level", level_error_db(bridge, points), "dB");
    findings.flag("measurement_passive", "The measurement is passive",
                  std::ranges::all_of(points, is_passive));
    findings.flag("passive", "The fit is passive", least_real >= 0);
    findings.figure("least_real_part", "Least real part", least_real, "m/s per N");
    findings.figure("peak_reflectance", "Highest reflectance", most_reflected);
    std::vector<std::vector<double>> modes, sections;
    for (const BridgeMode& mode : bridge.modes) {
      const Biquad section = admittance_section(mode, rate_hz_);
      modes.push_back({mode.frequency_hz, mode.q, mode.heave, mode.cross, mode.rock});
      sections.push_back({section.b0 * mode.heave, 0, section.b2 * mode.heave, section.a1, section.a2});
    }
    findings.table("modes", "Modes", {"frequency_hz", "q", "heave", "cross", "rock"}, modes);
    findings.table("parallel_sections", "Digital sections", {"b0", "b1", "b2", "a1", "a2"}, sections);
  }

  void plot(Findings& findings, const Bridge& bridge, std::span<const AdmittancePoint> points) const {
    Plot level{
        "Admittance", {"Frequency (Hz)", true}, {"dB re 1 m/s per N", false, 80}, {{"Target"}, {"Fit"}}};
    Plot phase = level;
    phase.title = "Phase: passive within 90 degrees";
    phase.y = Axis{"Degrees"};
    for (const AdmittancePoint& point : points) {
      const std::array values{point.admittance, admittance(bridge, point.frequency_hz)};
      for (std::size_t i = 0; i < values.size(); ++i) {
        level.series[i].x.push_back(point.frequency_hz);
        level.series[i].y.push_back(power_db(std::norm(values[i])));
        phase.series[i].x.push_back(point.frequency_hz);
        phase.series[i].y.push_back(std::arg(values[i]) * 180 / kPi);
      }
    }
    findings.plot(level);
    findings.plot(phase);
    const Signal reflected =
        reflectance_response(bridge, impedance_kg_s_, rate_hz_, static_cast<std::size_t>(2 * rate_hz_));
    findings.plot(spectrum_plot("Reflectance", {{"Fit", reflected}}, rate_hz_, 1.0 / 192));
  }

  std::filesystem::path input_;
  int sections_ = 60;
  std::optional<double> scale_;
  double impedance_kg_s_ = 0.4, rate_hz_ = 48000;
};

}  // namespace

std::unique_ptr<Command> make_fit_bridge_command() { return std::make_unique<FitBridgeCommand>(); }

}  // namespace aliquot
