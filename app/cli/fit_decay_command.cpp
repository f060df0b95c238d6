#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "app/cli/fit_command.h"
#include "design/base/input_error.h"
#include "design/fit/measurement_tables.h"
#include "design/fit/set_decay.h"
#include "design/math/loop_filter.h"

namespace aliquot {
namespace {

constexpr int kMostChosenOrder = 8;

class FitDecayCommand : public FitCommand {
 public:
  FitDecayCommand() : FitCommand("Loop filter") {}

 private:
  std::vector<Flag> own_flags() override {
    return {
        Flag{"TABLE", &table_,
             "Columns frequency_hz and one of decay_rate, tau_s and t60_s; optionally weight"}
            .required(),
        Flag{"--f0", &f0_hz_, "The string's fundamental"}.shown_as("HZ").within(1, 20000).required(),
        Flag{"--rate", &rate_hz_, "The filter's sample rate"}.shown_as("HZ").within(4000, 768000),
        Flag{"--terms", &terms_, "The polynomial's terms (default: by the four criteria)"}
            .shown_as("N")
            .within(1, 32),
        Flag{"--order", &order_, "The filter's order (default: by decay-time error)"}.shown_as("N").within(
            1, 64),
        {"--relative", &is_relative_, "Fit relative error, which favours the slowly decaying partials"}};
  }

  void fit(Findings& findings, Preset* preset) override {
    if (f0_hz_ >= rate_hz_ / 2) throw UsageError("--f0 must lie under half of --rate");
    const std::vector<DecayPoint> points = read_points(findings);
    const DecayFit fit = fit_decay_polynomial(points, terms_.value_or(0));
    const LoopFilter filter =
        design_loop_filter(fit.polynomial, rate_hz_, harmonic_partials(f0_hz_, rate_hz_),
                           {.order = order_.value_or(0),
                            .max_order = kMostChosenOrder,
                            .accurate_to_hz = fit.polynomial.valid_to_hz});
    describe(findings, fit, filter);
    plot(findings, points, fit, filter);
    if (preset != nullptr) set_decay(*preset, f0_hz_, fit.polynomial);
  }

  std::vector<DecayPoint> read_points(Findings& findings) const {
    std::vector<std::string> warnings;
    std::vector<DecayPoint> points = decay_points_from_table(Table::read(table_, kFrequencyColumn), warnings);
    for (const std::string& warning : warnings) findings.warn(warning);
    if (const auto growing =
            std::ranges::count_if(points, [](const DecayPoint& point) { return point.decay_rate <= 0; })) {
      findings.warn(
          fmt::format("{} of the decay rates are not above zero; the filter still decays there", growing));
    }
    if (const auto above = std::ranges::count_if(
            points, [&](const DecayPoint& point) { return point.frequency_hz > rate_hz_ / 2; })) {
      findings.warn(fmt::format(
          "{} of the frequencies lie above half of the rate, where the filter cannot follow them", above));
    }
    if (is_relative_) {
      for (DecayPoint& point : points) point.weight /= std::pow(std::max(point.decay_rate, 0.01), 2);
    }
    return points;
  }

  void describe(Findings& findings, const DecayFit& fit, const LoopFilter& filter) const {
    double peak_gain = 0;
    for (double along = 0; along <= 1; along += 0x1p-12)
      peak_gain = std::max(peak_gain, std::abs(frequency_response(filter, kPi * along * along)));
    const DirectForm direct = to_direct_form(filter);
    findings.figure("rate_hz", "Rate", rate_hz_, "Hz");
    findings.figure("terms", "Terms", static_cast<double>(fit.polynomial.coefficients.size()));
    findings.list("coefficients", "Coefficients of omega^0, omega^2 ...",
                  fit.polynomial.in_radians(rate_hz_));
    findings.figure("filter/order", "Filter order", filter.order);
    findings.list("filter/b", "b", direct.b);
    findings.list("filter/a", "a", direct.a);
    findings.figure("filter/gain", "Gain before the sections", filter.gain);
    findings.figure("filter/peak_gain", "Highest gain at any frequency", peak_gain);
    findings.figure("filter/decay_time_error_percent", "Worst error in decay time",
                    100 * filter.decay_time_error, "%");
    std::vector<std::vector<double>> criteria, sections;
    for (const OrderCriteria& row : fit.criteria)
      criteria.push_back(
          {static_cast<double>(row.terms), row.mse, row.fpe, row.schwartz, row.gcv, row.shibata});
    for (const Biquad& section : filter.sections)
      sections.push_back({section.b0, section.b1, section.b2, section.a1, section.a2});
    findings.table("criteria", "Order criteria", {"terms", "mse", "fpe", "schwartz", "gcv", "shibata"},
                   criteria);
    findings.table("filter/sections", "Sections", {"b0", "b1", "b2", "a1", "a2"}, sections);
  }

  void plot(Findings& findings, std::span<const DecayPoint> points, const DecayFit& fit,
            const LoopFilter& filter) const {
    Series measured{.label = "Measured", .is_dotted = true}, polynomial{"Polynomial"}, realized{"Filter"};
    for (const DecayPoint& point : points) {
      measured.x.push_back(point.frequency_hz);
      measured.y.push_back(point.decay_rate);
    }
    const double top_hz = std::min(rate_hz_ / 2, 1.2 * std::max(f0_hz_, fit.polynomial.valid_to_hz));
    for (double hz = 0.8 * f0_hz_; hz < top_hz; hz *= 1.01) {
      polynomial.x.push_back(hz);
      polynomial.y.push_back(fit.polynomial.decay_rate(hz));
      realized.y.push_back(-f0_hz_ * std::log(std::abs(frequency_response(filter, kTwoPi * hz / rate_hz_))));
    }
    realized.x = polynomial.x;
    findings.plot({"Decay rate", {"Frequency (Hz)", true}, {"1/s", true}, {measured, polynomial, realized}});

    Plot criteria{"Estimated error", {"Terms"}, {"Mean squared error", true}};
    for (const auto& [label, member] : {std::pair{"Empirical", &OrderCriteria::mse},
                                        {"FPE", &OrderCriteria::fpe},
                                        {"Schwartz", &OrderCriteria::schwartz},
                                        {"GCV", &OrderCriteria::gcv},
                                        {"Shibata", &OrderCriteria::shibata}}) {
      Series& series = criteria.series.emplace_back(Series{label});
      for (const OrderCriteria& row : fit.criteria) {
        series.x.push_back(row.terms);
        series.y.push_back(row.*member);
      }
    }
    findings.plot(criteria);
  }

  std::filesystem::path table_;
  double f0_hz_ = 0, rate_hz_ = 48000;
  std::optional<int> terms_, order_;
  bool is_relative_ = false;
};

}  // namespace

std::unique_ptr<Command> make_fit_decay_command() { return std::make_unique<FitDecayCommand>(); }

}  // namespace aliquot
