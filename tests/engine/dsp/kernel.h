#pragma once

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <cmath>
#include <random>
#include <vector>

#include "engine/core/constants.h"
#include "engine/core/decibels.h"

namespace aliquot {

// Every kernel runs on each SIMD target that this processor has, against plain code in double.
class Kernel : public testing::TestWithParam<std::int64_t> {
 protected:
  void SetUp() override { hwy::SetSupportedTargetsForTest(GetParam()); }
  void TearDown() override { hwy::SetSupportedTargetsForTest(0); }

  double uniform(double low, double high) { return std::uniform_real_distribution(low, high)(random_); }
  int block_size(int frames_left) {
    return std::min(frames_left, 1 + static_cast<int>(uniform(0, kTickFrames)));
  }

  std::vector<float> burst(int frames, int sounding) {
    std::vector<float> samples(frames);
    for (int i = 0; i < sounding; ++i) samples[i] = uniform(-1, 1);
    return samples;
  }

  std::mt19937 random_{5};
};

inline double error_db(const std::vector<float>& got, const std::vector<double>& wanted) {
  double error = 0, energy = 0;
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    error += std::pow(got[i] - wanted[i], 2);
    energy += wanted[i] * wanted[i];
  }
  return power_db(error / energy);
}

}  // namespace aliquot
