#include "design/calibration/music/key_changes.h"

#include <algorithm>
#include <cmath>

#include "design/base/parallel_for.h"
#include "design/calibration/music/reshape_strings.h"
#include "design/calibration/notes/correction_priors.h"
#include "design/calibration/piano/hammer_fit.h"
#include "design/compile/blend_notes.h"
#include "engine/core/decibels.h"

namespace aliquot {
namespace {

// A knot at each partial, as far as the bands can part them.
Axis partial_axis(const PianoNote& note) {
  constexpr double kLeastSpacingBands = 1.5;
  std::vector<double> knots{frame_band_at(note.frequency_hz)};
  for (int number = 2; knots.back() < kFrameBands; ++number) {
    const double band = frame_band_at(stiff_partial_hz(note.frequency_hz, note.inharmonicity, number));
    if (band >= knots.back() + kLeastSpacingBands) knots.push_back(band);
  }
  return {knots, kFrameBands};
}

Axis touch_axis(int step) {
  std::vector<double> knots;
  for (int band = 0; band < kTouchBands - 1; band += step)
    knots.push_back(frame_band_at(kLowestTouchBandHz * std::exp2(band)));
  return {knots, kFrameBands};
}

double at_frequency(const Frame& changes_db, double frequency_hz, int heard_bands) {
  const double band = std::clamp(frame_band_at(frequency_hz), 0.0, heard_bands - 1.001);
  const auto below = static_cast<int>(band);
  return std::lerp(changes_db[below], changes_db[below + 1], band - below);
}

double at_node(std::span<const Frame> changes_db, std::span<const double> nodes, double node,
               double frequency_hz, int heard_bands) {
  const Axis::Place place = Axis::place_among(nodes, node);
  return std::lerp(at_frequency(changes_db[place.below], frequency_hz, heard_bands),
                   at_frequency(changes_db[place.above], frequency_hz, heard_bands), place.share);
}

void change_knock(const ChangeDb& change_db, PianoNote& note) {
  for (Mode& mode : note.knock) {
    const double gain = amplitude_of(change_db(0.7 / mode.decay_per_s, mode.frequency_hz));
    mode.left *= gain;
    mode.right *= gain;
  }
  for (int stage = 0; stage < kDiffuseStages; ++stage) {
    for (int band = 0; band < kDiffuseBands; ++band) {
      note.diffuse[stage][band] *= static_cast<float>(
          power_of(change_db(kDiffuseT60s[stage] / kDecayRateTimesT60, diffuse_band_hz(band))));
    }
  }
}

void change_touch(const ChangeDb& change_db, TouchCurve& touch) {
  TouchCurve nodes;
  for (const double velocity : kVelocityNodes) {
    const auto is_near = [velocity](const TouchPoint& point) {
      return std::abs(point.velocity - velocity) < 4;
    };
    if (std::ranges::none_of(touch, is_near)) nodes.push_back({.velocity = static_cast<float>(velocity)});
  }
  touch = blend_touch(touch, nodes, 0);
  for (TouchPoint& point : touch) {
    for (int band = 0; band < kTouchBands; ++band)
      point.gains_db[band] +=
          static_cast<float>(change_db(point.velocity, kLowestTouchBandHz * std::exp2(band)));
  }
}

void keep_velocities_in_order(const std::vector<HammerSpeed>& speeds, PianoNote& note) {
  keep_in_order(note.touch, [&](double velocity) {
    TouchValues values;
    for (int band = 0; band < kTouchBands; ++band) values[band] = kLowestTouchBandHz * std::exp2(band);
    std::ranges::copy(hammer_spectrum_db(note.hammer, hammer_speed_m_s(speeds, velocity), values),
                      values.begin());
    return values;
  });
}

}  // namespace

KeyChanges::KeyChanges(const PianoDescription& piano, double trust) {
  const auto keys = [](int step) { return Axis::every(step, kPianoKeys); };
  const auto bands = [](int step) { return std::vector{Axis::every(step, kFrameBands)}; };
  const auto nodes = [](const Field& field, int step) { return Axis::every(step, field.nodes()); };
  std::vector<Axis> partials;
  for (const PianoNote& note : piano.notes) partials.push_back(partial_axis(note));

  strings.add_term(keys(0), nodes(strings, 0), bands(3), 8);
  strings.add_term(keys(11), nodes(strings, 1), bands(12), 4);
  strings.add_term(keys(6), nodes(strings, 0), partials, 2 * trust);
  strings.add_term(keys(1), nodes(strings, 0), bands(0), 2);
  strings.add_term(keys(1), nodes(strings, 0), partials, 4 * trust);
  strings.add_term(keys(1), nodes(strings, 3), bands(16), 2 * trust);
  strings.add_term(keys(1), nodes(strings, 1), partials, 2.5 * trust);

  knock.add_term(keys(0), nodes(knock, 1), bands(4), 8);
  knock.add_term(keys(11), nodes(knock, 1), bands(10), 4);
  knock.add_term(keys(1), nodes(knock, 0), bands(6), 3 * trust);

  velocity.add_term(keys(0), nodes(velocity, 1), {touch_axis(1)}, 6);
  velocity.add_term(keys(11), nodes(velocity, 1), {touch_axis(1)}, 2);
  velocity.add_term(keys(1), nodes(velocity, 1), bands(0), 2);
  velocity.add_term(keys(1), nodes(velocity, 2), {touch_axis(2)}, 2);
}

void KeyChanges::apply(int heard_bands, PianoDescription& piano) {
  const Field::Values strings_db = strings.changes_db(), knock_db = knock.changes_db(),
                      velocity_db = velocity.changes_db();
  parallel_for(kPianoKeys, [&](std::size_t key) {
    const auto change_of = [&](const Field::Values& values, std::span<const double> nodes) -> ChangeDb {
      return [=, own = std::span(values).subspan(key * nodes.size(), nodes.size())](double node,
                                                                                    double frequency_hz) {
        return at_node(own, nodes, node, frequency_hz, heard_bands);
      };
    };
    PianoNote& note = piano.notes[key];
    reshape_strings(change_of(strings_db, kStringAgesS), frame_band_hz(heard_bands - 1), note);
    change_knock(change_of(knock_db, kKnockAgesS), note);
    change_touch(change_of(velocity_db, kVelocityNodes), note.touch);
    change_touch(change_of(velocity_db, kVelocityNodes), note.knock_touch);
    keep_velocities_in_order(piano.hammer_speeds, note);
  });
  for (Field* field : {&strings, &knock, &velocity}) field->settle();
}

}  // namespace aliquot
