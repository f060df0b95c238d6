#include "design/calibration/music/field.h"

#include <algorithm>
#include <cmath>

#include "engine/core/constants.h"

namespace aliquot {

Axis::Place Axis::place_among(std::span<const double> knots, double position) {
  const int last = static_cast<int>(knots.size()) - 1;
  const int above =
      std::min(static_cast<int>(std::ranges::upper_bound(knots, position) - knots.begin()), last);
  const int below = std::max(above - 1, 0);
  const double share = above == below ? 0 : (position - knots[below]) / (knots[above] - knots[below]);
  return {.below = below, .above = above, .share = static_cast<float>(std::clamp(share, 0.0, 1.0))};
}

Axis::Axis(std::span<const double> knot_positions, int size)
    : knots(static_cast<int>(knot_positions.size())) {
  for (int place = 0; place < size; ++place) places.push_back(place_among(knot_positions, place));
}

Axis Axis::every(int step, int size) {
  std::vector<double> knots{0};
  while (step > 0 && knots.back() < size - 1) knots.push_back(knots.back() + step);
  return {knots, size};
}

void Field::add_term(Axis keys, Axis nodes, std::vector<Axis> bands, double usual_db) {
  const auto row_size = static_cast<std::size_t>(std::ranges::max_element(bands, {}, &Axis::knots)->knots);
  const std::vector<float> zeros(row_size * keys.knots * nodes.knots);
  terms_.push_back({.keys = std::move(keys),
                    .nodes = std::move(nodes),
                    .bands = std::move(bands),
                    .stiffness = static_cast<float>(1 / (usual_db * usual_db)),
                    .row_size = row_size,
                    .changes = zeros,
                    .settled = zeros,
                    .mean = zeros,
                    .mean_square = zeros});
}

template <typename Visit>
void Field::visit_rows(const Term& term, int key, int node, Visit visit) {
  const Axis::Place &across = term.keys.places[key], &along = term.nodes.places[node];
  for (const auto& [key_knot, key_share] :
       {std::pair{across.below, 1 - across.share}, {across.above, across.share}}) {
    for (const auto& [node_knot, node_share] :
         {std::pair{along.below, 1 - along.share}, {along.above, along.share}}) {
      if (key_share * node_share > 0)
        visit((key_knot * term.nodes.knots + node_knot) * term.row_size, key_share * node_share);
    }
  }
}

Field::Values Field::changes_db() const {
  Values values(static_cast<std::size_t>(kPianoKeys * nodes_));
  std::vector<float> row;
  for (const Term& term : terms_) {
    for (int cell = 0; cell < kPianoKeys * nodes_; ++cell) {
      row.assign(term.row_size, 0);
      visit_rows(term, cell / nodes_, cell % nodes_, [&](std::size_t first, float share) {
        for (std::size_t knot = 0; knot < row.size(); ++knot) row[knot] += share * term.changes[first + knot];
      });
      const std::vector<Axis::Place>& places = term.bands[cell / nodes_ % term.bands.size()].places;
      for (int band = 0; band < kFrameBands; ++band)
        values[cell][band] += row[places[band].below] +
                              places[band].share * (row[places[band].above] - row[places[band].below]);
    }
  }
  return values;
}

void Field::descend(const Values& slopes, double step_db, int step_number) {
  const float memory = std::min(0.95F, 1 - 1.0F / static_cast<float>(step_number));
  std::vector<float> row, gradient;
  for (Term& term : terms_) {
    gradient.assign(term.changes.size(), 0);
    for (int cell = 0; cell < kPianoKeys * nodes_; ++cell) {
      row.assign(term.row_size, 0);
      const std::vector<Axis::Place>& places = term.bands[cell / nodes_ % term.bands.size()].places;
      for (int band = 0; band < kFrameBands; ++band) {
        row[places[band].below] += (1 - places[band].share) * slopes[cell][band];
        row[places[band].above] += places[band].share * slopes[cell][band];
      }
      visit_rows(term, cell / nodes_, cell % nodes_, [&](std::size_t first, float share) {
        for (std::size_t knot = 0; knot < row.size(); ++knot) gradient[first + knot] += share * row[knot];
      });
    }
    for (std::size_t i = 0; i < gradient.size(); ++i) {
      const float slope = gradient[i] + term.stiffness * (term.settled[i] + term.changes[i]);
      term.mean[i] = 0.7F * term.mean[i] + 0.3F * slope;
      term.mean_square[i] = memory * term.mean_square[i] + (1 - memory) * slope * slope;
      term.changes[i] -=
          static_cast<float>(step_db) * term.mean[i] / (std::sqrt(term.mean_square[i]) + term.stiffness);
    }
  }
}

void Field::settle() {
  for (Term& term : terms_) {
    std::ranges::transform(term.settled, term.changes, term.settled.begin(), std::plus());
    for (std::vector<float>* values : {&term.changes, &term.mean, &term.mean_square})
      std::ranges::fill(*values, 0.0F);
  }
}

}  // namespace aliquot
