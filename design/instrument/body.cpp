#include "design/instrument/body.h"

#include <algorithm>
#include <cmath>

#include "design/math/least_squares.h"
#include "design/math/polynomial.h"

namespace aliquot {
namespace {

Complex exponent(const Resonance& resonance) { return {-resonance.decay, resonance.omega}; }

void scale_gains(Resonance& resonance, Complex factor) {
  resonance.left *= factor;
  resonance.right *= factor;
}

/// Brings a pole into the range where the engine's resonators are stable in `float`.
Resonance playable(Resonance resonance) {
  if (resonance.omega > kPi * (1 + 1e-6)) return {.omega = 1, .decay = 1};
  resonance.omega = std::clamp(resonance.omega, 1e-7, kPi - 1e-7);
  if (resonance.omega > 3.135) resonance.decay = std::max(resonance.decay, 2e-3);
  return resonance;
}

ParallelFilterModel at_own_rate(const Body& body) {
  ParallelFilterModel model{{}, body.fir, static_cast<int>(body.fir[0].size())};
  for (const BodyMode& mode : body.modes) model.resonances.push_back(to_resonance(mode, body.rate_hz));
  return model;
}

double pink_power(const ParallelFilterModel& model, double rate_hz) {
  std::vector<double> omegas;
  for (double hz = 60; hz < std::min(6000.0, rate_hz / 2); hz *= 1.003)
    omegas.push_back(kTwoPi * hz / rate_hz);
  double power = 1e-100;
  for (const auto& [left, right] : frequency_response(model, omegas))
    power += std::norm(left) + std::norm(right);
  return power;
}

/// Fitted modes partly cancel, and scaling each one's own decay would undo that by tens of dB. So
/// neighbours all lose the same rate: the share that scales the least damped among them.
ParallelFilterModel change_decay(const ParallelFilterModel& original, double decay, double rate_hz) {
  constexpr double kKneeHz = 30, kNepersPerSquaredOctave = 2;
  std::vector<std::pair<double, double>> octaves_and_logs;
  for (const Resonance& resonance : original.resonances) {
    octaves_and_logs.emplace_back(std::log2(resonance.omega + kTwoPi * kKneeHz / rate_hz),
                                  std::log(resonance.decay));
  }
  ParallelFilterModel model = original;
  for (std::size_t k = 0; k < model.resonances.size(); ++k) {
    double least_log = HUGE_VAL;
    for (const auto& [octave, log] : octaves_and_logs) {
      least_log = std::min(least_log,
                           log + kNepersPerSquaredOctave * std::pow(octave - octaves_and_logs[k].first, 2));
    }
    model.resonances[k].decay -= std::exp(least_log) * (1 - 1 / decay);
    model.resonances[k] = playable(model.resonances[k]);
  }
  const double factor = std::sqrt(pink_power(original, rate_hz) / pink_power(model, rate_hz));
  for (Resonance& resonance : model.resonances) scale_gains(resonance, factor);
  for (auto& side : model.fir) {
    for (double& tap : side) tap *= factor;
  }
  return model;
}

/// The same frequency response at `ratio` times the rate. Each mode keeps its pole and residue, so
/// what is left to match (the FIR part, and the modes' aliased skirts) is smooth: new taps fit it.
ParallelFilterModel change_rate(const ParallelFilterModel& original, double ratio) {
  constexpr int kSpareTaps = 12;
  constexpr double kMatchedShare = 0.85, kOutOfBandWeight = 1e-4;
  const double delay = original.delay_frames * ratio;
  ParallelFilterModel model{{}, {}, static_cast<int>(std::ceil(delay))};
  for (Resonance resonance : original.resonances) {
    resonance.omega /= ratio;
    resonance.decay /= ratio;
    scale_gains(resonance, std::exp(exponent(resonance) * (model.delay_frames - delay)) / ratio);
    model.resonances.push_back(playable(resonance));
  }

  const int taps = model.delay_frames + static_cast<int>(kSpareTaps * std::max(1.0, ratio));
  const int points = 4 * taps + 64;
  std::vector<double> omegas(points), original_omegas;
  for (int i = 0; i < points; ++i) {
    omegas[i] = kPi * (i + 0.5) / points;
    if (omegas[i] < kPi * kMatchedShare * std::min(1.0, 1 / ratio))
      original_omegas.push_back(omegas[i] * ratio);
  }
  const auto wanted = frequency_response(original, original_omegas);
  const auto present = frequency_response(model, std::span(omegas).first(wanted.size()));

  std::vector<double> correlation(taps);
  std::array moments{correlation, correlation};
  for (std::size_t i = 0; i < omegas.size(); ++i) {
    const bool in_band = i < wanted.size();
    // Hearing gives the low octaves far more than their share of a linear scale.
    const double weight = in_band ? 1 / (0.003 + std::pow(omegas[i] * ratio / kPi, 2)) : kOutOfBandWeight;
    StereoResponse missing{};
    if (in_band) missing = {wanted[i][0] - present[i][0], wanted[i][1] - present[i][1]};
    const Complex step = std::polar(1.0, omegas[i]);
    Complex turn = weight;
    for (int tap = 0; tap < taps; ++tap, turn *= step) {
      correlation[tap] += turn.real();
      for (int side = 0; side < 2; ++side) moments[side][tap] += (missing[side] * turn).real();
    }
  }
  for (int side = 0; side < 2; ++side) model.fir[side] = solve_toeplitz(correlation, moments[side]);
  return model;
}

ParallelFilterModel compile_one(const Body& body, BodyShape shape, double rate_hz) {
  if (body.empty()) return {.resonances = {}, .fir = {{{1}, {1}}}};
  ParallelFilterModel model = at_own_rate(body);
  if (shape.decay != 1) model = change_decay(model, shape.decay, body.rate_hz);
  const double ratio = rate_hz * shape.size / body.rate_hz;
  return ratio == 1 ? model : change_rate(model, ratio);
}

/// Starts the resonators later, and moves what they played until then into the taps.
void postpone(ParallelFilterModel& model, int delay_frames) {
  const auto head = impulse_response(model, delay_frames);
  for (int side = 0; side < 2; ++side) {
    model.fir[side].resize(std::max(model.fir[side].size(), head[side].size()));
    std::ranges::copy(head[side], model.fir[side].begin());
  }
  for (Resonance& resonance : model.resonances) {
    scale_gains(resonance,
                std::exp(exponent(resonance) * static_cast<double>(delay_frames - model.delay_frames)));
  }
  model.delay_frames = delay_frames;
}

bool share_poles(const Body& a, const Body& b) {
  return std::ranges::equal(a.modes, b.modes,
                            [](const BodyMode& x, const BodyMode& y) {
                              return x.frequency_hz == y.frequency_hz && x.decay_rate == y.decay_rate;
                            }) &&
         a.rate_hz == b.rate_hz;
}

}  // namespace

Resonance to_resonance(const BodyMode& mode, double rate_hz) {
  const double decay = mode.decay_rate / rate_hz;
  return playable(
      {kTwoPi * mode.frequency_hz / rate_hz, decay, 2 * decay * mode.left, 2 * decay * mode.right});
}

ParallelFilterModel compile_body(const Body& body, const Body* second, BodyShape shape, double rate_hz) {
  ParallelFilterModel model = compile_one(body, shape, rate_hz);
  if (second == nullptr) return model;

  // The response is linear in the gains, so interpolating them morphs it (Bank 2007).
  ParallelFilterModel other = compile_one(*second, shape, rate_hz);
  const int delay_frames = std::max(model.delay_frames, other.delay_frames);
  postpone(model, delay_frames);
  postpone(other, delay_frames);
  const std::size_t taps = std::max(model.fir[0].size(), other.fir[0].size());
  for (int side = 0; side < 2; ++side) {
    model.fir[side].resize(taps);
    other.fir[side].resize(taps);
    for (std::size_t n = 0; n < taps; ++n) {
      model.fir[side][n] = std::lerp(model.fir[side][n], other.fir[side][n], shape.morph);
    }
  }
  for (Resonance& resonance : model.resonances) scale_gains(resonance, 1 - shape.morph);
  for (Resonance& resonance : other.resonances) scale_gains(resonance, shape.morph);
  if (share_poles(body, *second)) {
    for (std::size_t i = 0; i < other.resonances.size(); ++i) {
      model.resonances[i].left += other.resonances[i].left;
      model.resonances[i].right += other.resonances[i].right;
    }
  } else {
    model.resonances.insert(model.resonances.end(), other.resonances.begin(), other.resonances.end());
  }
  return model;
}

std::vector<StereoResponse> frequency_response(const ParallelFilterModel& model,
                                               std::span<const double> omegas) {
  std::vector<Complex> delays;
  for (const double omega : omegas) delays.push_back(std::polar(1.0, -omega));
  std::vector<StereoResponse> responses(omegas.size());
  for (const Resonance& resonance : model.resonances) {
    const Complex pole = std::exp(exponent(resonance));
    const double a1 = -2 * pole.real(), a2 = std::norm(pole);
    const double left1 = -(resonance.left * std::conj(pole)).real();
    const double right1 = -(resonance.right * std::conj(pole)).real();
    for (std::size_t i = 0; i < delays.size(); ++i) {
      const Complex ringing = reciprocal(1.0 + delays[i] * (a1 + a2 * delays[i])), late = ringing * delays[i];
      responses[i][0] += resonance.left.real() * ringing + left1 * late;
      responses[i][1] += resonance.right.real() * ringing + right1 * late;
    }
  }
  for (std::size_t i = 0; i < delays.size(); ++i) {
    const Complex lag = std::polar(1.0, -omegas[i] * model.delay_frames);
    for (int side = 0; side < 2; ++side) {
      responses[i][side] = responses[i][side] * lag + evaluate_polynomial(model.fir[side], delays[i]);
    }
  }
  return responses;
}

StereoResponse frequency_response(const ParallelFilterModel& model, double omega) {
  return frequency_response(model, std::span(&omega, 1)).front();
}

std::array<std::vector<double>, 2> impulse_response(const ParallelFilterModel& model, std::size_t frames) {
  std::array<std::vector<double>, 2> response = model.fir;
  for (auto& side : response) side.resize(frames);
  for (const Resonance& resonance : model.resonances) {
    const Complex pole = std::exp(exponent(resonance));
    Complex state = 1;
    for (std::size_t n = model.delay_frames; n < frames && std::norm(state) > 1e-30; ++n, state *= pole) {
      response[0][n] += resonance.left.real() * state.real() - resonance.left.imag() * state.imag();
      response[1][n] += resonance.right.real() * state.real() - resonance.right.imag() * state.imag();
    }
  }
  return response;
}

}  // namespace aliquot
