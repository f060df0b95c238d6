#include "design/compile/loop_poles.h"

#include <complex>
#include <optional>

namespace aliquot {
namespace {

/// The logarithm of what a round trip does to exp(s n). It is 0 at a pole.
class RoundTrip {
 public:
  explicit RoundTrip(const WaveguideModel& model)
      : model_(model),
        sections_(model.loss),
        fraction_(static_cast<float>((1 - model.fraction_samples) / (1 + model.fraction_samples))) {
    for (const Allpass& allpass : model.dispersion) sections_.push_back(LoopSection::from_allpass(allpass));
  }

  std::complex<double> operator()(std::complex<double> s) const {
    const std::complex<double> z = std::exp(s), back = 1.0 / z, step = 1.0 - back;
    const std::complex<double> curve = z * step * step, bands = (1.0 + z) * step;
    std::complex<double> gain = 1.0 * model_.gain * std::exp(-1.0 * model_.delay_samples * s) *
                                (fraction_ + back) / (1.0 + fraction_ * back);
    for (const LoopSection& section : sections_) {
      const double loss = section.loss, coupling = section.coupling;
      const std::complex<double> below = curve + loss * (step + coupling);
      gain *= 1.0 * section.direct + (1.0 * section.band_gain * bands + section.low_gain * coupling) *
                                         std::conj(below) * (loss / std::norm(below));
    }
    return std::log(gain);
  }

 private:
  const WaveguideModel& model_;
  std::vector<LoopSection> sections_;
  double fraction_;
};

// The secant method. Its last slope is the round trip's length at the pole.
std::optional<Resonance> find_pole(const RoundTrip& round_trip, const LoopMode& mode) {
  constexpr int kMostSteps = 12;
  constexpr double kNegligibleNepers = 1e-7;
  std::complex<double> s(0, mode.omega), miss = round_trip(s), length_samples = mode.round_trip_samples;
  for (int step = 0; step < kMostSteps; ++step) {
    const std::complex<double> move = miss / length_samples, next_miss = round_trip(s += move);
    length_samples = (miss - next_miss) / move;
    miss = next_miss;
    if (std::abs(miss) > kNegligibleNepers) continue;
    const bool is_own = std::abs(s.imag() - mode.omega) * mode.round_trip_samples < kPi;
    if (!is_own || s.real() >= 0) break;
    return Resonance{.omega = s.imag(), .decay = -s.real(), .left = 2.0 / length_samples};
  }
  return std::nullopt;
}

}  // namespace

std::vector<Resonance> loop_poles(const WaveguideModel& model, std::span<const LoopMode> modes) {
  constexpr double kLeastSpacingRad = 1e-6;
  const RoundTrip round_trip(model);
  std::vector<Resonance> poles;
  for (const LoopMode& mode : modes) {
    const std::optional<Resonance> pole = find_pole(round_trip, mode);
    if (!pole || (!poles.empty() && pole->omega < poles.back().omega + kLeastSpacingRad)) return {};
    poles.push_back(*pole);
  }
  return poles;
}

}  // namespace aliquot
