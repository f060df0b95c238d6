#include "design/calibration/input/automatic_gain.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "design/calibration/measure/note_spectrum.h"
#include "design/math/statistics.h"
#include "engine/core/decibels.h"

namespace aliquot {
namespace {

constexpr double kGainStepS = 0.1, kGainWindowS = 0.2, kLongestCourseS = 12;
constexpr std::array kFloorEdgesHz{40.0,   120.0,  250.0,  500.0,  1000.0, 1500.0,  2200.0,  3000.0, 4000.0,
                                   5000.0, 6000.0, 7000.0, 8000.0, 9500.0, 11000.0, 12500.0, 14000.0};

double quantile_of(std::vector<double> values, double share) {
  const auto at = values.begin() + static_cast<long>(share * static_cast<double>(values.size()));
  std::ranges::nth_element(values, at);
  return *at;
}

std::vector<double> noise_floors_db(const Audio& audio, double start_s) {
  const PowerDensity density = power_density(audio, start_s, kGainWindowS, kGainWindowS);
  std::vector<double> floors_db;
  for (std::size_t i = 1; i < kFloorEdgesHz.size() && kFloorEdgesHz[i] < 0.46 * audio.rate_hz; ++i) {
    floors_db.push_back(power_db(quantile_of({&density.bins[density.bin_at(kFloorEdgesHz[i - 1])],
                                              &density.bins[density.bin_at(kFloorEdgesHz[i])]},
                                             0.3)));
  }
  return floors_db;
}

}  // namespace

GainCourse measure_gain_course(const Audio& audio, std::size_t onset_frame, std::size_t end_frame) {
  constexpr long kLastSteps = 4, kReachSteps = 4;
  GainCourse course{.start_s = static_cast<double>(onset_frame) / audio.rate_hz, .gains_db = {}};
  const double length_s =
      std::min(static_cast<double>(end_frame) / audio.rate_hz - course.start_s, kLongestCourseS);
  const auto steps = static_cast<long>((length_s - kGainWindowS) / kGainStepS);
  if (steps < kLastSteps + 2) return course;
  std::vector<std::vector<double>> floors_db;
  for (long step = 0; step < steps; ++step)
    floors_db.push_back(noise_floors_db(audio, course.start_s + kGainStepS * static_cast<double>(step)));
  std::vector<double> last_db(floors_db[0].size());
  for (const std::vector<double>& floor_db : std::span(floors_db).last(kLastSteps)) {
    for (std::size_t band = 0; band < last_db.size(); ++band) last_db[band] += floor_db[band] / kLastSteps;
  }
  // The young note hides the noise in some bands, so those that were lowest against their end tell the gain.
  std::vector<Sample> gains_db;
  for (std::vector<double>& floor_db : floors_db) {
    for (std::size_t band = 0; band < last_db.size(); ++band) floor_db[band] -= last_db[band];
    gains_db.push_back({static_cast<double>(gains_db.size() + 1), quantile_of(floor_db, 0.25)});
  }
  for (long step = 0; step <= steps + 1; ++step)
    course.gains_db.push_back(trend_at(gains_db, static_cast<double>(step), kReachSteps));
  for (std::size_t i = course.gains_db.size() - 1; i > 0; --i)
    course.gains_db[i - 1] = std::min(course.gains_db[i - 1], course.gains_db[i]);
  for (const double first_db = course.gains_db[0]; double& gain_db : course.gains_db) gain_db -= first_db;
  return course;
}

bool shows_automatic_gain(const std::vector<double>& rises_db) {
  constexpr double kLeastRiseDb = 4, kLeastRiseOfFewDb = 9;
  return median(rises_db) > (rises_db.size() < 3 ? kLeastRiseOfFewDb : kLeastRiseDb);
}

Audio with_steady_gain(Audio audio, const GainCourse& course) {
  if (course.gains_db.empty()) return audio;
  const auto last = static_cast<double>(course.gains_db.size() - 1);
  for (std::size_t n = 0; n < audio.frames(); ++n) {
    const double step =
        std::clamp((static_cast<double>(n) / audio.rate_hz - course.start_s) / kGainStepS, 0.0, last);
    const double gain_db =
        std::lerp(course.gains_db[static_cast<std::size_t>(step)],
                  course.gains_db[static_cast<std::size_t>(std::ceil(step))], step - std::floor(step));
    const auto gain = static_cast<float>(amplitude_of(-gain_db));
    for (std::vector<float>& channel : audio.channels) channel[n] *= gain;
  }
  return audio;
}

}  // namespace aliquot
