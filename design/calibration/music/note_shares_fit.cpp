// How NoteShares descends on the error of the frames.

#include <algorithm>
#include <cmath>
#include <numeric>

#include "design/base/parallel_for.h"
#include "design/calibration/music/note_shares.h"
#include "engine/core/decibels.h"
#include "engine/dsp/denormals.h"

namespace aliquot {
namespace {

constexpr int kDescentSteps = 110;
constexpr double kFirstDescentDb = 0.35, kLastDescentDb = 0.03;

// A step looks at about this many frames, but at no fewer than one in kWidestStride.
constexpr std::size_t kFramesPerStep = 3500, kWidestStride = 16;
constexpr std::size_t kShards = 2;

// What an error counts for in a fine band, in an auditory band at each fine one, and in the whole frame.
constexpr float kFineWeight = 0.12F, kAuditoryWeight = 0.33F, kLoudnessWeight = 2;

// Neighbouring cells err together, so each says far less than a measurement of its own would.
constexpr float kLikelihoodPerCell = 0.04F;

// Of the softened absolute error in dB, for each unit of the model's power.
float error_slope(float model, float real) {
  const float error = (model - real) / (model + real);
  return error / (std::sqrt(error * error + 0.01F) * model);
}

Frame frame_slopes(const Frame& model, const Frame& real, const RecordedPerformance& performance) {
  const Frame masking = masking_of(real, performance);
  Frame made{}, heard{};
  for (int band = 0; band < performance.heard_bands; ++band) {
    made[band] = model[band] + performance.noise[band] + masking[band];
    heard[band] = real[band] + masking[band];
  }
  const Frame wide_made = widened(made), wide_heard = widened(heard);
  Frame slopes{};
  for (int band = 0; band < performance.heard_bands; ++band)
    slopes[band] = kAuditoryWeight * error_slope(wide_made[band], wide_heard[band]);
  slopes = widened(slopes);
  const float whole = kLoudnessWeight * error_slope(std::reduce(made.begin(), made.end()),
                                                    std::reduce(heard.begin(), heard.end()));
  for (int band = 0; band < performance.heard_bands; ++band)
    slopes[band] += whole + kFineWeight * error_slope(made[band], heard[band]);
  std::fill(slopes.begin() + performance.heard_bands, slopes.end(), 0.0F);
  return slopes;
}

Field::Values gains_of(const Field& field) {
  constexpr auto kNepersPerDb = static_cast<float>(2 / kDbPerNeper);
  Field::Values values = field.changes_db();
  for (Frame& frame : values) {
    for (float& value : frame) value = std::exp(kNepersPerDb * value);
  }
  return values;
}

// Two rows of a table, and the way from the one to the other.
struct Rows {
  std::size_t below, above;
  float share;

  Rows(int key, std::size_t nodes, Axis::Place place)
      : below(key * nodes + place.below), above(key * nodes + place.above), share(place.share) {}

  void multiply(const Field::Values& table, Frame& frame) const {
    const Frame &first = table[below], &second = table[above];
    for (int band = 0; band < kFrameBands; ++band)
      frame[band] *= first[band] + share * (second[band] - first[band]);
  }

  void add(const Frame& slopes, Field::Values& table) const {
    for (const auto& [row, weight] : {std::pair{below, 1 - share}, {above, share}}) {
      for (int band = 0; band < kFrameBands; ++band) table[row][band] += weight * slopes[band];
    }
  }
};

struct Part {
  Frame power;
  Rows course, velocity;
  bool is_knock;
};

}  // namespace

void NoteShares::add_slopes(std::size_t excerpt, std::size_t frame, const Tables& gains, float weight,
                            Tables& slopes) const {
  thread_local std::vector<Part> parts;
  parts.clear();
  Frame before{}, after{};
  for (const Sounding& sounding : sounding_[excerpt][frame]) {
    const Note& note = notes_[excerpt][sounding.note];
    const KeySound& sound = keys_[note.key];
    for (const bool is_knock : {false, true}) {
      if (is_knock && sounding.age >= sound.knock.size()) break;
      const std::span<const double> ages_s = is_knock ? std::span<const double>(kKnockAgesS) : kStringAgesS;
      Part part{.power = is_knock ? sound.knock[sounding.age] : sound.strings[sounding.age],
                .course = {note.key, ages_s.size(), Axis::place_among(ages_s, (sounding.age - 1) * kFrameS)},
                .velocity = {note.key, kVelocityNodes.size(), note.velocity},
                .is_knock = is_knock};
      const Frame &touch = is_knock ? note.knock_gains : note.string_gains,
                  &damping = sound.damping[is_knock ? 0 : sounding.damped];
      const float left = is_knock ? 1 : sounding.share_left;
      for (int band = 0; band < kFrameBands; ++band)
        before[band] += part.power[band] *= left * touch[band] * damping[band];
      part.course.multiply(is_knock ? gains.knock : gains.strings, part.power);
      part.velocity.multiply(gains.velocity, part.power);
      for (int band = 0; band < kFrameBands; ++band) after[band] += part.power[band];
      parts.push_back(part);
    }
  }
  // The engine's own frame is scaled by how its notes change. What is far over their sum is something else.
  const RecordedPerformance& performance = *excerpts_[excerpt].performance;
  const Frame& played = played_[excerpt][frame];
  Frame scale, model;
  for (int band = 0; band < kFrameBands; ++band) {
    const float other = std::max(played[band] - 4 * before[band], 1e-20F);
    scale[band] = performance.gain * played[band] / (before[band] + other);
    model[band] = scale[band] * (after[band] + other);
  }
  const Frame by_power = frame_slopes(model, excerpts_[excerpt].recorded()[frame], performance);
  for (int band = 0; band < kFrameBands; ++band) scale[band] *= weight * by_power[band];
  for (Part& part : parts) {
    for (int band = 0; band < kFrameBands; ++band) part.power[band] *= scale[band];
    part.course.add(part.power, part.is_knock ? slopes.knock : slopes.strings);
    part.velocity.add(part.power, slopes.velocity);
  }
}

void NoteShares::fit(KeyChanges& changes) const {
  std::size_t frames = 0;
  for (const Excerpt& excerpt : excerpts_) frames += excerpt.frame_count;
  const std::size_t stride = std::clamp<std::size_t>(frames / kFramesPerStep, 1, kWidestStride);
  const std::array fields{&changes.strings, &changes.knock, &changes.velocity};
  constexpr std::array kTables{&Tables::strings, &Tables::knock, &Tables::velocity};
  for (int step = 1; step <= kDescentSteps; ++step) {
    Tables gains;
    std::array<Tables, kShards> slopes;
    parallel_for(fields.size(), [&](std::size_t i) {
      gains.*kTables[i] = gains_of(*fields[i]);
      for (Tables& shard : slopes) (shard.*kTables[i]).resize((gains.*kTables[i]).size());
    });
    parallel_for(kShards, [&](std::size_t shard) {
      const ScopedFlushDenormals flush_denormals;
      for (std::size_t excerpt = shard; excerpt < excerpts_.size(); excerpt += kShards) {
        for (std::size_t frame = (excerpt + step) % stride; frame < played_[excerpt].size(); frame += stride)
          add_slopes(excerpt, frame, gains, kLikelihoodPerCell * static_cast<float>(stride), slopes[shard]);
      }
    });
    const double step_db =
        kFirstDescentDb * std::pow(kLastDescentDb / kFirstDescentDb, std::pow(1.0 * step / kDescentSteps, 2));
    parallel_for(fields.size(), [&](std::size_t i) {
      Field::Values& sum = slopes[0].*kTables[i];
      for (std::size_t shard = 1; shard < kShards; ++shard) {
        for (std::size_t row = 0; row < sum.size(); ++row)
          std::ranges::transform(sum[row], (slopes[shard].*kTables[i])[row], sum[row].begin(), std::plus());
      }
      fields[i]->descend(sum, step_db, step);
    });
  }
}

}  // namespace aliquot
