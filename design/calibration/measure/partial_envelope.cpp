#include "design/calibration/measure/partial_envelope.h"

#include <algorithm>
#include <cmath>

#include "design/calibration/measure/auditory_map.h"
#include "design/math/statistics.h"
#include "engine/core/decibels.h"

namespace aliquot {
namespace {

constexpr double kEnvelopeRangeDb = 58;
constexpr double kYoungS = 0.35;
constexpr double kEvenWeightsUntilS = 0.4;
constexpr double kScatterBetweenTakes = 0.25;  // As a share of the power.

struct Stretch {
  int first_frame, frames;
};

// Closely spaced while the note changes quickly, and sparser later.
std::vector<Stretch> stretches(double from_s, double until_s) {
  std::vector<Stretch> list;
  for (int frame = static_cast<int>(std::ceil(from_s * kTrackFramesPerS));;) {
    const double time_s = 1.0 * frame / kTrackFramesPerS;
    const int frames = time_s < 0.25 ? 2 : 4;
    if (frame + frames > until_s * kTrackFramesPerS) return list;
    list.push_back({frame, frames});
    frame += frames * (time_s < 2.5 ? 1 : time_s < 5 ? 2 : 5);
  }
}

struct TakePowers {
  std::vector<double> powers;  // For as many stretches as the take lasts.
  double noise = 0;
  double young_power = 0;
  std::vector<std::array<double, 3>> images{};
};

TakePowers take_powers(const StereoTrack& track, std::span<const Stretch> times, double valid_s,
                       double noise) {
  TakePowers take{{}, noise, 0};
  int young = 0;
  for (const Stretch& stretch : times) {
    if (stretch.first_frame + stretch.frames > valid_s * kTrackFramesPerS) break;
    double power = 0;
    std::array<double, 3>& image = take.images.emplace_back();
    for (int i = stretch.first_frame; i < stretch.first_frame + stretch.frames; ++i) {
      power += (std::norm(track[0][i]) + std::norm(track[1][i])) / stretch.frames;
      const std::complex<double> product = track[0][i] * std::conj(track[1][i]) * (2.0 / stretch.frames);
      image[0] += product.real();
      image[1] += (std::norm(track[0][i]) - std::norm(track[1][i])) / stretch.frames;
      image[2] -= product.imag();
    }
    take.powers.push_back(power - noise);
    if (stretch.first_frame > kYoungS * kTrackFramesPerS) continue;
    take.young_power += stretch.frames * (power - noise);
    young += stretch.frames;
  }
  take.young_power = std::max(take.young_power / std::max(young, 1), 0.1 * noise + 1e-24);
  return take;
}

}  // namespace

double PartialEnvelope::early_decay_rate() const {
  constexpr double kFallDb = 25;
  double peak = 0;
  std::size_t end = 0;
  for (std::size_t i = 0; i < points.size(); ++i) {
    peak = std::max(peak, points[i].power);
    if (points[i].power > std::max(peak * power_of(-kFallDb), 3 * points[i].floor)) end = i + 1;
  }
  if (end < 5 || peak < 15 * points.front().floor) return 0;
  std::vector<Sample> levels_db;
  for (const EnvelopePoint& point : std::span(points).first(end)) {
    levels_db.push_back(
        {point.time_s, power_db(std::max(point.power, peak * power_of(-kFallDb - 5))), point.weight});
  }
  return std::max(-fit_line(levels_db).slope / kDbPerNeper, 0.1);
}

PartialEnvelope measure_envelope(std::span<const Take> takes, std::span<const NoteSpectrum> spectra,
                                 std::size_t leading_take, double first_hz, double frequency_hz) {
  const double half_width_hz = partial_half_width_hz(first_hz);
  const double longest_s = std::ranges::max_element(spectra, {}, &NoteSpectrum::valid_s)->valid_s();
  const std::vector<Stretch> times = stretches(0.008 + 0.7 / half_width_hz, longest_s);
  PartialEnvelope envelope;
  std::vector<TakePowers> all;
  for (std::size_t t = 0; t < takes.size(); ++t) {
    StereoTrack track =
        spectra[t].partial_band(frequency_hz, half_width_hz, std::size_t{kTrackSpanS} * kTrackFramesPerS);
    const double noise = 2 * hiss_by_partial(takes[t], first_hz, std::span(&frequency_hz, 1)).front();
    all.push_back(take_powers(track, times, spectra[t].valid_s(), noise));
    if (t == leading_take) envelope.track = std::move(track);
  }
  envelope.amplitude = std::sqrt(all[leading_take].young_power);
  envelope.track_valid_s = spectra[leading_take].valid_s();
  envelope.track_floor =
      all[leading_take].noise / all[leading_take].young_power + power_of(-kEnvelopeRangeDb);
  for (auto& channel : envelope.track) {
    for (std::complex<double>& value : channel) value /= envelope.amplitude;
  }

  // Each take counts by the inverse of its variance: alike while all are clear of their noise, and
  // later only the loud ones.
  double weights = 0;
  for (std::size_t i = 0; i < times.size(); ++i) {
    double power = envelope.points.empty() ? 1 : envelope.points.back().power, least_noise = 1e30;
    double sum = 0, precision = 0;
    std::array<double, 3> image{};
    for (const TakePowers& take : all) {
      if (i >= take.powers.size()) continue;
      const double noise = take.noise / take.young_power;
      const double weight = 1 / std::pow(kScatterBetweenTakes * power + 2 * noise + 1e-12, 2);
      sum += weight * take.powers[i] / take.young_power;
      for (std::size_t part = 0; part < image.size(); ++part)
        image[part] += weight * take.images[i][part] / take.young_power;
      precision += weight;
      least_noise = std::min(least_noise, noise);
    }
    if (precision == 0) break;
    power = std::max(sum / precision, 0.0);
    for (double& part : image) part /= precision;
    const double time_s = (times[i].first_frame + (times[i].frames - 1) / 2.0) / kTrackFramesPerS;
    const int step = i + 1 < times.size() ? times[i + 1].first_frame - times[i].first_frame : times[i].frames;
    envelope.points.push_back({time_s, power, least_noise + power_of(-kEnvelopeRangeDb),
                               step / (time_s + kEvenWeightsUntilS), image});
    weights += envelope.points.back().weight;
    if (power > 3 * envelope.points.back().floor && (time_s < 2 * envelope.alive_s + 0.5))
      envelope.alive_s = time_s;
  }
  for (EnvelopePoint& point : envelope.points) point.weight /= weights;
  return envelope;
}

}  // namespace aliquot
