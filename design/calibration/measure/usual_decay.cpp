#include "design/calibration/measure/usual_decay.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "engine/core/decibels.h"

namespace aliquot {
namespace {

constexpr std::array kCourseInstantsS{0.05, 0.2, 0.4, 0.7, 1.1, 1.6, 2.3, 3.2, 4.5, 6.5, 9.0};
constexpr std::size_t kMostCoursePartials = 48;

double mean_level_db(double decay_per_s, const std::vector<BeatMode>& beats, double time_s) {
  constexpr int kLooks = 16;
  double power = 0;
  for (int i = 0; i < kLooks; ++i)
    power += partial_power_at(decay_per_s, beats, time_s * (0.8 + 0.4 * (i + 0.5) / kLooks)) / kLooks;
  return power_db(power + 1e-10);
}

}  // namespace

UsualDecay::UsualDecay(std::span<const NoteDescription> notes) {
  for (const NoteDescription& note : notes) {
    std::vector<std::vector<BeatMode>> beats = beats_by_partial(note);
    beats.resize(beats.empty() ? kMostCoursePartials : std::min(beats.size(), kMostCoursePartials));
    for (std::size_t k = 0; k < beats.size(); ++k) {
      const double hz = stiff_partial_hz(note.frequency_hz, note.inharmonicity, static_cast<double>(k + 1));
      Course& course = courses_.emplace_back(Course{.octaves = std::log2(hz), .levels_db = {}});
      for (const double time_s : kCourseInstantsS)
        course.levels_db.push_back(mean_level_db(note.decay.decay_rate(hz), beats[k], time_s));
    }
  }
}

std::vector<Sample> UsualDecay::course_db(double frequency_hz) const {
  constexpr double kReachOctaves = 0.5;
  std::vector<Sample> mean_db;
  for (const double time_s : kCourseInstantsS) mean_db.push_back({time_s, 0});
  double weights = 1e-30;
  for (const Course& course : courses_) {
    const double weight = 1 / (1 + std::pow((course.octaves - std::log2(frequency_hz)) / kReachOctaves, 6));
    for (std::size_t i = 0; i < mean_db.size(); ++i)
      mean_db[i].y += weight * (course.levels_db[i] - course.levels_db[0]);
    weights += weight;
  }
  for (Sample& point : mean_db) point.y /= weights;
  return mean_db;
}

void continue_envelope(PartialEnvelope& envelope, std::span<const Sample> course_db) {
  constexpr double kJoinedShare = 0.35, kStepRatio = 1.06;
  constexpr double kWeightOfGuess = 0.2;  // Against 1 for all that was heard.
  std::vector<EnvelopePoint>& points = envelope.points;
  if (points.empty()) return;
  const EnvelopePoint last = points.back();
  // The join is made over a stretch, since the take may end in a beat's dip.
  double heard = 0, usual = 0, floor = 0;
  for (const EnvelopePoint& point : points) {
    if (point.time_s < (1 - kJoinedShare) * last.time_s) continue;
    heard += point.power;
    floor += point.floor;
    usual += power_of(interpolate(course_db, point.time_s));
  }
  if (heard < 3 * floor) return;
  const double steps = std::log(course_db.back().x / last.time_s) / std::log(kStepRatio);
  for (int step = 1; step < steps; ++step) {
    const double time_s = last.time_s * std::pow(kStepRatio, step);
    const double power = heard / usual * power_of(interpolate(course_db, time_s));
    EnvelopePoint point{
        .time_s = time_s, .power = power, .floor = last.floor, .weight = kWeightOfGuess / steps};
    for (std::size_t part = 0; part < point.image.size(); ++part)
      point.image[part] = last.image[part] * power / (last.power + last.floor);
    points.push_back(point);
    if (power > 3 * last.floor) envelope.alive_s = time_s;
  }
}

}  // namespace aliquot
