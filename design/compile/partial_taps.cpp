#include "design/compile/partial_taps.h"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include "engine/core/constants.h"

namespace aliquot {
namespace {

constexpr int kSweeps = 3;
constexpr double kTiltCornerHz = 1000, kSteepestTilt = 3;
constexpr int kMostTiltZeros = 3;
constexpr double kPromptRiseS = 0.004;

double prompt_share(double rise_s) { return 0.55 / (1 + std::pow(rise_s / 0.03, 2)); }

// cos(omega n) and sin(omega n). Each step rotates what is known onto as much again, which keeps
// the loops vectorised and the rounding error logarithmic in the length.
class Phasors {
 public:
  explicit Phasors(Eigen::Index length) : cosines_(length), sines_(length) {}

  void tune(double omega) {
    cosines_[0] = 1;
    sines_[0] = 0;
    std::complex<double> turn = std::polar(1.0, omega);
    for (Eigen::Index known = 1; known < cosines_.size(); known *= 2, turn *= turn) {
      const Eigen::Index count = std::min(known, cosines_.size() - known);
      const auto c = static_cast<float>(turn.real()), s = static_cast<float>(turn.imag());
      cosines_.segment(known, count) = c * cosines_.head(count) - s * sines_.head(count);
      sines_.segment(known, count) = s * cosines_.head(count) + c * sines_.head(count);
    }
  }

  std::complex<double> transform(const Eigen::Ref<const Eigen::ArrayXf>& samples) const {
    return {(samples * cosines_).sum(), -(samples * sines_).sum()};
  }

  void add_burst(const Eigen::ArrayXf& window, std::complex<double> gain,
                 Eigen::Ref<Eigen::ArrayXf> to) const {
    to += window * (static_cast<float>(gain.real()) * cosines_ - static_cast<float>(gain.imag()) * sines_);
  }

 private:
  Eigen::ArrayXf cosines_, sines_;
};

// Adds one period, smoothed by a rise that starts briskly and eases out. Its samples sum to `share` periods.
void add_window(const Eigen::ArrayXf& times, double period_samples, double rise_samples, double share,
                Eigen::ArrayXf& window) {
  const auto slope = static_cast<float>(1 / std::max(rise_samples, 1.0)),
             period = static_cast<float>(period_samples);
  window += static_cast<float>(share) * ((1 - ((times - period) * slope).max(0.0F).min(1.0F)).square() -
                                         (1 - (times * slope).min(1.0F)).square());
}

std::vector<float> sum_of_bursts(std::span<const PartialDrive> drives, double period_samples,
                                 double rate_hz) {
  double longest_rise = 1;
  for (const PartialDrive& drive : drives) longest_rise = std::max(longest_rise, drive.rise_samples);
  const auto length = static_cast<Eigen::Index>(period_samples + longest_rise) + 1;
  std::vector<float> taps(length);
  Eigen::Map<Eigen::ArrayXf> sum(taps.data(), length);
  const Eigen::ArrayXf times = Eigen::ArrayXf::LinSpaced(length, 0.5F, static_cast<float>(length) - 0.5F);
  Eigen::ArrayXf window(length);
  Phasors phasors(length);
  // A stiff string's partials miss the nulls of each other's bursts. Gauss-Seidel sweeps take out
  // what leaks between them.
  for (int sweep = 0; sweep < kSweeps; ++sweep) {
    double shaped_rise = -1;
    for (const PartialDrive& drive : drives) {
      if (drive.rise_samples != shaped_rise) {
        const double prompt = prompt_share(drive.rise_samples / rate_hz);
        window.setZero();
        add_window(times, period_samples, std::min(drive.rise_samples, kPromptRiseS * rate_hz), prompt,
                   window);
        add_window(times, period_samples, drive.rise_samples, 1 - prompt, window);
        shaped_rise = drive.rise_samples;
      }
      phasors.tune(drive.omega);
      const std::complex<double> missing = sweep == 0 ? drive.gain : drive.gain - phasors.transform(sum);
      phasors.add_burst(window, missing * 2.0 / period_samples, sum);
    }
    // The loop resonates at 0 Hz too, and must be given nothing there.
    window.setZero();
    add_window(times, period_samples, longest_rise, 1, window);
    sum -= window * (sum.sum() / window.sum());
  }
  return taps;
}

}  // namespace

double risen_share(double rise_s, double time_s) {
  const auto eased = [time_s](double length_s) {
    return 1 - std::pow(1 - std::min(time_s / length_s, 1.0), 2);
  };
  return std::lerp(eased(rise_s), eased(std::min(rise_s, kPromptRiseS)), prompt_share(rise_s));
}

double rise_delay_s(double rise_s) {
  return std::lerp(rise_s, std::min(rise_s, kPromptRiseS), prompt_share(rise_s)) / 3;
}

// Undoing a soft hammer takes 80 dB more gain in the treble than in the bass, and the skirts of the
// treble's bursts would thump. So zeros take over the tilt, as many as it needs, and flatten the rest.
std::vector<float> design_partial_taps(std::span<const PartialDrive> drives, double period_samples,
                                       double rate_hz) {
  const double corner = kTwoPi * kTiltCornerHz / rate_hz, zero = std::exp(-corner);
  std::vector<PartialDrive> flattened(drives.begin(), drives.end());
  const auto is_tilted = [&] {
    double bass = std::abs(flattened.front().gain), treble = 0;
    for (const PartialDrive& drive : flattened) {
      double& strongest = drive.omega < corner ? bass : treble;
      strongest = std::max(strongest, std::abs(drive.gain));
    }
    return treble > kSteepestTilt * bass;
  };
  int zeros = 0;
  for (; zeros < kMostTiltZeros && is_tilted(); ++zeros) {
    for (PartialDrive& drive : flattened) drive.gain *= (1 - zero) / (1.0 - std::polar(zero, -drive.omega));
  }
  std::vector<float> taps = sum_of_bursts(flattened, period_samples, rate_hz);
  std::vector<double> tilted(taps.begin(), taps.end());
  tilted.resize(taps.size() + zeros);
  for (; zeros > 0; --zeros) {
    for (std::size_t n = tilted.size() - 1; n > 0; --n)
      tilted[n] = (tilted[n] - zero * tilted[n - 1]) / (1 - zero);
    tilted[0] /= 1 - zero;
  }
  return {tilted.begin(), tilted.end()};
}

std::vector<std::complex<double>> spectrum_at(std::span<const float> samples,
                                              std::span<const double> omegas) {
  // Goertzel's recurrence in double: a hammer's spectrum spans more than `float` can sum.
  const auto count = static_cast<Eigen::Index>(omegas.size());
  const Eigen::ArrayXd twice_cosines = 2 * Eigen::Map<const Eigen::ArrayXd>(omegas.data(), count).cos();
  Eigen::ArrayXd last = Eigen::ArrayXd::Zero(count), before = last;
  for (auto sample = samples.rbegin(); sample != samples.rend(); ++sample) {
    before = static_cast<double>(*sample) + twice_cosines * last - before;
    last.swap(before);
  }
  std::vector<std::complex<double>> spectrum(omegas.size());
  for (Eigen::Index k = 0; k < count; ++k) spectrum[k] = last[k] - before[k] * std::polar(1.0, omegas[k]);
  return spectrum;
}

}  // namespace aliquot
