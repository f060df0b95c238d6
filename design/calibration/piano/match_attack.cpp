#include "design/calibration/piano/match_attack.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "design/calibration/fit/attack_fit.h"
#include "design/calibration/measure/take.h"
#include "design/calibration/measure/thump.h"
#include "design/compile/compile_key.h"
#include "design/compile/partial_taps.h"
#include "engine/core/decibels.h"

namespace aliquot {
namespace {

// The engine plays a mode only nearly as it was fitted, so each pass corrects the last and adds this many.
constexpr std::array<std::size_t, 3> kNewModesByPass = {48, 32, 0};

// Under this share of the first partial there is only the knock, which has its own response to velocity.
constexpr double kKnockBelowPitch = 0.7;
constexpr double kSlowestKnockDecayPerS = 100;

// What hammer, touch and board do to each of the modes at this velocity, in each channel.
std::vector<std::array<Complex, 2>> heard_gains(const PianoNote& note, const PianoDescription& piano,
                                                const BoardResponse& board, double velocity,
                                                std::span<const Mode> modes) {
  std::vector<double> omegas;
  for (const Mode& mode : modes) omegas.push_back(kTwoPi * mode.frequency_hz / LoneKey::kRateHz);
  const auto force_at = [&](double at) {
    return hammer_impulses(note.hammer, hammer_speed_m_s(piano.hammer_speeds, at), LoneKey::kRateHz);
  };
  std::vector<float> force = force_at(velocity);
  force.resize(force.size() + static_cast<std::size_t>(0.006 * LoneKey::kRateHz));
  TouchFilter touch(LoneKey::kRateHz);
  touch.start(touch_at(note.touch, static_cast<float>(velocity)));
  touch.process(force.data(), static_cast<int>(force.size()));
  const std::vector<Complex> played = spectrum_at(force, omegas),
                             reference = spectrum_at(force_at(kReferenceVelocity), omegas);
  std::vector<std::array<Complex, 2>> gains = board.evened(omegas);
  for (std::size_t i = 0; i < gains.size(); ++i) {
    for (Complex& channel : gains[i]) channel *= amplitude_of(note.level_db) * played[i] / reference[i];
  }
  return gains;
}

double knock_gain(const PianoNote& note, const PianoDescription& piano, double velocity,
                  double frequency_hz) {
  const TouchGainsDb touch_db = touch_at(note.knock_touch, static_cast<float>(velocity));
  return amplitude_of(note.level_db + touch_db[std::lround(touch_band_position(frequency_hz))]) *
         hammer_speed_m_s(piano.hammer_speeds, velocity) /
         hammer_speed_m_s(piano.hammer_speeds, kReferenceVelocity);
}

// In the top octave an attack can take over the first partial's prompt decay, and half of the note's energy.
// That holds for neither other velocities nor other keys, and would make steps in a scale.
void keep_attack_light(const std::array<double, 2>& velocities, const LoneKey& player, PianoNote& note) {
  constexpr double kMostAddedDb = 0.7, kHeardS = 0.55, kLightening = 0.75;
  constexpr int kMostSteps = 8;
  const auto levels_db = [&](bool has_attack) {
    PianoNote strings = note;
    strings.diffuse = {};
    strings.knock.clear();
    if (!has_attack) strings.attack.clear();
    const std::vector<Audio> sounds = player.render(strings, velocities, kHeardS);
    return std::array{loudness_db(sounds[0]), loudness_db(sounds[1])};
  };
  const std::array bare_db = levels_db(false);
  for (int step = 0; step < kMostSteps; ++step) {
    const std::array whole_db = levels_db(true);
    if (std::max(whole_db[0] - bare_db[0], whole_db[1] - bare_db[1]) < kMostAddedDb) return;
    for (Mode& mode : note.attack) mode.left *= kLightening, mode.right *= kLightening;
  }
}

double mean_error_db(std::span<const double> recorded, std::span<const double> played, double gain,
                     std::size_t delay_steps, double clatter_power) {
  double error_db = 0;
  for (std::size_t i = 0; i < recorded.size(); ++i) {
    const double second = i >= delay_steps ? clatter_power * played[i - delay_steps] : 0;
    error_db += std::abs(power_db(gain * (played[i] + second) / recorded[i]));
  }
  return error_db / static_cast<double>(recorded.size());
}

ClatterPoint clatter_of(const TakeAnalysis& take, const std::vector<double>& played) {
  constexpr double kEarliestS = 0.07, kLatestS = 0.3, kLeastGainDb = 0.5;
  constexpr auto kFirstSteps = static_cast<std::ptrdiff_t>(kEarliestS / kThumpStepS);
  const double gain = std::accumulate(take.thump.begin(), take.thump.begin() + kFirstSteps, 0.0) /
                      std::accumulate(played.begin(), played.begin() + kFirstSteps, 1e-30);
  ClatterPoint best{.velocity = static_cast<float>(take.velocity), .delay_s = static_cast<float>(kEarliestS)};
  // A knock that is only too short would take a clatter too, so this must do better than a longer knock.
  double least_db = mean_error_db(take.thump, played, gain, 0, 0);
  for (const double power : {0.25, 0.5, 1.0, 2.0})
    least_db = std::min(least_db, mean_error_db(take.thump, played, gain, 0, power));
  least_db -= kLeastGainDb;
  for (auto steps = std::size_t{kFirstSteps}; static_cast<double>(steps) * kThumpStepS < kLatestS; ++steps) {
    for (int level_db = -27; level_db <= -6; level_db += 3) {
      const double error_db = mean_error_db(take.thump, played, gain, steps, power_of(level_db));
      if (error_db >= least_db) continue;
      least_db = error_db;
      best.delay_s = static_cast<float>(static_cast<double>(steps) * kThumpStepS);
      best.gain = static_cast<float>(amplitude_of(level_db));
    }
  }
  return best;
}

}  // namespace

void match_attack(const KeyAnalysis& key, const PianoDescription& piano, const LoneKey& player,
                  PianoNote& note) {
  const TakeAnalysis& take = key.takes[key.opening_take];
  Audio recorded = key.opening;
  for (std::vector<float>& channel : recorded.channels) {
    for (float& sample : channel) sample *= static_cast<float>(amplitude_of(take.gain_db));
  }
  const auto play = [&] {
    PianoNote without_noise = note;
    without_noise.diffuse = {};
    return player.render(without_noise, std::array{take.velocity}, recorded.seconds()).front();
  };
  note.attack.clear();
  std::erase_if(note.knock, [](const Mode& mode) { return mode.decay_per_s > kSlowestKnockDecayPerS; });
  std::vector<double> partials_hz;
  for (std::size_t k = 0; k < note.partials.size(); ++k) partials_hz.push_back(recorded_partial_hz(note, k));
  for (int pass = 0; pass < 2; ++pass) {
    const std::vector<double> errors_rad = phase_errors_rad(recorded, play(), note.frequency_hz, partials_hz);
    for (std::size_t k = 0; k < errors_rad.size(); ++k) note.partials[k].phase_rad += errors_rad[k];
  }

  const std::vector<Mode> knock = note.knock;
  std::vector<Mode> heard;
  for (const std::size_t most_new : kNewModesByPass) {
    const std::vector<Mode> changes = fit_attack_modes(recorded, play(), heard, most_new);
    const std::size_t known = heard.size();
    for (std::size_t i = 0; i < known; ++i) {
      heard[i].left += changes[i].left;
      heard[i].right += changes[i].right;
    }
    heard.insert(heard.end(), changes.begin() + static_cast<std::ptrdiff_t>(known), changes.end());
    const auto gains = heard_gains(note, piano, player.board(), take.velocity, heard);
    note.knock = knock;
    note.attack.clear();
    for (std::size_t i = 0; i < heard.size(); ++i) {
      Mode mode = heard[i];
      const bool is_knock = mode.frequency_hz < kKnockBelowPitch * note.frequency_hz &&
                            mode.decay_per_s > kSlowestKnockDecayPerS;
      const double gain = knock_gain(note, piano, take.velocity, mode.frequency_hz);
      mode.left /= is_knock ? gain : gains[i][0];
      mode.right /= is_knock ? gain : gains[i][1];
      (is_knock ? note.knock : note.attack).push_back(mode);
    }
  }
  keep_attack_light(std::array{key.takes.front().velocity, key.takes.back().velocity}, player, note);
}

std::vector<ClatterPoint> fit_clatter(const KeyAnalysis& key, const LoneKey& player, const PianoNote& note) {
  std::vector<ClatterPoint> points;
  for (const TakeAnalysis& take : key.takes) {
    if (take.thump.empty() || (!points.empty() && take.velocity < points.back().velocity + 1)) continue;
    const Audio played = player.render(note, std::array{take.velocity}, kThumpS + 0.1).front();
    points.push_back(clatter_of(take, measure_thump(played, key.note.frequency_hz)));
  }
  if (std::ranges::none_of(points, &ClatterPoint::gain)) points.clear();
  return points;
}

}  // namespace aliquot
