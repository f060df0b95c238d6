#pragma once

#include <span>
#include <vector>

namespace aliquot {

/// 0 for no values.
double median(std::vector<double> values);

struct Sample {
  double x = 0, y = 0;
  double weight = 1;
};

struct Line {
  double intercept = 0, slope = 0;
  double at(double x) const { return intercept + slope * x; }
};

/// Weighted least squares. The line is level where the samples do not fix a slope.
Line fit_line(std::span<const Sample> samples);

/// The trend of the samples at `x`: a line through those within about `reach`, which outliers barely move.
double trend_at(std::span<const Sample> samples, double x, double reach);

/// Straight lines between samples in rising order, and level beyond them.
double interpolate(std::span<const Sample> samples, double x);

}  // namespace aliquot
