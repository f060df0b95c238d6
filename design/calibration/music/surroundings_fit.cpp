#include "design/calibration/music/surroundings_fit.h"

#include <algorithm>
#include <cmath>

#include "design/base/parallel_for.h"
#include "design/math/least_squares.h"
#include "engine/core/decibels.h"

namespace aliquot {
namespace {

constexpr double kProbedS = 70;

void scale(double& value, double ratio, double least, double most) {
  value = std::clamp(value * ratio, least, most);
}

void scale(Voicing& voicing, Parameter parameter, double ratio) {
  voicing.set(parameter, voicing.get(parameter) * ratio);
}

void raise(Voicing& voicing, Parameter parameter, double change_db) {
  voicing.set(parameter, std::clamp(voicing.get(parameter) + change_db, -30.0, 6.0));
}

// What still lies between a note's own partials once its thump has gone.
void raise_haze(PianoDescription& piano, double change_db) {
  constexpr int kFirstHazeStage = 2;
  constexpr double kHazeDecayPerS = 12;
  for (PianoNote& note : piano.notes) {
    for (int stage = kFirstHazeStage; stage < kDiffuseStages; ++stage) {
      for (float& power : note.diffuse[stage]) power *= static_cast<float>(power_of(change_db));
    }
    for (std::vector<Mode>* modes : {&note.knock, &note.phantoms}) {
      for (Mode& mode : *modes) {
        const double gain = mode.decay_per_s < kHazeDecayPerS ? amplitude_of(change_db) : 1;
        mode.left *= gain;
        mode.right *= gain;
      }
    }
  }
}

// Each moves its quantity by so many probes. A probe is about as much as can be told from one minute.
using Move = void (*)(Preset&, double probes);
constexpr std::array<Move, 10> kMoves{
    [](Preset& p, double x) { raise_haze(p.piano, 2 * x); },
    [](Preset& p, double x) { raise(p.voicing, Parameter::kRoomDb, 2.5 * x); },
    [](Preset& p, double x) { scale(p.voicing, Parameter::kRoomDecayS, std::exp(0.2 * x)); },
    [](Preset& p, double x) { scale(p.voicing, Parameter::kRoomBrightness, std::exp(-0.3 * x)); },
    [](Preset& p, double x) { scale(p.piano.dampers.bass_t60_s, std::exp(0.25 * x), 0.2, 6); },
    [](Preset& p, double x) { scale(p.piano.dampers.treble_t60_s, std::exp(0.25 * x), 0.04, 2); },
    [](Preset& p, double x) { scale(p.piano.dampers.high_excess, std::exp(0.08 * x), 0.2, 6); },
    [](Preset& p, double x) { scale(p.piano.sympathetic_coupling, amplitude_of(2.5 * x), 0.03, 0.8); },
    [](Preset& p, double x) { raise(p.voicing, Parameter::kKeyNoiseDb, 3 * x); },
    [](Preset& p, double x) { raise(p.voicing, Parameter::kPedalNoiseDb, 3 * x); }};

}  // namespace

SurroundingsFit::SurroundingsFit(std::span<const Excerpt> excerpts, const DamperDescription& dampers)
    : moved_(kMoves.size()) {
  std::vector<Traces> left;
  for (const Excerpt& excerpt : excerpts) left.emplace_back(excerpt, dampers);
  for (double seconds = 0; seconds < kProbedS && !left.empty();
       seconds += excerpts_.back().end_s() - excerpts_.back().start_s()) {
    const auto best =
        std::ranges::max_element(left, {}, excerpts_.size() == 1 ? &Traces::pedalled_s : &Traces::fall_worth);
    best->add_recorded(recorded_);
    excerpts_.push_back(best->excerpt());
    traces_.push_back(std::move(*best));
    left.erase(best);
  }
}

Traces::Means SurroundingsFit::play(const Preset& preset) const {
  Traces::Means means;
  replay(preset, excerpts_, false, [&](std::size_t index, const Replay& played) {
    traces_[index].add_played(played.frames, played.samples, played.from_s, means);
  });
  return means;
}

void SurroundingsFit::improve(Preset& preset) {
  // A mean is uncertain by its cells' scatter, and by what the model lacks however many they are.
  constexpr double kCellScatterDb = 9, kLackDb = 0.5;
  constexpr double kUsualProbes = 3;  // From the base's value, and in one step.
  constexpr int kReweightings = 6;
  std::array<Traces::Means, kMoves.size() + 1> played;
  parallel_for(played.size(), [&](std::size_t i) {
    Preset probed = preset;
    if (i < kMoves.size()) kMoves[i](probed, 1);
    played[i] = play(probed);
  });
  const std::size_t rows = recorded_.size();
  std::vector<double> steps(kMoves.size());
  // Where the model cannot explain the means, they say less, and it stays nearer to the base.
  double misfit = 1;
  for (int pass = 0; pass < kReweightings; ++pass) {
    double squares = 0, means = 1e-9;
    Matrix slopes(rows + 2 * kMoves.size(), kMoves.size());
    std::vector<double> errors(slopes.rows());
    for (std::size_t row = 0; row < rows; ++row) {
      const double count = recorded_[row].count;
      if (count == 0) continue;
      const double scale = 1 / (count * std::hypot(kLackDb, kCellScatterDb / std::sqrt(count)));
      double left = errors[row] = scale * (recorded_[row].sum_db - played.back()[row].sum_db);
      for (std::size_t i = 0; i < kMoves.size(); ++i)
        left -= steps[i] * (slopes(row, i) = scale * (played[i][row].sum_db - played.back()[row].sum_db));
      squares += left * left;
      ++means;
      const double weight = 1 / std::sqrt(1 + std::abs(left) / 2) /
                            (Traces::is_fall(row) ? misfit : 1);  // Outliers count for less.
      errors[row] *= weight;
      for (std::size_t i = 0; i < kMoves.size(); ++i) slopes(row, i) *= weight;
    }
    for (std::size_t i = 0; i < kMoves.size(); ++i) {
      slopes(rows + 2 * i, i) = slopes(rows + 2 * i + 1, i) = 1 / kUsualProbes;
      errors[rows + 2 * i] = -moved_[i] / kUsualProbes;
    }
    steps = solve_least_squares(slopes, errors);
    misfit = std::max(squares / means, 1.0);
  }
  const double longest = std::abs(std::ranges::max(steps, {}, [](double step) { return std::abs(step); }));
  for (std::size_t i = 0; i < kMoves.size(); ++i) {
    const double step = steps[i] * kUsualProbes / std::max(longest, kUsualProbes);
    kMoves[i](preset, step);
    moved_[i] += step;
  }
}

}  // namespace aliquot
