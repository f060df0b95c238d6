#include "design/calibration/notes/refine_note.h"

#include <algorithm>
#include <cmath>

#include "design/calibration/notes/correction_priors.h"
#include "design/math/statistics.h"
#include "engine/core/decibels.h"

namespace aliquot {
namespace {

constexpr int kRounds = 3;
constexpr double kShortestRiseS = 0.002, kLongestRiseS = 0.06;
constexpr double kLeastVelocityStep = 3;
constexpr double kDiffuseRangeDb = 85;
constexpr float kSteepestTouchDb = 18;
constexpr std::array kVelocitiesToExtendTo = {10.0, 24.0, 45.0, 70.0, 127.0};

std::vector<double> partials_hz(const NoteDescription& note) {
  std::vector<double> frequencies;
  for (std::size_t k = 0; k < note.partials.size(); ++k) frequencies.push_back(recorded_partial_hz(note, k));
  return frequencies;
}

void scale(Mode& mode, double gain_db) {
  mode.left *= amplitude_of(gain_db);
  mode.right *= amplitude_of(gain_db);
}

// Refers the leading take's levels to the reference velocity and takes the body's broad response out.
NoteDescription first_guess(const KeyAnalysis& analysis, const NoteRenderer& player,
                            const BoardResponse& board) {
  const TakeAnalysis& leading = analysis.takes[analysis.leading_take];
  NoteDescription note = analysis.note;
  const double blow_db = leading.gain_db - player.strength_db(leading.velocity);
  std::vector<double> frequencies_hz = partials_hz(note);
  for (const Mode& phantom : note.phantoms) frequencies_hz.push_back(phantom.frequency_hz);
  const std::vector<double> exciter_db = player.exciter_db(leading.velocity, frequencies_hz);
  for (std::size_t i = 0; i < frequencies_hz.size(); ++i) {
    const double shaping_db = exciter_db[i] + board.broad_db(frequencies_hz[i]);
    if (i < note.partials.size()) {
      note.partials[i].level_db += leading.gain_db - shaping_db;
    } else {
      scale(note.phantoms[i - note.partials.size()], blow_db - shaping_db);
    }
  }
  for (Mode& mode : note.knock) scale(mode, blow_db);

  std::vector<Sample> between_db;
  for (int band = 0; band < kMapBands; ++band) {
    const double gap = leading.map.cells[kMapSlices][band];
    between_db.push_back(
        {map_band_hz(band), gap > 0 ? power_db(gap) : power_db(leading.map.cells[2][band]) - 25});
  }
  for (int band = 0; band < kDiffuseBands; ++band) {
    const double frequency_hz = diffuse_band_hz(band);
    const double level_db = interpolate(between_db, frequency_hz) + blow_db - board.broad_db(frequency_hz);
    for (int stage = 0; stage < kDiffuseStages; ++stage)
      note.diffuse[stage][band] = static_cast<float>(power_of(level_db - 4 * stage));
  }
  return note;
}

TouchValues exciter_by_band_db(const NoteRenderer& player, double velocity) {
  TouchValues values;
  for (int band = 0; band < kTouchBands; ++band) values[band] = kLowestTouchBandHz * std::exp2(band);
  std::ranges::copy(player.exciter_db(velocity, values), values.begin());
  return values;
}

std::vector<PlayedVelocity> velocities_to_play(const KeyAnalysis& analysis, const NoteRenderer& player) {
  std::vector<PlayedVelocity> played;
  for (const TakeAnalysis& take : analysis.takes) {
    if (!played.empty() && take.velocity < played.back().velocity + kLeastVelocityStep) continue;
    PlayedVelocity& row = played.emplace_back();
    row.velocity = take.velocity;
    row.knock_db = player.strength_db(take.velocity);
    row.exciter_db = exciter_by_band_db(player, take.velocity);
  }
  return played;
}

NoteDescription strings_of(NoteDescription note) {
  note.knock.clear();
  note.diffuse = {};
  return note;
}

void play_strings(const NoteDescription& whole, const NoteRenderer& player,
                  std::vector<PlayedVelocity>& played) {
  const NoteDescription note = strings_of(whole);
  std::vector<double> velocities;
  for (const PlayedVelocity& row : played) velocities.push_back(row.velocity);
  std::vector<Audio> beginnings = player.render(whole, velocities, 0.4);
  std::vector<Audio> sounds = player.render(note, velocities, kMapSeconds + 0.05);
  for (std::size_t row = 0; row < played.size(); ++row) {
    // The recording's onset was found with its knock in it, so the model's must be too.
    const auto lead_in = std::lround(std::min(cut_to_onset(beginnings[row]), 0.04) * sounds[row].rate_hz);
    for (std::vector<float>& channel : sounds[row].channels)
      channel.erase(channel.begin(), channel.begin() + lead_in);
    AuditoryMap& map = played[row].strings = measure_map(sounds[row], note.frequency_hz, partials_hz(note));
    // Up here the waveguide's partials leave the series, and would be found in its gaps.
    for (int band = 0; band < kMapBands; ++band) {
      if (map_band_hz(band) < std::max(5500.0, std::min(32 * note.frequency_hz, 12000.0))) continue;
      for (int column = kMapSlices; column < kMapColumns; ++column) map.cells[column][band] = 0;
    }
  }
}

AuditoryMap play_knock(const NoteDescription& note, const NoteRenderer& player) {
  NoteDescription knock = note;
  knock.partials = {Partial{-300}};
  knock.attack.clear();
  knock.beats.clear();
  knock.phantoms.clear();
  knock.knock_touch.clear();
  knock.diffuse = {};
  return measure_map(player.render(knock, std::array{kReferenceVelocity}, kMapSeconds).front(),
                     note.frequency_hz, partials_hz(note));
}

TouchCurve corrected(const TouchCurve& curve, const std::vector<PlayedVelocity>& played,
                     const std::vector<TouchValues>& changes_db) {
  TouchCurve result;
  for (std::size_t row = 0; row < played.size(); ++row) {
    const auto velocity = static_cast<float>(played[row].velocity);
    TouchPoint& point = result.emplace_back(TouchPoint{velocity, touch_at(curve, velocity)});
    for (int band = 0; band < kTouchBands; ++band) {
      point.gains_db[band] =
          static_cast<float>(std::clamp(point.gains_db[band] + changes_db[row][band], -60.0, 40.0));
      // A steeper shelf would reach far into the neighbouring bands.
      if (band > 0)
        point.gains_db[band] = std::clamp(point.gains_db[band], point.gains_db[band - 1] - kSteepestTouchDb,
                                          point.gains_db[band - 1] + kSteepestTouchDb);
    }
  }
  return result;
}

void apply(const NoteCorrection& correction, const std::vector<PlayedVelocity>& played,
           NoteDescription& note) {
  for (std::size_t k = 0; k < note.partials.size(); ++k) {
    Partial& partial = note.partials[k];
    partial.level_db += correction.partials_db[k];
    const TouchValues shares = band_shares_at(recorded_partial_hz(note, k));
    for (int band = 0; band < kTouchBands; ++band)
      partial.rise_s *= amplitude_of(shares[band] * correction.rise_db[band]);
    partial.rise_s = std::clamp(partial.rise_s, kShortestRiseS, kLongestRiseS);
  }
  std::vector<Sample> knock_db;
  for (int band = 0; band < kMapBands; ++band)
    knock_db.push_back({map_band_hz(band), correction.knock_db[band]});
  for (Mode& mode : note.knock) scale(mode, interpolate(knock_db, mode.frequency_hz));
  for (int stage = 0; stage < kDiffuseStages; ++stage) {
    for (int band = 0; band < kDiffuseBands; ++band)
      note.diffuse[stage][band] = static_cast<float>(power_of(correction.diffuse_db[stage][band]));
  }
  note.touch = corrected(note.touch, played, correction.touch_db);
  note.knock_touch = corrected(note.knock_touch, played, correction.knock_touch_db);
}

void extend(TouchCurve& curve, const TouchCurve& usual) {
  if (curve.empty()) return;
  const TouchPoint softest = curve.front(), loudest = curve.back();
  for (TouchPoint point : usual) {
    if (point.velocity > softest.velocity - kLeastVelocityStep &&
        point.velocity < loudest.velocity + kLeastVelocityStep)
      continue;
    const TouchPoint& edge = point.velocity < softest.velocity ? softest : loudest;
    const TouchGainsDb usual_edge_db = touch_at(usual, edge.velocity);
    for (int band = 0; band < kTouchBands; ++band)
      point.gains_db[band] += edge.gains_db[band] - usual_edge_db[band];
    curve.push_back(point);
  }
  std::ranges::sort(curve, {}, &TouchPoint::velocity);
}

// Brightness rises steeply from the softest blow and ever less after it, so a straight line across a wide
// first gap between takes would be too dark. This puts a point in it, on the parabola through the first
// three.
void curve_between_takes(TouchCurve& touch, const NoteRenderer& player) {
  constexpr float kWidestVelocityRatio = 1.5F;
  const TouchCurve takes = touch;
  if (takes.size() < 3 || takes[1].velocity < kWidestVelocityRatio * takes[0].velocity ||
      takes[2].velocity < 1.25F * takes[1].velocity)
    return;
  const float velocity = std::sqrt(takes[0].velocity * takes[1].velocity);
  TouchValues sum_db{};
  for (std::size_t i = 0; i < 3; ++i) {
    double weight = 1;
    for (std::size_t j = 0; j < 3; ++j)
      weight *= j == i ? 1 : velocity_share(takes[j].velocity, takes[i].velocity, velocity);
    const TouchValues exciter_db = exciter_by_band_db(player, takes[i].velocity);
    for (int band = 0; band < kTouchBands; ++band)
      sum_db[band] += weight * (takes[i].gains_db[band] + exciter_db[band]);
  }
  TouchPoint point{.velocity = velocity};
  const TouchValues exciter_db = exciter_by_band_db(player, velocity);
  for (int band = 0; band < kTouchBands; ++band)
    point.gains_db[band] = static_cast<float>(sum_db[band] - exciter_db[band]);
  touch.insert(touch.begin() + 1, point);
}

}  // namespace

NoteDescription refine_note(KeyAnalysis& analysis, const NoteRenderer& player, const BoardResponse& board) {
  NoteDescription note = first_guess(analysis, player, board);
  const DiffuseBasis diffuse(board, note.frequency_hz, player.noise_rise_s);
  std::vector<PlayedVelocity> played = velocities_to_play(analysis, player);
  for (int round = 0; round < kRounds + (player.match_attack ? 1 : 0); ++round) {
    if (round + 1 >= kRounds && player.match_attack) player.match_attack(note);
    play_strings(note, player, played);
    const NoteCorrection correction =
        find_correction(note, analysis, played, play_knock(note, player), diffuse);
    apply(correction, played, note);
    for (std::size_t t = 0; t < analysis.takes.size(); ++t)
      analysis.takes[t].error_db = correction.take_errors_db[t];
  }
  const double least_power = power_of(std::ranges::max(early_levels_db(note)) - kDiffuseRangeDb);
  for (auto& stage : note.diffuse)
    std::ranges::replace_if(
        stage, [&](float power) { return power < least_power; }, 0.0F);
  return note;
}

void finish_touch(NoteDescription& note, const NoteRenderer& player, const NoteDescription& usual,
                  const NoteRenderer& usual_player) {
  curve_between_takes(note.touch, player);
  const double softest = note.touch.front().velocity, loudest = note.touch.back().velocity;
  std::vector<double> velocities{softest, loudest};
  for (const double velocity : kVelocitiesToExtendTo) {
    if (velocity < softest - kLeastVelocityStep || velocity > loudest + 2 * kLeastVelocityStep)
      velocities.push_back(velocity);
  }
  // The strings are measured alone: in the treble a soft note's knock would hide that they had vanished.
  const std::vector<Audio> sounds = player.render(strings_of(note), velocities, 0.5);
  const std::vector<Audio> usual_sounds = usual_player.render(strings_of(usual), velocities, 0.5);
  const auto shortfall_db = [&](std::size_t i) {
    return loudness_db(usual_sounds[i]) - loudness_db(sounds[i]);
  };
  const TouchCurve recorded = note.touch;
  for (std::size_t i = 2; i < velocities.size(); ++i) {
    const auto velocity = static_cast<float>(velocities[i]);
    TouchPoint point{velocity, touch_at(recorded, velocity)};
    const double gain_db = shortfall_db(i) - shortfall_db(velocity < softest ? 0 : 1);
    for (float& band_db : point.gains_db) band_db += static_cast<float>(gain_db);
    note.touch.insert(std::ranges::upper_bound(note.touch, velocity, {}, &TouchPoint::velocity), point);
  }
  keep_in_order(note.touch, [&](double velocity) { return exciter_by_band_db(player, velocity); });
  extend(note.knock_touch, usual.knock_touch);
}

}  // namespace aliquot
