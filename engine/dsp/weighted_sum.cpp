#include "engine/dsp/weighted_sum.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/dsp/weighted_sum.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace aliquot::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <int kVectors>
HWY_INLINE int sum_vectors(std::span<const WeightedInput> inputs, float* output, int first) {
  const hn::CappedTag<float, 16> d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  hn::Vec<decltype(d)> sums[kVectors];
  for (auto& sum : sums) sum = hn::Zero(d);
  for (const WeightedInput& input : inputs) {
    for (int j = 0; j < kVectors; ++j)
      sums[j] = hn::MulAdd(hn::Set(d, input.gain), hn::LoadU(d, input.samples + first + j * lanes), sums[j]);
  }
  for (int j = 0; j < kVectors; ++j) hn::StoreU(sums[j], d, output + first + j * lanes);
  return first + kVectors * lanes;
}

void sum_inputs(std::span<const WeightedInput> inputs, float* output, int frames) {
  const int lanes = static_cast<int>(hn::Lanes(hn::CappedTag<float, 16>()));
  int done = 0;
  while (done + 4 * lanes <= frames) done = sum_vectors<4>(inputs, output, done);
  while (done < frames) done = sum_vectors<1>(inputs, output, done);
}

}  // namespace aliquot::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aliquot {

HWY_EXPORT(sum_inputs);

void weighted_sum(std::span<const WeightedInput> inputs, float* output, int frames) noexcept {
  HWY_DYNAMIC_DISPATCH(sum_inputs)(inputs, output, frames);
}

}  // namespace aliquot
#endif
