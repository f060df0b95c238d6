#include "design/math/loop_filter.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "design/base/input_error.h"
#include "design/math/iir_fit.h"
#include "design/math/least_squares.h"
#include "design/math/polynomial.h"
#include "engine/core/constants.h"

namespace aliquot {
namespace {

/// The regression paper's one-pole loop filter at 66 harmonics of 330 Hz, over its largest rate.
std::vector<DecayPoint> paper_decay_rates() {
  const Biquad one_pole{.b0 = 0.99576 * (1 - 0.0801), .a1 = -0.0801};
  const auto rate_at = [&](double hz) {
    return -std::log(std::abs(frequency_response(one_pole, kTwoPi * hz / 44100)));
  };
  std::vector<DecayPoint> points;
  for (int k = 1; k <= 66; ++k) points.push_back({330.0 * k, rate_at(330.0 * k) / rate_at(330 * 66)});
  return points;
}

void expect_stable(const LoopFilter& filter) {
  for (double along = 0; along <= 1; along += 0x1p-10) {
    ASSERT_LT(std::abs(frequency_response(filter, kPi * along * along)), 1) << along;
  }
  for (const Biquad& section : filter.sections) {
    EXPECT_LT(std::abs(section.a2), 1);
    EXPECT_LT(std::abs(section.a1), 1 + section.a2);
  }
}

TEST(DecayPolynomial, ReproducesThePapersTableOne) {
  const std::vector<std::vector<double>> table{{0.167, 0.112},
                                               {0.049, 0.231, -0.014},
                                               {0.030, 0.271, -0.027, 0.001},
                                               {0.026, 0.283, -0.033, 0.002, 0},
                                               {0.026, 0.286, -0.036, 0.003, 0, 0},
                                               {0.026, 0.287, -0.037, 0.004, 0, 0, 0},
                                               {0.026, 0.287, -0.038, 0.004, 0, 0, 0, 0}};
  for (const auto& row : table) {
    const auto fit = fit_decay_polynomial(paper_decay_rates(), static_cast<int>(row.size()));
    const std::vector<double> coefficients = fit.polynomial.in_radians(44100);
    ASSERT_EQ(coefficients.size(), row.size());
    for (std::size_t i = 0; i < row.size(); ++i) EXPECT_NEAR(coefficients[i], row[i], 0.001) << row.size();
  }
}

TEST(DecayPolynomial, ChosenOrderIsNearerTheTruthThanSecondOrTwentyFourth) {
  std::mt19937 random(1);
  const std::vector<DecayPoint> truth = paper_decay_rates();
  std::array<double, 3> errors{};
  for (int trial = 0; trial < 200; ++trial) {
    std::vector<DecayPoint> noisy = truth;
    for (DecayPoint& point : noisy) point.decay_rate += std::normal_distribution(0.0, 0.1)(random);
    for (std::size_t i = 0; const int terms : {0, 2, 13}) {
      const DecayPolynomial fit = fit_decay_polynomial(noisy, terms).polynomial;
      for (const DecayPoint& point : truth)
        errors[i] += std::pow(fit.decay_rate(point.frequency_hz) - point.decay_rate, 2) / (200 * 66);
      ++i;
    }
  }
  RecordProperty("chosen_second_24th", testing::PrintToString(errors));
  EXPECT_LT(errors[0], 0.3 * errors[1]);
  EXPECT_LT(errors[0], 0.7 * errors[2]);
}

TEST(DecayPolynomial, WeightsSilenceAnOutlierAndTooFewPointsAreRefused) {
  const std::vector<DecayPoint> points{{1000, 3}, {2000, 9}, {3000, 500, 1e-12}, {4000, 33}};
  EXPECT_NEAR(fit_decay_polynomial(points, 2).polynomial.decay_rate(3000), 19, 1e-6);
  EXPECT_THROW(fit_decay_polynomial(points, 5), InputError);
}

TEST(DecayPolynomial, NeverFallsBeyondItsData) {
  const DecayPolynomial bending_down{{1, 2, -0.1}, 3500};
  for (double hz = 3500; hz < 96000; hz *= 1.1)
    EXPECT_GT(bending_down.decay_rate(1.1 * hz), bending_down.decay_rate(hz));
}

TEST(LoopFilter, GivesEveryPianoKeyItsDecayTimesAtAnyRate) {
  const auto decay_rate = [](double hz) { return 0.16 + 0.75e-3 * hz + 0.09e-6 * hz * hz; };
  for (const double rate_hz : {44100, 192000}) {
    for (int key = 21; key <= 108; ++key) {
      const double f0 = 440 * std::exp2((key - 69) / 12.0), b = 1e-4 * std::exp2(std::max(0, key - 40) / 9.0);
      std::vector<LoopPartial> partials;
      for (double n = 1; n * f0 * std::sqrt(1 + b * n * n) < 20000; ++n) {
        partials.push_back(
            {n * f0 * std::sqrt(1 + b * n * n), std::sqrt(1 + b * n * n) / (f0 * (1 + 2 * b * n * n))});
      }
      const LoopFilter filter = design_loop_filter(decay_rate, rate_hz, partials);
      expect_stable(filter);
      for (const auto [hz, round_trip_s] : partials) {
        const double reached =
            -std::log(std::abs(frequency_response(filter, kTwoPi * hz / rate_hz))) / round_trip_s;
        if (hz < 10000) {
          ASSERT_NEAR(decay_rate(hz) / reached, 1, 0.03) << key << ' ' << hz;
        }
      }
    }
  }
}

TEST(LoopFilter, GainStaysUnderOneWhateverTheData) {
  std::mt19937 random(2);
  std::uniform_real_distribution unit(0.0, 1.0);
  for (int trial = 0; trial < 300; ++trial) {
    std::vector<DecayPoint> points;
    const double scale = std::pow(10, 8 * unit(random) - 4), f0 = 20 * std::pow(300, unit(random));
    for (int k = 1; k <= 20; ++k) points.push_back({f0 * k, scale * (unit(random) - 0.3)});
    const int order = trial % 17;
    const LoopFilter filter = design_loop_filter(fit_decay_polynomial(points, trial % 9).polynomial, 48000,
                                                 harmonic_partials(f0, 48000), {.order = order});
    SCOPED_TRACE(trial);
    expect_stable(filter);
    EXPECT_TRUE(order == 0 || std::ssize(to_direct_form(filter).a) == order + 1);
  }
}

TEST(LoopFilter, ChoosesOnePoleForAOnePoleLoss) {
  const auto fit = fit_decay_polynomial(paper_decay_rates());
  EXPECT_EQ(design_loop_filter(fit.polynomial, 44100, harmonic_partials(330, 44100)).order, 1);
}

TEST(LeastSquares, NonnegativeSolutionMeetsTheOptimalityConditions) {
  std::mt19937 random(3);
  std::normal_distribution normal;
  for (int trial = 0; trial < 50; ++trial) {
    Matrix a(30, 12);
    std::vector<double> b(30);
    std::generate_n(a.data(), 360, [&] { return normal(random) + 1; });
    std::ranges::generate(b, [&] { return normal(random) + 2; });
    const std::vector<double> x = solve_nonnegative(a, b);
    for (std::size_t row = 0; row < 30; ++row) {
      for (std::size_t k = 0; k < 12; ++k) b[row] -= a(row, k) * x[k];
    }
    for (std::size_t k = 0; k < 12; ++k) {
      double pull = 0;
      for (std::size_t row = 0; row < 30; ++row) pull += a(row, k) * b[row];
      EXPECT_GE(x[k], 0);
      EXPECT_LT(x[k] > 0 ? std::abs(pull) : pull, 1e-8);
    }
  }
}

TEST(LeastSquares, DescentFollowsACurvedValley) {
  std::vector<double> at{-1.2, 1};
  const auto rosenbrock = [](std::span<const double> x, std::span<double> residuals, Matrix* jacobian) {
    residuals[0] = 10 * (x[1] - x[0] * x[0]);
    residuals[1] = 1 - x[0];
    if (jacobian != nullptr) std::ranges::copy(std::array{-20 * x[0], -1.0, 10.0, 0.0}, jacobian->data());
  };
  EXPECT_LT(minimize_squares(at, 2, rosenbrock, {.iterations = 100}), 1e-12);
  EXPECT_NEAR(at[0], 1, 1e-6);
}

TEST(Polynomial, FindsRootsThatLieDecadesApart) {
  const auto roots =
      polynomial_roots(multiply_polynomials(std::vector{5.0, -2.0, 1.0}, std::vector{1.0, 1e6 + 1e-6, 1.0}));
  ASSERT_EQ(roots.size(), 4);
  EXPECT_LT(std::abs(roots[0] - Complex(1, 2)), 1e-12);
  EXPECT_NEAR(roots[2].real(), -1e6, 1e-6);
  EXPECT_NEAR(roots[3].real(), -1e-6, 1e-18);
}

TEST(Prony, RecoversAFilterOfItsOwnOrder) {
  const DirectForm truth{{1, 0.5, -0.2}, {1, -1.6, 0.9}};
  std::vector<double> response(200);
  response[0] = 1;
  apply_filter(truth, response);
  const DirectForm fit = prony(response, 2);
  for (int i = 0; i < 3; ++i) {
    EXPECT_NEAR(fit.a[i], truth.a[i], 1e-9);
    EXPECT_NEAR(fit.b[i], truth.b[i], 1e-9);
  }
}

}  // namespace
}  // namespace aliquot
