#include "design/calibration/fit/beat_fit.h"

#include <algorithm>
#include <cmath>

#include "design/calibration/fit/track_modes.h"
#include "design/math/least_squares.h"
#include "engine/core/decibels.h"

namespace aliquot {
namespace {

// The values are the waveguide's log amplitude and its complex side. Then come, for each beat mode, its
// offset in Hz, the log of its decay beyond the least allowed, and its gains in the middle and at the side.
constexpr std::size_t kWaveguideValues = 3, kValuesPerMode = 6;

// An error of 1 in a Stokes parameter counts as this many dB, until kImageUntilS.
constexpr double kImageErrorDb = 4, kImageUntilS = 3;

// A partial stays this far short of opposite phase, where it would vanish in mono: 9 dB down.
constexpr double kWidestSide = 2.6;

// In dB of error. Together they keep the waveguide in the lead and rule out large modes that cancel,
// which would not survive a retuning or a damper.
constexpr double kCostPerUnitGain = 0.45, kCostPerUnitGainWithImage = 0.3;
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

Complex limited(Complex side) { return side * (kWidestSide / std::max(std::abs(side), kWidestSide)); }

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
    // The image changes no faster than the level does, and half the points show it.
    for (std::size_t i = 1;
         envelope.follows_image && i + 1 < points_.size() && points_[i].time_s < kImageUntilS; i += 2)
      ++image_points_;
  }

  double refine(std::vector<double>& values, int iterations) const {
    const auto function = [this](std::span<const double> v, std::span<double> r, Matrix* j) {
      residuals_of(v, r, j);
    };
    return minimize_squares(values, error_rows() + values.size(), function, {iterations, 4e-3});
  }

  BeatFit result(const std::vector<double>& values) const {
    std::vector<double> residuals(error_rows() + values.size());
    residuals_of(values, residuals, nullptr);
    BeatFit fit{.gain = std::exp(values[0]), .beats = {}, .side = {values[1], values[2]}};
    for (std::size_t i = 0; i < error_rows(); ++i) fit.error_db += residuals[i] * residuals[i];
    fit.error_db = std::sqrt(fit.error_db);
    const double scale = fit.gain * std::sqrt(1 + std::norm(fit.side));
    for (std::size_t first = kWaveguideValues; first < values.size(); first += kValuesPerMode) {
      BeatMode beat = mode_at(&values[first]);
      const Complex middle = beat.along, side = beat.across;
      beat.along = (middle + std::conj(fit.side) * side) / scale;
      beat.across = (side - fit.side * middle) / scale;
      fit.beats.push_back(beat);
    }
    return fit;
  }

  // A waveguide alone, at the place that the partial has while it is young.
  std::vector<double> start_alone() const {
    Complex product = 0;
    double middle = 1e-9;
    for (std::size_t i = 0; i < std::min<std::size_t>(2 * image_points_, 20); ++i) {
      product += Complex(points_[i].image[1], -points_[i].image[2]);
      middle += points_[i].power + points_[i].image[0];
    }
    const Complex side = limited(product / middle);
    return {0, side.real(), side.imag()};
  }

  // The beat's gains are along and across the waveguide's place.
  void append(std::vector<double>& values, const BeatMode& beat) const {
    const double excess =
        std::clamp(beat.decay_per_s - least_decay_per_s_, 0.3 * least_decay_per_s_, 0.9 * kFastestDecayPerS);
    const Complex place(values[1], values[2]);
    const double scale = std::sqrt(1 + std::norm(place));
    const Complex middle = (beat.along - std::conj(place) * beat.across) / scale,
                  side = (place * beat.along + beat.across) / scale;
    values.insert(values.end(), {std::clamp(beat.offset_hz, -kWidestOffsetHz, kWidestOffsetHz),
                                 std::log(excess), middle.real(), middle.imag(), side.real(), side.imag()});
  }

  // Takes mode `lead` for the waveguide, and splits the others into its stereo direction and the rest.
  std::vector<double> start_from(const std::vector<Mode>& modes, std::size_t lead) const {
    const Mode& main = modes[lead];
    const double amplitude = std::sqrt(std::norm(main.left) + std::norm(main.right)) + 1e-9;
    std::vector<double> values{
        std::log(amplitude) + std::clamp(0.3 * (decay_per_s_ - main.decay_per_s) / decay_per_s_, -1.0, 1.0),
        0, 0};
    const Complex side =
        image_points_ > 0 ? limited((main.left - main.right) / (main.left + main.right + 1e-9)) : 0;
    values[1] = side.real();
    values[2] = side.imag();
    for (const Mode& mode : modes) {
      if (&mode == &main) continue;
      const Complex along =
          (mode.left * std::conj(main.left) + mode.right * std::conj(main.right)) / amplitude;
      // The second factor undoes the phase that the determinant has.
      const Complex across =
          (mode.left * main.right - mode.right * main.left) / amplitude *
          (image_points_ > 0 ? std::polar(1.0, -2 * std::arg(main.left + main.right)) : 1.0);
      append(values, {0, mode.frequency_hz - main.frequency_hz, mode.decay_per_s, along, across});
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

  std::size_t error_rows() const { return points_.size() + 3 * image_points_; }

  // The model at one point. Its modes' `along` is the middle, and their `across` the side.
  struct Instant {
    double time_s, waveguide_middle;
    Complex place, middle, side;
    std::span<const BeatMode> modes;
    std::span<const Complex> phasors;
  };

  // For a residual that changes by Re(by_middle * d(middle) + by_side * d(side)).
  void fill_row(const Instant& at, Complex by_middle, Complex by_side, std::size_t row,
                Matrix& jacobian) const {
    const double by_level = at.waveguide_middle * (by_middle + by_side * at.place).real();
    jacobian(row, 0) = by_level;
    if (image_points_ > 0) {
      const Complex by_place =
          at.waveguide_middle * std::conj(by_side) - by_level * at.place / (1 + std::norm(at.place));
      jacobian(row, 1) = by_place.real();
      jacobian(row, 2) = by_place.imag();
    }
    for (std::size_t m = 0; m < at.modes.size(); ++m) {
      const Complex middle = by_middle * at.phasors[m], side = by_side * at.phasors[m];
      const Complex by_pole = at.time_s * (middle * at.modes[m].along + side * at.modes[m].across);
      const std::array parts{-kTwoPi * by_pole.imag(),
                             (least_decay_per_s_ - at.modes[m].decay_per_s) * by_pole.real(),
                             middle.real(),
                             -middle.imag(),
                             side.real(),
                             -side.imag()};
      for (std::size_t part = 0; part < kValuesPerMode; ++part)
        jacobian(row, kWaveguideValues + kValuesPerMode * m + part) = parts[part];
    }
  }

  void image_residuals(const Instant& at, std::size_t point, std::span<double> residuals,
                       Matrix* jacobian) const {
    const EnvelopePoint& target = points_[point];
    const Complex middle = std::conj(at.middle), side = std::conj(at.side), product = 2.0 * at.middle * side;
    const double power = std::norm(middle) + std::norm(side) + target.floor;
    const std::array image{std::norm(middle) - std::norm(side), product.real(), product.imag()};
    const std::array<Complex, 3> by_middle{middle, side, Complex(0, -1) * side},
        by_side{-side, middle, Complex(0, 1) * middle};
    const double weight = kImageErrorDb * std::numbers::sqrt2 * root_weights_[point];
    for (std::size_t part = 0; part < image.size(); ++part) {
      const std::size_t row = points_.size() + 3 * (point / 2) + part;
      const double share = image[part] / power, scale = 2 * weight / power;
      residuals[row] =
          weight * (share - std::clamp(target.image[part] / (target.power + target.floor), -1.0, 1.0));
      if (jacobian != nullptr)
        fill_row(at, scale * (by_middle[part] - share * middle), scale * (by_side[part] - share * side), row,
                 *jacobian);
    }
  }

  void cost_residuals(std::span<const double> values, std::span<double> residuals, Matrix* jacobian) const {
    const bool is_too_wide = std::hypot(values[1], values[2]) > kWidestSide;
    const double excess = is_too_wide ? 5 * (1 - kWidestSide / std::hypot(values[1], values[2])) : 0;
    for (std::size_t v = 0; v < values.size(); ++v) {
      const bool is_place = v > 0 && v < kWaveguideValues;
      const double cost = v == 0     ? kCostPerNeperOffWaveguide
                          : is_place ? 0.05 + excess
                          : (v - kWaveguideValues) % kValuesPerMode >= 2
                              ? (image_points_ > 0 ? kCostPerUnitGainWithImage : kCostPerUnitGain)
                              : 1e-3;
      residuals[error_rows() + v] = cost * values[v];
      if (jacobian != nullptr) (*jacobian)(error_rows() + v, v) = is_place && is_too_wide ? 5 : cost;
    }
  }

  void residuals_of(std::span<const double> values, std::span<double> residuals, Matrix* jacobian) const {
    std::vector<BeatMode> modes;
    for (std::size_t first = kWaveguideValues; first < values.size(); first += kValuesPerMode)
      modes.push_back(mode_at(&values[first]));
    std::vector<Complex> phasors(modes.size());
    const Complex place(values[1], values[2]);
    const double log_middle = values[0] - std::log1p(std::norm(place)) / 2;
    for (std::size_t i = 0; i < points_.size(); ++i) {
      const double time_s = points_[i].time_s, waveguide = std::exp(log_middle - decay_per_s_ * time_s);
      Instant at{.time_s = time_s,
                 .waveguide_middle = waveguide,
                 .place = place,
                 .middle = waveguide,
                 .side = waveguide * place,
                 .modes = modes,
                 .phasors = phasors};
      for (std::size_t m = 0; m < modes.size(); ++m) {
        phasors[m] = std::polar(std::exp(static_cast<float>(-modes[m].decay_per_s * time_s)),
                                static_cast<float>(kTwoPi * modes[m].offset_hz * time_s));
        at.middle += modes[m].along * phasors[m];
        at.side += modes[m].across * phasors[m];
      }
      const double power = std::norm(at.middle) + std::norm(at.side) + points_[i].floor;
      residuals[i] = root_weights_[i] * (power_db(power) - target_db_[i]);
      const double scale = root_weights_[i] * kDbPerNeper / power;
      if (jacobian != nullptr)
        fill_row(at, scale * std::conj(at.middle), scale * std::conj(at.side), i, *jacobian);
      if (i % 2 == 1 && i / 2 < image_points_) image_residuals(at, i, residuals, jacobian);
    }
    cost_residuals(values, residuals, jacobian);
  }

  std::size_t image_points_ = 0;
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
  std::vector<double> best = problem.start_alone();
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

BeatFit refit_beats(const PartialEnvelope& envelope, double waveguide_decay_per_s, const BeatFit& start,
                    std::size_t most) {
  constexpr double kLeastGainDb = 0.25;
  const EnvelopeProblem problem(envelope, waveguide_decay_per_s);
  std::vector<double> values{std::log(start.gain), start.side.real(), start.side.imag()};
  for (BeatMode beat : start.beats) {
    beat.along *= start.gain;
    beat.across *= start.gain;
    problem.append(values, beat);
  }
  problem.refine(values, 12);
  BeatFit best = problem.result(values);
  if (start.beats.size() >= most || best.error_db < 2 * kLeastGainDb) return best;
  double least_db = best.error_db - kLeastGainDb;
  for (const BeatMode& added :
       {BeatMode{.offset_hz = 0.2, .decay_per_s = 2 * waveguide_decay_per_s + 3, .along = {0.2, 0.1}},
        BeatMode{.offset_hz = 0.4, .decay_per_s = 0.7 * waveguide_decay_per_s, .along = {0.02, 0.1}}}) {
    std::vector<double> more = values;
    problem.append(more, added);
    problem.refine(more, 14);
    const BeatFit fit = problem.result(more);
    if (fit.error_db < least_db) least_db = (best = fit).error_db;
  }
  return best;
}

}  // namespace aliquot
