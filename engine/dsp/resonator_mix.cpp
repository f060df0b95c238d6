#include "engine/dsp/resonator_bank.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/dsp/resonator_mix.cpp"
#include <hwy/cache_control.h>
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace aliquot::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Each resonator's update waits for its last one, so kCount vectors take turns to fill the pipeline.
template <int kCount, bool kDriven>
void run_resonators(const ResonatorMix::Job* jobs, Lanes* HWY_RESTRICT sums, int frames) {
  const hn::CappedTag<float, kLanes> d;
  using Vector = hn::Vec<decltype(d)>;
  const Vector one = hn::Set(d, 1.0F);
  const ResonatorPack* HWY_RESTRICT packs[kCount];
  const float* HWY_RESTRICT inputs[kCount];
  for (int j = 0; j < kCount; ++j) {
    packs[j] = jobs[j].pack;
    inputs[j] = jobs[j].input;
  }
  constexpr int kPrefetchedLines = ResonatorMix::kJobsInFlight * sizeof(ResonatorPack) / sizeof(Lanes);
  const auto next_packs = reinterpret_cast<std::uintptr_t>(packs[kCount - 1] + 1);
  for (std::size_t lane = 0; lane < kLanes; lane += hn::Lanes(d)) {
    const auto load = [&](const Lanes& values) HWY_ATTR { return hn::Load(d, values.data() + lane); };
    Vector band[kCount], low[kCount], radius_squared[kCount], coupling[kCount];
    for (int j = 0; j < kCount; ++j) {
      const Vector damped = hn::Min(hn::Set(d, jobs[j].damper) * load(packs[j]->damper_loss), one);
      const Vector loss = hn::MulAdd(damped, one - load(packs[j]->loss), load(packs[j]->loss));
      radius_squared[j] = hn::NegMulAdd(loss, one + one - loss, one);
      coupling[j] = hn::MulAdd(one - loss, load(packs[j]->chord_squared), loss * loss);
      band[j] = load(packs[j]->band);
      low[j] = load(packs[j]->low);
    }
    for (int frame = 0; frame < frames; ++frame) {
      // The packs that follow these are most likely next, and may have left the cache.
      if (frame < kPrefetchedLines)
        hwy::Prefetch(reinterpret_cast<const Lanes*>(next_packs + frame * sizeof(Lanes)));
      Vector left = hn::Load(d, sums[2 * frame].data());
      Vector right = hn::Load(d, sums[2 * frame + 1].data());
#pragma GCC unroll 4
      for (int j = 0; j < kCount; ++j) {
        low[j] = hn::MulAdd(coupling[j], band[j], low[j]);
        if constexpr (kDriven) {
          band[j] = hn::MulAdd(radius_squared[j], band[j], hn::Set(d, inputs[j][frame])) - low[j];
        } else {
          band[j] = hn::MulSub(radius_squared[j], band[j], low[j]);
        }
        left = hn::MulAdd(load(packs[j]->left_low), low[j], left);
        right = hn::MulAdd(load(packs[j]->right_low), low[j], right);
        left = hn::MulAdd(load(packs[j]->left_band), band[j], left);
        right = hn::MulAdd(load(packs[j]->right_band), band[j], right);
      }
      hn::Store(left, d, sums[2 * frame].data());
      hn::Store(right, d, sums[2 * frame + 1].data());
    }
    for (int j = 0; j < kCount; ++j) {
      hn::Store(band[j], d, jobs[j].pack->band.data() + lane);
      hn::Store(low[j], d, jobs[j].pack->low.data() + lane);
    }
  }
}

template <bool kDriven>
void run_some_resonators(const ResonatorMix::Job* jobs, int count, Lanes* sums, int frames) {
  static_assert(ResonatorMix::kJobsInFlight == 4);
  if (count == 4) run_resonators<4, kDriven>(jobs, sums, frames);
  if (count == 3) run_resonators<3, kDriven>(jobs, sums, frames);
  if (count == 2) run_resonators<2, kDriven>(jobs, sums, frames);
  if (count == 1) run_resonators<1, kDriven>(jobs, sums, frames);
}

void run_resonator_jobs(const ResonatorMix::Job* jobs, int count, Lanes* sums, int frames) {
  if (jobs[0].input != nullptr) {
    run_some_resonators<true>(jobs, count, sums, frames);
  } else {
    run_some_resonators<false>(jobs, count, sums, frames);
  }
}

void drain_resonator_sums(Lanes* HWY_RESTRICT sums, float* left, float* right, int frames) {
  const hn::CappedTag<float, kLanes> d;
  for (int frame = 0; frame < frames; ++frame) {
    left[frame] += hn::GetLane(hn::SumOfLanes(d, hn::Load(d, sums[2 * frame].data())));
    right[frame] += hn::GetLane(hn::SumOfLanes(d, hn::Load(d, sums[2 * frame + 1].data())));
    hn::Store(hn::Zero(d), d, sums[2 * frame].data());
    hn::Store(hn::Zero(d), d, sums[2 * frame + 1].data());
  }
}

}  // namespace aliquot::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aliquot {

HWY_EXPORT(run_resonator_jobs);
HWY_EXPORT(drain_resonator_sums);

void ResonatorMix::add(std::span<ResonatorPack> packs, const float* input, float damper,
                       int frames) noexcept {
  Queue& queue = input != nullptr ? driven_ : ringing_;
  for (ResonatorPack& pack : packs) {
    queue.jobs[queue.count++] = {&pack, input, damper};
    if (queue.count == kJobsInFlight) run(queue, frames);
  }
}

void ResonatorMix::finish(float* left, float* right, int frames) noexcept {
  run(driven_, frames);
  run(ringing_, frames);
  if (has_sums_) HWY_DYNAMIC_DISPATCH(drain_resonator_sums)(sums_.data(), left, right, frames);
  has_sums_ = false;
}

void ResonatorMix::run(Queue& queue, int frames) noexcept {
  if (queue.count == 0) return;
  HWY_DYNAMIC_DISPATCH(run_resonator_jobs)(queue.jobs.data(), queue.count, sums_.data(), frames);
  queue.count = 0;
  has_sums_ = true;
}

}  // namespace aliquot
#endif
