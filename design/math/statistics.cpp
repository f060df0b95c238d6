#include "design/math/statistics.h"

#include <algorithm>
#include <cmath>

namespace aliquot {

double median(std::vector<double> values) {
  if (values.empty()) return 0;
  const auto middle = values.begin() + static_cast<std::ptrdiff_t>(values.size() / 2);
  std::ranges::nth_element(values, middle);
  return values.size() % 2 == 1 ? *middle : (*middle + *std::max_element(values.begin(), middle)) / 2;
}

Line fit_line(std::span<const Sample> samples) {
  double weights = 1e-300, mean_x = 0, mean_y = 0;
  for (const Sample& sample : samples) {
    weights += sample.weight;
    mean_x += sample.weight * sample.x;
    mean_y += sample.weight * sample.y;
  }
  mean_x /= weights;
  mean_y /= weights;
  double spread = 0, covariance = 0;
  for (const Sample& sample : samples) {
    spread += sample.weight * (sample.x - mean_x) * (sample.x - mean_x);
    covariance += sample.weight * (sample.x - mean_x) * (sample.y - mean_y);
  }
  const double slope = spread > 1e-9 * weights ? covariance / spread : 0;
  return {mean_y - slope * mean_x, slope};
}

double trend_at(std::span<const Sample> samples, double x, double reach) {
  if (samples.empty()) return 0;
  const auto [lowest, highest] = std::ranges::minmax(samples, {}, &Sample::x);
  x = std::clamp(x, lowest.x, highest.x);
  std::vector<Sample> near(samples.begin(), samples.end());
  std::vector<double> closeness;
  for (Sample& sample : near) {
    sample.weight *= std::exp(-std::pow((sample.x - x) / reach, 2) / 2) + 1e-9;
    closeness.push_back(sample.weight);
  }
  Line line = fit_line(near);
  for (int pass = 0; pass < 3; ++pass) {
    double miss = 1e-12, weights = 1e-300;
    for (const Sample& sample : near) {
      miss += sample.weight * std::abs(sample.y - line.at(sample.x));
      weights += sample.weight;
    }
    for (std::size_t i = 0; i < near.size(); ++i) {
      near[i].weight =
          closeness[i] / (1 + std::pow((near[i].y - line.at(near[i].x)) * weights / (2 * miss), 2));
    }
    line = fit_line(near);
  }
  return line.at(x);
}

double interpolate(std::span<const Sample> samples, double x) {
  if (samples.empty()) return 0;
  const auto above = std::ranges::upper_bound(samples, x, {}, &Sample::x);
  if (above == samples.begin()) return above->y;
  const Sample& below = *(above - 1);
  return above == samples.end() ? below.y
                                : std::lerp(below.y, above->y, (x - below.x) / (above->x - below.x));
}

}  // namespace aliquot
