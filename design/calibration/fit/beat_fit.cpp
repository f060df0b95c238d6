#include "design/calibration/fit/beat_fit.h"

#include <algorithm>
#include <cmath>

#include "design/calibration/fit/track_modes.h"
#include "design/math/least_squares.h"
#include "engine/core/decibels.h"

namespace aliquot {
namespace {

// The values are the waveguide's log amplitude and then, for each beat mode, its offset in Hz, the log
// of its decay beyond the least allowed, and its along and across gains.
constexpr std::size_t kValuesPerMode = 6;

// In dB of error. Together they keep the waveguide in the lead and rule out large modes that cancel,
// which would not survive a retuning or a damper.
constexpr double kCostPerUnitGain = 0.45;
constexpr double kCostPerNeperOffWaveguide = 0.6;

constexpr double kWidestOffsetHz = 45;
constexpr double kSlowestDecayPerS = 0.16, kFastestDecayPerS = 45;

// The onset is too quick to measure in a partial's band, and a fast mode could hide a spike there.
std::vector<EnvelopePoint> with_start(std::vector<EnvelopePoint> points, double decay_per_s) {
  constexpr double kWeightOfStart = 0.02;
  const EnvelopePoint first = points.front();
  points.push_back({0, first.power * std::exp(std::min(2 * decay_per_s * first.time_s, 1.0)), first.floor,
                    kWeightOfStart});
  return points;
}

class EnvelopeProblem {
 public:
  EnvelopeProblem(const PartialEnvelope& envelope, double decay_per_s)
      : points_(with_start(envelope.points, decay_per_s)),
        decay_per_s_(decay_per_s),
        // A slower decay than this could not be told from the stretch that was heard.
        least_decay_per_s_(std::max({kSlowestDecayPerS, 0.12 * decay_per_s,
                                     std::min(0.9 / (envelope.alive_s + 0.05), 0.7 * decay_per_s)})) {
    for (const EnvelopePoint& point : points_) {
      target_db_.push_back(power_db(point.power + point.floor));
      root_weights_.push_back(std::sqrt(point.weight));
    }
  }

  double refine(std::vector<double>& values, int iterations) const {
    const auto function = [this](std::span<const double> v, std::span<double> r, Matrix* j) {
      residuals_of(v, r, j);
    };
    return minimize_squares(values, points_.size() + values.size(), function, {iterations, 4e-3});
  }

  BeatFit result(const std::vector<double>& values) const {
    std::vector<double> residuals(points_.size() + values.size());
    residuals_of(values, residuals, nullptr);
    BeatFit fit{std::exp(values[0]), {}, 0};
    for (std::size_t i = 0; i < points_.size(); ++i) fit.error_db += residuals[i] * residuals[i];
    fit.error_db = std::sqrt(fit.error_db);
    for (std::size_t first = 1; first < values.size(); first += kValuesPerMode) {
      BeatMode beat = mode_at(&values[first]);
      beat.along /= fit.gain;
      beat.across /= fit.gain;
      fit.beats.push_back(beat);
    }
    return fit;
  }

  void append(std::vector<double>& values, const BeatMode& beat) const {
    const double excess =
        std::clamp(beat.decay_per_s - least_decay_per_s_, 0.3 * least_decay_per_s_, 0.9 * kFastestDecayPerS);
    values.insert(values.end(),
                  {std::clamp(beat.offset_hz, -kWidestOffsetHz, kWidestOffsetHz), std::log(excess),
                   beat.along.real(), beat.along.imag(), beat.across.real(), beat.across.imag()});
  }

  // Takes mode `lead` for the waveguide, and splits the others into its stereo direction and the rest.
  std::vector<double> start_from(const std::vector<Mode>& modes, std::size_t lead) const {
    const Mode& main = modes[lead];
    const double amplitude = std::sqrt(std::norm(main.left) + std::norm(main.right)) + 1e-9;
    std::vector<double> values{std::log(amplitude) +
                               std::clamp(0.3 * (decay_per_s_ - main.decay_per_s) / decay_per_s_, -1.0, 1.0)};
    for (const Mode& mode : modes) {
      if (&mode == &main) continue;
      append(values, {0, mode.frequency_hz - main.frequency_hz, mode.decay_per_s,
                      (mode.left * std::conj(main.left) + mode.right * std::conj(main.right)) / amplitude,
                      (mode.left * main.right - mode.right * main.left) / amplitude});
    }
    return values;
  }

  double decay_per_s() const { return decay_per_s_; }

 private:
  BeatMode mode_at(const double* v) const {
    return {0,
            std::clamp(v[0], -kWidestOffsetHz, kWidestOffsetHz),
            least_decay_per_s_ + std::min(std::exp(v[1]), kFastestDecayPerS),
            {v[2], v[3]},
            {v[4], v[5]}};
  }

  void residuals_of(std::span<const double> values, std::span<double> residuals, Matrix* jacobian) const {
    std::vector<BeatMode> modes;
    for (std::size_t first = 1; first < values.size(); first += kValuesPerMode)
      modes.push_back(mode_at(&values[first]));
    std::vector<Complex> phasors(modes.size());
    for (std::size_t i = 0; i < points_.size(); ++i) {
      const double time_s = points_[i].time_s, waveguide = std::exp(values[0] - decay_per_s_ * time_s);
      Complex along = waveguide, across = 0;
      for (std::size_t m = 0; m < modes.size(); ++m) {
        phasors[m] = std::polar(std::exp(static_cast<float>(-modes[m].decay_per_s * time_s)),
                                static_cast<float>(kTwoPi * modes[m].offset_hz * time_s));
        along += modes[m].along * phasors[m];
        across += modes[m].across * phasors[m];
      }
      const double power = std::norm(along) + std::norm(across) + points_[i].floor;
      residuals[i] = root_weights_[i] * (power_db(power) - target_db_[i]);
      if (jacobian == nullptr) continue;
      const double scale = root_weights_[i] * kDbPerNeper / power;
      (*jacobian)(i, 0) = scale * along.real() * waveguide;
      for (std::size_t m = 0; m < modes.size(); ++m) {
        const Complex by_along = scale * std::conj(along) * phasors[m],
                      by_across = scale * std::conj(across) * phasors[m];
        const Complex by_pole = time_s * (by_along * modes[m].along + by_across * modes[m].across);
        const std::array row{
            -kTwoPi * by_pole.imag(), (least_decay_per_s_ - modes[m].decay_per_s) * by_pole.real(),
            by_along.real(),          -by_along.imag(),
            by_across.real(),         -by_across.imag()};
        for (std::size_t part = 0; part < kValuesPerMode; ++part)
          (*jacobian)(i, 1 + kValuesPerMode * m + part) = row[part];
      }
    }
    for (std::size_t v = 0; v < values.size(); ++v) {
      const double cost = v == 0                          ? kCostPerNeperOffWaveguide
                          : (v - 1) % kValuesPerMode >= 2 ? kCostPerUnitGain
                                                          : 1e-3;
      residuals[points_.size() + v] = cost * values[v];
      if (jacobian != nullptr) (*jacobian)(points_.size() + v, v) = cost;
    }
  }

  std::vector<EnvelopePoint> points_;
  std::vector<double> target_db_, root_weights_;
  double decay_per_s_, least_decay_per_s_;
};

// Starting points with one more mode than `previous`: the modes of the complex track with each in turn
// as the waveguide, and `previous` with a prompt sound, an aftersound or the track's newest mode added.
std::vector<std::vector<double>> starting_points(const EnvelopeProblem& problem,
                                                 const std::vector<double>& previous,
                                                 const std::vector<std::vector<Mode>>& track_fits,
                                                 std::size_t count) {
  std::vector<std::vector<double>> starts;
  const auto add_to_previous = [&](const BeatMode& beat) {
    problem.append(starts.emplace_back(previous), beat);
  };
  add_to_previous({0, 0.1, 3 * problem.decay_per_s(), {0.3, 0.1}, 0.2});
  add_to_previous({0, 0.15, 0.35 * problem.decay_per_s(), {0.02, 0.03}, 0.06});
  if (count >= track_fits.size()) return starts;
  const std::vector<Mode>& modes = track_fits[count];
  for (std::size_t lead = 0; lead < std::min<std::size_t>(modes.size(), 3); ++lead)
    starts.push_back(problem.start_from(modes, lead));
  const std::vector<double> newest = starts[2];
  std::vector<double>& extended = starts.emplace_back(previous);
  extended.insert(extended.end(), newest.end() - kValuesPerMode, newest.end());
  return starts;
}

}  // namespace

std::vector<BeatFit> fit_beats(const PartialEnvelope& envelope, double waveguide_decay_per_s, int most) {
  const EnvelopeProblem problem(envelope, waveguide_decay_per_s);
  std::vector<double> best{0};
  problem.refine(best, 10);
  std::vector<BeatFit> fits{problem.result(best)};
  if (most == 0 || envelope.points.size() < 8) return fits;
  const std::vector<std::vector<Mode>> track_fits = fit_track_modes(envelope, most + 1);
  for (std::size_t count = 1; count <= static_cast<std::size_t>(most); ++count) {
    double least_cost = 1e300;
    for (std::vector<double>& values : starting_points(problem, best, track_fits, count)) {
      const double cost = problem.refine(values, 14);
      if (cost < least_cost) {
        least_cost = cost;
        best = values;
      }
    }
    problem.refine(best, 25);
    fits.push_back(problem.result(best));
  }
  return fits;
}

}  // namespace aliquot
