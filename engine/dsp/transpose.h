#pragma once

#include <cstring>
#include <span>

#include "engine/dsp/resonator_bank.h"

// Between one row of samples for each string and one vector of strings for each frame, four by four.

namespace aliquot {
namespace transposing {

using Four = float __attribute__((vector_size(16)));

inline Four load(const float* from) noexcept {
  Four four;
  std::memcpy(&four, from, sizeof four);
  return four;
}

inline void store(Four four, float* to) noexcept { std::memcpy(to, &four, sizeof four); }

inline std::array<Four, 4> transposed(Four a, Four b, Four c, Four d) noexcept {
  const Four ab_low = __builtin_shufflevector(a, b, 0, 4, 1, 5),
             ab_high = __builtin_shufflevector(a, b, 2, 6, 3, 7);
  const Four cd_low = __builtin_shufflevector(c, d, 0, 4, 1, 5),
             cd_high = __builtin_shufflevector(c, d, 2, 6, 3, 7);
  return {__builtin_shufflevector(ab_low, cd_low, 0, 1, 4, 5),
          __builtin_shufflevector(ab_low, cd_low, 2, 3, 6, 7),
          __builtin_shufflevector(ab_high, cd_high, 0, 1, 4, 5),
          __builtin_shufflevector(ab_high, cd_high, 2, 3, 6, 7)};
}

}  // namespace transposing

/// waves[t][lane] = rows[lane][t]
inline void copy_rows_to_lanes(std::span<const float* const> rows, Lanes* waves, int frames) noexcept {
  using namespace transposing;
  const std::size_t whole_lanes = rows.size() / 4 * 4;
  for (std::size_t lane = 0; lane < whole_lanes; lane += 4) {
    const float *a = rows[lane], *b = rows[lane + 1], *c = rows[lane + 2], *d = rows[lane + 3];
    for (int t = 0; t + 4 <= frames; t += 4) {
      const auto fours = transposed(load(a + t), load(b + t), load(c + t), load(d + t));
      for (int i = 0; i < 4; ++i) store(fours[i], &waves[t + i][lane]);
    }
  }
  for (std::size_t lane = 0; lane < rows.size(); ++lane) {
    for (int t = lane < whole_lanes ? frames / 4 * 4 : 0; t < frames; ++t) waves[t][lane] = rows[lane][t];
  }
}

/// rows[lane][t] += waves[t][lane]
inline void add_lanes_to_rows(const Lanes* waves, std::span<float* const> rows, int frames) noexcept {
  using namespace transposing;
  const std::size_t whole_lanes = rows.size() / 4 * 4;
  for (std::size_t lane = 0; lane < whole_lanes; lane += 4) {
    const std::array to{rows[lane], rows[lane + 1], rows[lane + 2], rows[lane + 3]};
    for (int t = 0; t + 4 <= frames; t += 4) {
      const auto fours = transposed(load(&waves[t][lane]), load(&waves[t + 1][lane]),
                                    load(&waves[t + 2][lane]), load(&waves[t + 3][lane]));
      for (int i = 0; i < 4; ++i) store(load(to[i] + t) + fours[i], to[i] + t);
    }
  }
  for (std::size_t lane = 0; lane < rows.size(); ++lane) {
    for (int t = lane < whole_lanes ? frames / 4 * 4 : 0; t < frames; ++t) rows[lane][t] += waves[t][lane];
  }
}

}  // namespace aliquot
