#pragma once

#include <span>
#include <vector>

#include "design/calibration/music/frames.h"

namespace aliquot {

/// Straight lines between knots, along keys, nodes or bands, and level beyond them.
struct Axis {
  struct Place {
    int below = 0, above = 0;
    float share = 0;
  };

  /// `knots` rise, and are in the units of the `size` places.
  Axis(std::span<const double> knots, int size);

  /// With a knot at every `step`th place, or a single knot for a step of 0.
  static Axis every(int step, int size);

  static Place place_among(std::span<const double> knots, double position);

  int knots = 1;
  std::vector<Place> places;
};

/// A change in dB for each key, node and band. The nodes are times or velocities. It is the sum of terms from
/// coarse to fine, each drawn towards nothing, so that a key with few notes follows its register.
class Field {
 public:
  /// By key, and within that by node.
  using Values = std::vector<Frame>;

  explicit Field(int nodes) : nodes_(nodes) {}

  /// `bands` has one axis, or one for each key. `usual_db` is how large the term is expected to be.
  void add_term(Axis keys, Axis nodes, std::vector<Axis> bands, double usual_db);

  int nodes() const { return nodes_; }

  /// Since the last settle().
  Values changes_db() const;

  /// One step of Adam (Kingma and Ba, 2015). `slopes` are those of the negative log likelihood, for each dB.
  void descend(const Values& slopes, double step_db, int step_number);

  /// Starts again from no change, once the changes are in the preset. Their size is remembered.
  void settle();

 private:
  struct Term {
    Axis keys, nodes;
    std::vector<Axis> bands;
    float stiffness;
    std::size_t row_size;
    std::vector<float> changes, settled, mean, mean_square;
  };

  /// Calls `visit` with the start of each row of knots that a key's node draws on, and its share.
  template <typename Visit>
  static void visit_rows(const Term& term, int key, int node, Visit visit);

  int nodes_;
  std::vector<Term> terms_;
};

}  // namespace aliquot
