#include "design/calibration/fit/track_modes.h"

#include <algorithm>
#include <cmath>

#include "design/math/fft.h"
#include "design/math/least_squares.h"

namespace aliquot {
namespace {

constexpr double kLongestS = 6;
constexpr std::size_t kMostSamples = 200;
constexpr std::size_t kSearchSize = 1024;
constexpr std::size_t kValuesPerTrackMode = 6;
constexpr double kRidge = 0.04;  // Against large modes that cancel.

struct WeightedTrack {
  double start_s = 0, step_s = 0;
  std::vector<double> weights;
  StereoTrack values;  // Times the weights.
};

WeightedTrack weigh(const PartialEnvelope& envelope) {
  const double start_s = envelope.points.front().time_s;
  const double until_s =
      std::min({kLongestS, envelope.track_valid_s, std::max(envelope.alive_s, start_s + 0.15)});
  const auto first = static_cast<std::size_t>(start_s * kTrackFramesPerS),
             last = static_cast<std::size_t>(until_s * kTrackFramesPerS);
  const std::size_t stride = (std::max(last, first) - first) / kMostSamples + 1;
  WeightedTrack track;
  track.step_s = static_cast<double>(stride) / kTrackFramesPerS;
  track.start_s = (static_cast<double>(first) + static_cast<double>(stride - 1) / 2) / kTrackFramesPerS;
  // The highest power still to come, so that a beat's dips do not draw the weight.
  std::vector<double> ceiling(envelope.points.size() + 1, 0.0);
  for (std::size_t i = envelope.points.size(); i-- > 0;)
    ceiling[i] = std::max(ceiling[i + 1], envelope.points[i].power);
  double time_weights = 0;
  for (std::size_t frame = first; frame + stride <= last; frame += stride) {
    const double time_s = static_cast<double>(frame) / kTrackFramesPerS;
    const std::size_t point = std::ranges::lower_bound(envelope.points, time_s, {}, &EnvelopePoint::time_s) -
                              envelope.points.begin();
    time_weights += 1 / (time_s + 0.4);
    track.weights.push_back(1 / std::sqrt((time_s + 0.4) * (ceiling[point] + 10 * envelope.track_floor)));
    for (std::size_t channel = 0; channel < 2; ++channel) {
      Complex sum = 0;
      for (std::size_t i = 0; i < stride; ++i) sum += envelope.track[channel][frame + i];
      track.values[channel].push_back(sum / static_cast<double>(stride));
    }
  }
  for (std::size_t i = 0; i < track.weights.size(); ++i) {
    track.weights[i] /= std::sqrt(time_weights);
    for (auto& channel : track.values) channel[i] *= track.weights[i];
  }
  return track;
}

Mode mode_at(std::span<const double> values, std::size_t index) {
  const double* v = &values[kValuesPerTrackMode * index];
  return {v[0], std::exp(std::clamp(v[1], -3.0, 5.0)), {v[2], v[3]}, {v[4], v[5]}};
}

void residuals_of(const WeightedTrack& track, std::span<const double> values, std::span<double> residuals,
                  Matrix* jacobian) {
  const std::size_t count = track.weights.size();
  for (std::size_t i = 0; i < count; ++i) {
    for (std::size_t channel = 0; channel < 2; ++channel) {
      residuals[4 * i + 2 * channel] = -track.values[channel][i].real();
      residuals[4 * i + 2 * channel + 1] = -track.values[channel][i].imag();
    }
  }
  for (std::size_t m = 0; m < values.size() / kValuesPerTrackMode; ++m) {
    const Mode mode = mode_at(values, m);
    const Complex pole(-mode.decay_per_s, kTwoPi * mode.frequency_hz), turn = std::exp(pole * track.step_s);
    const std::size_t column = kValuesPerTrackMode * m;
    Complex phasor = std::exp(pole * track.start_s);
    for (std::size_t i = 0; i < count; ++i, phasor *= turn) {
      const double time_s = track.start_s + track.step_s * static_cast<double>(i);
      const Complex basis = phasor * track.weights[i];
      for (std::size_t channel = 0; channel < 2; ++channel) {
        const std::size_t row = 4 * i + 2 * channel;
        const Complex value = basis * (channel == 0 ? mode.left : mode.right);
        residuals[row] += value.real();
        residuals[row + 1] += value.imag();
        if (jacobian == nullptr) continue;
        const auto set = [&](std::size_t offset, double real, double imaginary) {
          (*jacobian)(row, column + offset) = real;
          (*jacobian)(row + 1, column + offset) = imaginary;
        };
        set(0, -kTwoPi * time_s * value.imag(), kTwoPi * time_s * value.real());
        set(1, -mode.decay_per_s * time_s * value.real(), -mode.decay_per_s * time_s * value.imag());
        set(2 + 2 * channel, basis.real(), basis.imag());
        set(3 + 2 * channel, -basis.imag(), basis.real());
      }
    }
    for (std::size_t part = 0; part < 4; ++part) {
      residuals[4 * (count + m) + part] = kRidge * values[column + 2 + part];
      if (jacobian != nullptr) (*jacobian)(4 * (count + m) + part, column + 2 + part) = kRidge;
    }
  }
}

// The damped sinusoid that takes the most from the residual.
std::vector<double> best_new_mode(const WeightedTrack& track, std::span<const double> residuals) {
  const std::size_t count = track.weights.size();
  const double duration_s = track.step_s * static_cast<double>(count);
  std::vector<double> best{0, 0, 0, 0, 0, 0};
  double best_gain = -1;
  for (const double nepers : {0.7, 2.5, 7.0, 20.0}) {
    const double decay_per_s = std::min(nepers / duration_s, 60.0);
    StereoTrack products{std::vector<Complex>(kSearchSize), std::vector<Complex>(kSearchSize)};
    double energy = kRidge * kRidge;
    for (std::size_t i = 0; i < count; ++i) {
      const double basis =
          track.weights[i] * std::exp(-decay_per_s * (track.start_s + track.step_s * static_cast<double>(i)));
      energy += basis * basis;
      for (std::size_t c = 0; c < 2; ++c)
        products[c][i] = -basis * Complex(residuals[4 * i + 2 * c], residuals[4 * i + 2 * c + 1]);
    }
    for (auto& channel : products) channel = fft(channel);
    for (std::size_t bin = 0; bin < products[0].size(); ++bin) {
      const double gain = (std::norm(products[0][bin]) + std::norm(products[1][bin])) / energy;
      if (gain <= best_gain) continue;
      best_gain = gain;
      const double offset_hz =
          std::remainder(static_cast<double>(bin) / static_cast<double>(products[0].size()), 1) /
          track.step_s;
      const Complex scale = std::polar(1 / energy, -kTwoPi * offset_hz * track.start_s);
      const Complex left = products[0][bin] * scale, right = products[1][bin] * scale;
      best = {offset_hz, std::log(decay_per_s), left.real(), left.imag(), right.real(), right.imag()};
    }
  }
  return best;
}

}  // namespace

std::vector<std::vector<Mode>> fit_track_modes(const PartialEnvelope& envelope, int most) {
  const WeightedTrack track = weigh(envelope);
  const auto function = [&](std::span<const double> values, std::span<double> residuals, Matrix* jacobian) {
    residuals_of(track, values, residuals, jacobian);
  };
  std::vector<std::vector<Mode>> fits;
  std::vector<double> values;
  for (std::size_t count = 1; count <= static_cast<std::size_t>(most) && 3 * count < track.weights.size();
       ++count) {
    std::vector<double> residuals(4 * (track.weights.size() + count));
    residuals_of(track, values, residuals, nullptr);
    const std::vector<double> added = best_new_mode(track, residuals);
    values.insert(values.end(), added.begin(), added.end());
    minimize_squares(values, residuals.size(), function, {.iterations = 15, .least_gain = 5e-3});
    std::vector<Mode>& modes = fits.emplace_back();
    for (std::size_t m = 0; m < count; ++m) modes.push_back(mode_at(values, m));
  }
  return fits;
}

}  // namespace aliquot
