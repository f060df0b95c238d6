#include "design/compile/compile_note.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "design/compile/attack_taps.h"
#include "design/compile/loop_poles.h"
#include "design/compile/partial_taps.h"
#include "engine/core/decibels.h"
#include "engine/dsp/soft_start.h"

namespace aliquot {
namespace {

constexpr double kHighestPartialHz = 16000;
constexpr double kHighestShareOfRate = 0.45;
constexpr double kLongestHeadStartNepers = 2;

// Under this share of its peak, an exciter's spectrum is rounding noise, which must not be amplified.
constexpr double kWeakestForceShare = 3e-6;

bool is_playable(double omega) { return omega > 1e-4 && omega < kTwoPi * kHighestShareOfRate; }

void sort_longest_ringing_first(std::vector<Resonance>& resonances, double audible_gain) {
  std::ranges::stable_sort(resonances, std::greater(), [&](const Resonance& resonance) {
    // Rounded, so that equals keep their order on every processor, and with it their random numbers.
    return static_cast<float>(
        std::log1p((std::abs(resonance.left) + std::abs(resonance.right)) / audible_gain) / resonance.decay);
  });
}

void fit_damper(const NoteSetting& setting, WaveguideModel& model) {
  const double trip_s = round_trip_s(setting.frequency_hz, setting.inharmonicity, 1);
  model.damper_nepers = static_cast<float>(setting.damper.decay_per_s * trip_s);
  model.damper_treble_nepers = static_cast<float>(setting.damper.treble_decay_per_s * trip_s);
  model.damper_smoothing =
      static_cast<float>(-std::expm1(-kTwoPi * setting.damper.corner_hz / setting.rate_hz));
}

// What the waveguide's own damper takes from a mode, so that the resonators beside it die in step.
double damper_decay(const WaveguideModel& model, const LoopMode& mode) {
  const double smoothing = model.damper_smoothing;
  const std::complex<double> high = 1.0 - smoothing / (1.0 - std::polar(1 - smoothing, -mode.omega));
  const double shelf = std::abs(1.0 + std::expm1(-1.0 * model.damper_treble_nepers) * high);
  return (model.damper_nepers - std::log(shelf)) / mode.round_trip_samples;
}

std::size_t nearest_mode(const std::vector<LoopMode>& modes, double omega) {
  const auto above = std::ranges::lower_bound(modes, omega, {}, &LoopMode::omega);
  const bool take_below =
      above == modes.end() || (above != modes.begin() && omega - (above - 1)->omega < above->omega - omega);
  return above - modes.begin() - (take_below ? 1 : 0);
}

// The gain at each frequency that turns the reference force into a unit impulse, heard past the board.
std::vector<std::complex<double>> unit_gains(const NoteSetting& setting, const BoardResponse& board,
                                             const std::vector<double>& omegas) {
  double momentum = 0;
  for (const float impulse : setting.reference_force) momentum += std::abs(impulse);
  std::vector<std::complex<double>> gains = spectrum_at(setting.reference_force, omegas);
  const std::vector<double> evening = board.evening_gains(omegas);
  for (std::size_t i = 0; i < gains.size(); ++i) {
    gains[i] =
        evening[i] * std::conj(gains[i]) / (std::norm(gains[i]) + std::pow(kWeakestForceShare * momentum, 2));
  }
  return gains;
}

std::vector<Resonance> compile_phantoms(const NoteDescription& note, const NoteSetting& setting,
                                        const BoardResponse& board, const WaveguideDesign& design) {
  std::vector<Resonance> phantoms;
  std::vector<double> omegas;
  for (const Mode& mode : note.phantoms) {
    const auto id = static_cast<int>(&mode - note.phantoms.data());
    const double omega =
        kTwoPi * mode.frequency_hz * setting.frequency_hz / note.frequency_hz / setting.rate_hz;
    if (!is_playable(omega)) continue;
    phantoms.push_back(
        {omega, mode.decay_per_s / setting.decay_scale / setting.rate_hz, mode.left, mode.right,
         1.5 * damper_decay(design.model, design.modes[nearest_mode(design.modes, omega)]), id});
  }
  sort_longest_ringing_first(phantoms, 1e-5);
  for (const Resonance& phantom : phantoms) omegas.push_back(phantom.omega);
  const std::vector<std::complex<double>> gains = unit_gains(setting, board, omegas);
  for (std::size_t i = 0; i < phantoms.size(); ++i) {
    const std::complex<double> gain = gains[i] * amplitude_of(note.level_db) * setting.phantom_gain;
    phantoms[i].left *= gain;
    phantoms[i].right *= gain;
  }
  return phantoms;
}

// The attack moves with the pitch, to stay in step with the partials.
std::array<std::vector<float>, 2> compile_attack(const NoteDescription& note, const NoteSetting& setting,
                                                 const BoardResponse& board) {
  std::vector<double> omegas;
  for (const Mode& mode : note.attack)
    omegas.push_back(kTwoPi * mode.frequency_hz * setting.frequency_hz / note.frequency_hz / setting.rate_hz);
  const std::vector<double> evening = board.evening_gains(omegas);
  std::vector<AttackDrive> drives;
  for (std::size_t i = 0; i < omegas.size(); ++i) {
    if (!is_playable(omegas[i])) continue;
    const Mode& mode = note.attack[i];
    const double gain = evening[i] * amplitude_of(note.level_db);
    drives.push_back({.omega = omegas[i],
                      .decay = mode.decay_per_s / setting.rate_hz,
                      .gains = {gain * mode.left, gain * mode.right}});
  }
  return design_attack_taps(drives, setting.reference_force, setting.rate_hz);
}

}  // namespace

std::array<double, 2> pan_gains(double pan) {
  return {std::cos((pan + 1) * kPi / 4), std::sin((pan + 1) * kPi / 4)};
}

DiffuseBurst scaled(DiffuseBurst burst, double power_gain) {
  for (auto& stage : burst) {
    for (float& power : stage) power *= static_cast<float>(power_gain);
  }
  return burst;
}

DelayedBursts scaled(DelayedBursts bursts, double power_gain) {
  for (DelayedBurst& later : bursts) later.burst = scaled(later.burst, power_gain);
  return bursts;
}

CompiledString compile_string(const NoteDescription& note, const NoteSetting& setting,
                              const BoardResponse& board) {
  StringSpec spec{setting.frequency_hz, setting.inharmonicity, note.decay, setting.decay_scale};
  spec.tuned_partials = setting.tuned_partials;
  if (setting.keeps_strays &&
      std::ranges::any_of(note.partials, [](const Partial& partial) { return partial.stray_cents != 0; })) {
    for (const Partial& partial : note.partials) spec.stray_cents.push_back(partial.stray_cents);
  }
  const auto partial_hz = [&](std::size_t index) { return spec.partial_hz(static_cast<int>(index) + 1); };
  WaveguideDesign design = design_waveguide(
      spec, setting.rate_hz, std::min(partial_hz(note.partials.size() + 1), kHighestPartialHz));
  fit_damper(setting, design.model);
  const std::vector<LoopMode>& modes = design.modes;
  std::vector<double> omegas;
  for (const LoopMode& mode : modes) omegas.push_back(mode.omega);
  const std::vector<std::complex<double>> gains = unit_gains(setting, board, omegas);
  const auto [left_gain, right_gain] = pan_gains(note.pan);
  const double period_samples = modes.front().round_trip_samples;
  const std::vector<std::vector<BeatMode>> beats = beats_by_partial(note);

  std::vector<PartialDrive> drives;
  for (const double omega : omegas) drives.push_back({.omega = omega, .gain = 0, .rise_samples = 1});
  std::vector<PartialDrive> side_drives = drives;
  std::vector<std::pair<double, Resonance>> beats_by_ringing_s;
  std::size_t first_free_mode = 0;
  for (std::size_t k = 0; k < note.partials.size(); ++k) {
    const double omega = kTwoPi * partial_hz(k) / setting.rate_hz;
    if (k > 0 && omega > omegas.back() + kPi / modes.back().round_trip_samples) break;
    const std::size_t index = std::max(nearest_mode(modes, omega), first_free_mode);
    if (index == modes.size()) break;
    first_free_mode = index + 1;
    const LoopMode& mode = modes[index];
    const Partial& partial = note.partials[k];
    // A mode takes up a burst as though it were an impulse at the burst's middle, so it gets a head start.
    const double middle_s = period_samples / setting.rate_hz / 2 + rise_delay_s(partial.rise_s);
    const auto head_start = [&](double decay_per_s) {
      return std::exp(-std::min(decay_per_s / setting.decay_scale * middle_s, kLongestHeadStartNepers));
    };
    const double own_start = head_start(note.decay.decay_rate(partial_hz(k)));
    const double amplitude =
        amplitude_of(partial.level_db + note.level_db) * own_start / std::sqrt(1 + std::norm(partial.side));
    drives[index].gain =
        gains[index] * std::polar(amplitude * mode.round_trip_samples / 2, partial.phase_rad);
    drives[index].rise_samples = partial.rise_s * setting.rate_hz;
    side_drives[index] = drives[index];
    side_drives[index].gain *= partial.side;
    for (const BeatMode& beat : beats[k]) {
      const auto id = static_cast<int>(k + note.partials.size() * (&beat - beats[k].data()));
      const double beat_omega = mode.omega + kTwoPi * beat.offset_hz / setting.rate_hz;
      if (!is_playable(beat_omega)) continue;
      const std::complex<double> gain =
          std::polar(head_start(beat.decay_per_s) / own_start * 2 / mode.round_trip_samples,
                     kTwoPi * beat.offset_hz * middle_s);
      const double start = amplitude_of(partial.level_db) * (std::abs(beat.along) + std::abs(beat.across));
      const std::complex<double> middle = beat.along - std::conj(partial.side) * beat.across,
                                 side = partial.side * beat.along + beat.across;
      beats_by_ringing_s.push_back({std::log1p(start / 1e-5) / beat.decay_per_s,
                                    {beat_omega, beat.decay_per_s / setting.decay_scale / setting.rate_hz,
                                     gain * left_gain * (middle + side), gain * right_gain * (middle - side),
                                     damper_decay(design.model, mode), id}});
    }
  }
  std::ranges::stable_sort(beats_by_ringing_s, std::greater(), [](const auto& beat) { return beat.first; });

  CompiledString compiled;
  for (const auto& beat : beats_by_ringing_s) compiled.beats.push_back(beat.second);
  compiled.phantoms = compile_phantoms(note, setting, board, design);
  compiled.partial_taps = design_partial_taps(drives, period_samples, setting.rate_hz);
  if (std::ranges::any_of(side_drives, [](const PartialDrive& drive) { return drive.gain != 0.0; }))
    compiled.side_taps = design_partial_taps(side_drives, period_samples, setting.rate_hz);
  compiled.attack_taps = compile_attack(note, setting, board);
  compiled.waveguide = std::move(design.model);
  compiled.modes = std::move(design.modes);
  compiled.waveguide.note_level = static_cast<float>(amplitude_of(note.level_db));
  compiled.left_gain = static_cast<float>(left_gain);
  compiled.right_gain = static_cast<float>(right_gain);
  return compiled;
}

std::vector<Resonance> compile_free_partials(const CompiledString& string) {
  std::vector<Resonance> partials = loop_poles(string.waveguide, string.modes);
  for (std::size_t i = 0; i < partials.size(); ++i)
    partials[i].damper_decay = damper_decay(string.waveguide, string.modes[i]);
  return partials;
}

KnockModel compile_knock(const NoteDescription& note, double gain_db, double size, double decay_scale,
                         double rate_hz) {
  KnockModel model;
  std::vector<Resonance>& knock = model.modes;
  for (const Mode& mode : note.knock) {
    knock.push_back(
        {kTwoPi * mode.frequency_hz / rate_hz, mode.decay_per_s / rate_hz, mode.left, mode.right});
  }
  sort_longest_ringing_first(knock, 1e-5);
  for (Resonance& resonance : knock) {
    resonance.omega /= size;
    resonance.decay /= size * decay_scale;
    // A mode out of range stays as a mute one, so that a resized body can take over the ringing.
    const double gain = is_playable(resonance.omega) ? amplitude_of(note.level_db + gain_db) : 0;
    if (gain == 0) resonance.omega = 1;
    resonance.left *= gain;
    resonance.right *= gain;
  }
  if (!knock.empty()) add_soft_start(knock, rate_hz);
  for (const Resonance& mode : knock)
    model.band_positions.push_back(touch_band_position(mode.omega * rate_hz / kTwoPi));
  model.diffuse = scaled(note.diffuse, power_of(note.level_db + gain_db));
  return model;
}

}  // namespace aliquot
