#include "design/fit/body_design.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "design/base/input_error.h"
#include "design/fit/time_fit.h"
#include "design/math/bands.h"
#include "design/math/fft.h"
#include "design/math/warping.h"

namespace aliquot {
namespace {

constexpr double kSplitHz = 600;
constexpr int kMagnitudePasses = 8;

using Spectrum = std::vector<Complex>;

/// The lags from 0 of the correlation that has this spectrum, times `weights`.
Signal weighted_correlation(Spectrum spectrum, std::span<const double> weights) {
  for (std::size_t bin = 0; bin < spectrum.size(); ++bin) spectrum[bin] *= weights[bin];
  Signal correlation = inverse_real_fft(spectrum);
  correlation.resize(correlation.size() / 2);
  return correlation;
}

/// Halfway, in dB, between absolute error and error relative to the response's trend.
std::vector<double> error_weights(std::span<const Signal> channels, std::size_t size) {
  std::vector<double> power(size / 2 + 1);
  for (const Signal& channel : channels)
    std::ranges::transform(power_spectrum(channel, size), power, power.begin(), std::plus());
  std::vector<double> weights = smooth_in_octaves(smooth_in_octaves(power, 0.5), 0.5);
  const double peak = std::ranges::max(weights);
  for (double& weight : weights) weight = 1 / std::sqrt(weight / peak + 1e-9);
  return weights;
}

/// Raises the goal where the fit fell short of the target's level, and the reverse. Returns the mean miss.
double update_goal(Spectrum& goal, std::span<const double> target, std::span<const double> reached) {
  const std::size_t size = 2 * (goal.size() - 1);
  const auto trend = [size](std::span<const double> signal) {
    return smooth_in_octaves(smooth_in_octaves(power_spectrum(signal, size), 0.12), 0.12);
  };
  const std::vector<double> wanted = trend(target), present = trend(reached);
  const double floor = 1e-12 * std::ranges::max(wanted) + 1e-100;
  double miss = 0;
  for (std::size_t bin = 0; bin < goal.size(); ++bin) {
    const double correction = std::sqrt((wanted[bin] + floor) / (present[bin] + floor));
    goal[bin] *= std::clamp(correction, 0.5, 3.0);
    miss += std::abs(std::log(correction)) / (static_cast<double>(bin) + 0.002 * static_cast<double>(size));
  }
  return miss;
}

void require_enough_frames(const Response& response, const BodyDesignOptions& options) {
  const std::size_t unknowns = 2 * static_cast<std::size_t>(options.sections) + options.fir_taps;
  if (response.frames() >= unknowns) return;
  throw InputError(fmt::format("too few samples: {} sections and {} taps need {}, and the response has {}",
                               options.sections, options.fir_taps, unknowns, response.frames()));
}

}  // namespace

std::vector<Pole> place_poles(const Response& response, const BodyDesignOptions& options) {
  const double rate_hz = response.rate_hz;
  if (options.placement == PolePlacement::kLogarithmic) {
    // Under the knee, narrower poles would only ring on after the response has died.
    const double highest_hz = std::min(21000.0, 0.485 * rate_hz), lowest_hz = 20;
    const double ring_s = static_cast<double>(decay_frames(loudest_channel(response), 40) + 1) / rate_hz;
    double knee_hz = 0;
    std::vector<Pole> poles = logarithmic_poles(lowest_hz, highest_hz, options.sections);
    while (!poles.empty() && poles.front().decay_rate * ring_s < 3 && knee_hz < highest_hz) {
      knee_hz = 1.2 * knee_hz + 2;
      poles = logarithmic_poles(lowest_hz, highest_hz, options.sections, knee_hz);
    }
    return poles;
  }
  // The poles model what follows the taps. Two seconds hold every mode that a body has.
  const std::span whole = loudest_channel(response);
  const std::span rest = whole.subspan(options.fir_taps > 1 ? options.fir_taps : 0);
  const std::span start = rest.first(std::min(rest.size(), static_cast<std::size_t>(2 * rate_hz)));
  if (energy(start) == 0) return {};
  if (options.placement == PolePlacement::kDualWarped)
    return dual_warped_poles(start, rate_hz, options.sections, kSplitHz);
  return warped_poles(start, rate_hz, options.sections,
                      options.lambda.value_or(lambda_centred_on(800, rate_hz)));
}

Body design_body(const Response& response, std::span<const Pole> poles, const BodyDesignOptions& options) {
  const TimeFitOptions fit_options{.rate_hz = response.rate_hz, .fir_taps = options.fir_taps, .ridge = 1e-7};
  if (options.priority == FitPriority::kWaveform)
    return fit_impulse_response(response.channels, poles, fit_options);

  const std::size_t size = fft_size_for(2 * response.frames() + static_cast<std::size_t>(response.rate_hz));
  const std::vector<double> weights = error_weights(response.channels, size);
  const FixedPoleFit fit(poles, weighted_correlation(Spectrum(weights.size(), 1.0), weights), fit_options);
  std::vector<Spectrum> goals;
  for (const Signal& channel : response.channels) goals.push_back(real_fft(channel, size));

  Body best;
  double least_miss = HUGE_VAL;
  for (int pass = 0; pass < kMagnitudePasses; ++pass) {
    std::vector<Signal> correlations;
    for (const Spectrum& goal : goals) correlations.push_back(weighted_correlation(goal, weights));
    Body body = fit.solve(correlations);
    if (options.priority == FitPriority::kWeighted) return body;
    const std::vector<Signal> reached = impulse_response(body, response.frames(), goals.size());
    double miss = 0;
    for (std::size_t side = 0; side < goals.size(); ++side)
      miss += update_goal(goals[side], response.channels[side], reached[side]);
    if (miss < least_miss) {
      least_miss = miss;
      best = std::move(body);
    }
  }
  return best;
}

Body design_body(const Response& response, const BodyDesignOptions& options) {
  require_enough_frames(response, options);
  Response target = response;
  // What follows is the recording's noise, and would only slow the fit.
  const std::size_t audible =
      2 * decay_frames(loudest_channel(response), 50) + static_cast<std::size_t>(response.rate_hz / 2);
  for (Signal& channel : target.channels)
    channel.resize(std::min(channel.size(), audible + options.fir_taps));
  if (options.priority == FitPriority::kMinimumPhase) {
    for (Signal& channel : target.channels) channel = minimum_phase(channel);
  }
  return design_body(target, place_poles(target, options), options);
}

Body identify_body(std::span<const double> force, const Response& response,
                   const BodyDesignOptions& options) {
  require_enough_frames(response, options);
  // Only the poles come from a plain deconvolution, which is noisy where the force is weak.
  const std::size_t size = fft_size_for(force.size() + response.frames());
  const Spectrum input = real_fft(force, size);
  Spectrum quotient = real_fft(loudest_channel(response), size);
  const double floor = 1e-5 * energy(force);
  for (std::size_t bin = 0; bin < input.size(); ++bin)
    quotient[bin] *= std::conj(input[bin]) / (std::norm(input[bin]) + floor);
  Response rough{.rate_hz = response.rate_hz, .channels = {inverse_real_fft(quotient)}, .warnings = {}};
  rough.channels[0].resize(response.frames());
  return identify_system(force, response.channels, place_poles(rough, options),
                         {.rate_hz = response.rate_hz, .fir_taps = options.fir_taps, .ridge = 1e-7});
}

double mean_gain(const Body& body, const Body* next) {
  std::vector<double> omegas;
  for (double hz = 80; hz < std::min(5000.0, body.rate_hz / 2); hz *= 1.002)
    omegas.push_back(kTwoPi * hz / body.rate_hz);
  const auto respond = [&](const Body& part) {
    return frequency_response(compile_body(part, nullptr, {}, body.rate_hz), omegas);
  };
  const auto first = respond(body), second = respond(next != nullptr ? *next : Body());
  double sum = 0;
  for (std::size_t i = 0; i < omegas.size(); ++i) {
    sum += std::sqrt((std::norm(first[i][0] * second[i][0]) + std::norm(first[i][1] * second[i][1])) / 2);
  }
  return sum / static_cast<double>(omegas.size());
}

void scale_body(Body& body, double factor) {
  for (BodyMode& mode : body.modes) {
    mode.left *= factor;
    mode.right *= factor;
  }
  for (auto& side : body.fir) {
    for (double& tap : side) tap *= factor;
  }
}

Audio play_through(const ParallelFilterModel& model, Audio audio) {
  constexpr std::size_t kBlockFrames = 256;
  ParallelFilter filter(model);
  float* left = audio.channels[0].data();
  float* right = audio.channels[1].data();
  for (std::size_t done = 0; done < audio.frames(); done += kBlockFrames) {
    const auto frames = static_cast<int>(std::min(kBlockFrames, audio.frames() - done));
    filter.process(left + done, right + done, left + done, right + done, frames);
    filter.prune(1e-15F);
  }
  return audio;
}

Audio play_impulse(const ParallelFilterModel& model, double rate_hz, std::size_t frames,
                   std::size_t start_frame) {
  std::vector<float> impulse(frames);
  impulse.at(start_frame) = 1;
  return play_through(model, {rate_hz, {impulse, impulse}});
}

}  // namespace aliquot
