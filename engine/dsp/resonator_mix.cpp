#include <algorithm>

#include "engine/dsp/resonator_bank.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/dsp/resonator_mix.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "engine/dsp/fours.h"

HWY_BEFORE_NAMESPACE();
namespace aliquot::HWY_NAMESPACE {

// Each resonator's update waits for its last one, so kCount vectors take turns to fill the pipeline. `sums`
// holds a vector for each frame's left and right.
template <int kCount, bool kDriven>
void run_resonators(const ResonatorMix::Job* jobs, float* HWY_RESTRICT sums, int frames) {
  const FloatTag d;
  const Floats one = hn::Set(d, 1.0F);
  const float* HWY_RESTRICT inputs[kCount];
  Floats band[kCount], low[kCount], radius_squared[kCount], coupling[kCount], gains[kCount][4];
  for (int j = 0; j < kCount; ++j) {
    const ResonatorPack& pack = *jobs[j].pack;
    const auto load = [&](const Lanes& values) HWY_ATTR { return hn::Load(d, values.data() + jobs[j].lane); };
    Floats loss = load(pack.loss);
    if (jobs[j].damper > 0)
      loss = hn::MulAdd(hn::Min(hn::Set(d, jobs[j].damper) * load(pack.damper_loss), one), one - loss, loss);
    radius_squared[j] = hn::NegMulAdd(loss, one + one - loss, one);
    coupling[j] = hn::MulAdd(one - loss, load(pack.chord_squared), loss * loss);
    band[j] = load(pack.band);
    low[j] = load(pack.low);
    gains[j][0] = load(pack.left_low);
    gains[j][1] = load(pack.right_low);
    gains[j][2] = load(pack.left_band);
    gains[j][3] = load(pack.right_band);
    inputs[j] = jobs[j].input;
  }
  for (int frame = 0; frame < frames; ++frame, sums += 2 * kFloats) {
    Floats left = hn::Load(d, sums), right = hn::Load(d, sums + kFloats);
#pragma GCC unroll 4
    for (int j = 0; j < kCount; ++j) {
      low[j] = hn::MulAdd(coupling[j], band[j], low[j]);
      if constexpr (kDriven) {
        band[j] = hn::MulAdd(radius_squared[j], band[j], hn::Set(d, inputs[j][frame])) - low[j];
      } else {
        band[j] = hn::MulSub(radius_squared[j], band[j], low[j]);
      }
      left = hn::MulAdd(gains[j][2], band[j], hn::MulAdd(gains[j][0], low[j], left));
      right = hn::MulAdd(gains[j][3], band[j], hn::MulAdd(gains[j][1], low[j], right));
    }
    hn::Store(left, d, sums);
    hn::Store(right, d, sums + kFloats);
  }
  for (int j = 0; j < kCount; ++j) {
    hn::Store(band[j], d, jobs[j].pack->band.data() + jobs[j].lane);
    hn::Store(low[j], d, jobs[j].pack->low.data() + jobs[j].lane);
  }
}

template <bool kDriven>
void run_some_resonators(const ResonatorMix::Job* jobs, int count, float* sums, int frames) {
  static_assert(ResonatorMix::kJobsInFlight == 4);
  // Two and three together are quicker than four and one alone.
  for (; count == 4 || count > 6; count -= 4, jobs += 4) {
    // The next packs may have left the cache.
    for (int next = 4; next < std::min(count, 8); ++next) {
      if (jobs[next].lane == 0) prefetch(std::span(jobs[next].pack, 1));
    }
    run_resonators<4, kDriven>(jobs, sums, frames);
  }
  for (; count >= 3; count -= 3, jobs += 3) run_resonators<3, kDriven>(jobs, sums, frames);
  if (count == 2) run_resonators<2, kDriven>(jobs, sums, frames);
  if (count == 1) run_resonators<1, kDriven>(jobs, sums, frames);
}

void run_resonator_jobs(const ResonatorMix::Job* jobs, int count, float* sums, int frames) {
  if (jobs[0].input != nullptr) {
    run_some_resonators<true>(jobs, count, sums, frames);
  } else {
    run_some_resonators<false>(jobs, count, sums, frames);
  }
}

void drain_resonator_sums(float* HWY_RESTRICT sums, float* left, float* right, int frames) {
  const FloatTag d;
  for (int first = 0; first < frames; first += 4) {
    for (int side = 0; side < 2; ++side) {
      Floats four[4];
      for (int t = 0; t < 4; ++t) {
        float* sum = sums + (2 * (first + t) + side) * kFloats;
        four[t] = hn::Load(d, sum);
        hn::Store(hn::Zero(d), d, sum);
      }
      add_four_frames(four, (side == 0 ? left : right) + first, frames - first);
    }
  }
}

// Each frame's sum starts from nothing if `first`, the first resonator, is 0.
template <int kCount>
void run_left_resonators(ResonatorPack* packs, int first, const float* input, Floats* sums, int frames) {
  const FloatTag d;
  const Floats one = hn::Set(d, 1.0F);
  Floats band[kCount], low[kCount], radius_squared[kCount], coupling[kCount], gains[kCount][2];
  const auto lanes = [&](int j, Lanes ResonatorPack::*member) {
    const int index = first + j * kFloats;
    return &(packs[index / kLanes].*member)[index % kLanes];
  };
  for (int j = 0; j < kCount; ++j) {
    const Floats loss = hn::Load(d, lanes(j, &ResonatorPack::loss));
    radius_squared[j] = hn::NegMulAdd(loss, one + one - loss, one);
    coupling[j] = hn::MulAdd(one - loss, hn::Load(d, lanes(j, &ResonatorPack::chord_squared)), loss * loss);
    band[j] = hn::Load(d, lanes(j, &ResonatorPack::band));
    low[j] = hn::Load(d, lanes(j, &ResonatorPack::low));
    gains[j][0] = hn::Load(d, lanes(j, &ResonatorPack::left_low));
    gains[j][1] = hn::Load(d, lanes(j, &ResonatorPack::left_band));
  }
  for (int frame = 0; frame < frames; ++frame) {
    const Floats force = hn::Set(d, input[frame]);
    Floats sum = first == 0 ? hn::Zero(d) : sums[frame];
#pragma GCC unroll 4
    for (int j = 0; j < kCount; ++j) {
      low[j] = hn::MulAdd(coupling[j], band[j], low[j]);
      band[j] = hn::MulAdd(radius_squared[j], band[j], force) - low[j];
      sum = hn::MulAdd(gains[j][1], band[j], hn::MulAdd(gains[j][0], low[j], sum));
    }
    sums[frame] = sum;
  }
  for (int j = 0; j < kCount; ++j) {
    hn::Store(band[j], d, lanes(j, &ResonatorPack::band));
    hn::Store(low[j], d, lanes(j, &ResonatorPack::low));
  }
}

void sum_left_resonators(int resonators, ResonatorPack* packs, const float* input, float* output,
                         int frames) {
  Floats sums[kTickFrames];
  int first = 0;
  for (; first + 2 * kFloats < resonators; first += 3 * kFloats)
    run_left_resonators<3>(packs, first, input, sums, frames);
  if (first + kFloats < resonators) {
    run_left_resonators<2>(packs, first, input, sums, frames);
  } else if (first < resonators) {
    run_left_resonators<1>(packs, first, input, sums, frames);
  }
  for (int t = frames; t % 4 != 0; ++t) sums[t] = hn::Zero(FloatTag());
  for (int t = 0; t < frames; t += 4) add_four_frames(sums + t, output + t, frames - t);
}

int count_resonator_lanes() { return kFloats; }

}  // namespace aliquot::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aliquot {

HWY_EXPORT(run_resonator_jobs);
HWY_EXPORT(drain_resonator_sums);
HWY_EXPORT(count_resonator_lanes);
HWY_EXPORT(sum_left_resonators);

void add_left_of_resonators(int resonators, ResonatorPack* packs, const float* input, float* output,
                            int frames) noexcept {
  HWY_DYNAMIC_DISPATCH(sum_left_resonators)(resonators, packs, input, output, frames);
}

void ResonatorMix::add(std::span<ResonatorPack> packs, const float* input, float damper,
                       int frames) noexcept {
  add_first(static_cast<int>(packs.size()) * kLanes, packs.data(), input, damper, frames);
}

int ResonatorMix::vector_lanes() noexcept { return HWY_DYNAMIC_DISPATCH(count_resonator_lanes)(); }

void ResonatorMix::finish(float* left, float* right, int frames) noexcept {
  run(driven_, frames);
  run(ringing_, frames);
  if (has_sums_) HWY_DYNAMIC_DISPATCH(drain_resonator_sums)(sums_[0].data(), left, right, frames);
  has_sums_ = false;
}

void ResonatorMix::run(Queue& queue, int frames) noexcept {
  if (queue.count == 0) return;
  HWY_DYNAMIC_DISPATCH(run_resonator_jobs)(queue.jobs.data(), queue.count, sums_[0].data(), frames);
  queue.count = 0;
  has_sums_ = true;
}

}  // namespace aliquot
#endif
