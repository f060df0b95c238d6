#pragma once

#include <span>
#include <vector>

namespace aliquot {

/// A string's decay rate in 1/s as an even polynomial of frequency (the regression paper, equation 1).
struct DecayPolynomial {
  std::vector<double> coefficients;  ///< Of f^0, f^2, f^4 ... with f in kHz.
  double valid_to_hz = 20000;        ///< Above this the rate goes on rising with f^2.

  /// Always positive, whatever the coefficients.
  double decay_rate(double frequency_hz) const;

  /// The coefficients of omega^0, omega^2 ... with omega in radians a sample.
  std::vector<double> in_radians(double rate_hz) const;
};

struct DecayPoint {
  double frequency_hz = 0;
  double decay_rate = 0;  ///< 1/s.
  double weight = 1;      ///< Multiplies the squared error: 1 / decay_rate^2 fits relative error.
};

/// The mean squared error of one number of terms, and four estimates of its error on new data.
struct OrderCriteria {
  int terms = 0;
  double mse = 0;
  double fpe = 0, schwartz = 0, gcv = 0, shibata = 0;
};

struct DecayFit {
  DecayPolynomial polynomial;
  std::vector<OrderCriteria> criteria;  ///< For one term, two terms and so on.
};

inline constexpr int kMostDecayTerms = 13;

/// Weighted regression. With `terms` 0, the four criteria together choose up to `max_terms`, among
/// the polynomials that stay positive. Throws InputError if there are too few points.
DecayFit fit_decay_polynomial(std::span<const DecayPoint> points, int terms = 0,
                              int max_terms = kMostDecayTerms);

}  // namespace aliquot
