#include "engine/piano/blow_bank.h"

#include <algorithm>

#include "engine/dsp/resonator_bank.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/piano/blow_bank.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

// This must come after highway.h.
#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace aliquot::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<float, kLanes>;
using Vector = hn::Vec<Tag>;
using Forces = std::array<Lanes, kTickFrames>;

// Spare lanes repeat the last job, so that they cannot overflow or turn denormal.
template <typename Field>
HWY_INLINE Vector gather(std::span<const BlowBank::Job> jobs, Field field) {
  Lanes values;
  for (std::size_t lane = 0; lane < jobs.size(); ++lane) values[lane] = static_cast<float>(field(jobs[lane]));
  std::fill(values.begin() + std::ssize(jobs), values.end(), values[jobs.size() - 1]);
  return hn::Load(Tag(), values.data());
}

template <typename Field>
HWY_INLINE void scatter(Vector vector, std::span<const BlowBank::Job> jobs, Field field) {
  Lanes values;
  hn::Store(vector, Tag(), values.data());
  for (std::size_t lane = 0; lane < jobs.size(); ++lane) field(jobs[lane]) = values[lane];
}

// Follows Hammer::process(), but takes the force from the felt's tangent: in `float`, the difference
// of two compressions is too noisy.
void run_hammers(std::span<const BlowBank::Job> jobs, Forces& forces, int frames) {
  const Tag d;
  const auto field = [](double Hammer::State::*member) {
    return [member](const BlowBank::Job& job) -> double& { return job.hammer->*member; };
  };
  using State = Hammer::State;
  const Vector zero = hn::Zero(d), one = hn::Set(d, 1.0F);
  const Vector step_s = gather(jobs, field(&State::step_s)), mass_kg = gather(jobs, field(&State::mass_kg));
  const Vector yield = gather(jobs, field(&State::yield_mm_per_n)),
               felt = gather(jobs, field(&State::felt_force_n));
  const Vector exponent = gather(jobs, field(&State::felt_exponent));
  const Vector mm_per_speed = step_s * hn::Set(d, 1000.0F), speed_per_impulse = one / mass_kg;
  Vector speed = gather(jobs, field(&State::speed_m_s)),
         compression = gather(jobs, field(&State::compression_mm));
  Vector last_change = gather(jobs, field(&State::last_change_mm)),
         change_before = gather(jobs, field(&State::change_before_mm));
  Vector peak = gather(jobs, field(&State::peak_force_n)),
         frames_left = gather(jobs, field(&State::frames_left));

  int frame = 0;
  for (; frame < frames && !hn::AllFalse(d, frames_left > zero); ++frame) {
    Vector free = hn::MulAdd(speed, mm_per_speed, compression);
    const auto touching = hn::And(frames_left > zero, free > hn::Set(d, 1e-12F));
    free = hn::IfThenElse(touching, free, one);
    const Vector predicted = compression + last_change + last_change - change_before;
    Vector guess = hn::IfThenElse(hn::And(predicted > zero, predicted < free), predicted, free), force = zero;
    auto unsettled = touching;
    for (int iteration = 0; iteration < Hammer::kMaxIterations && !hn::AllFalse(d, unsettled); ++iteration) {
      const Vector secant = felt * hn::Exp(d, (exponent - one) * hn::Log(d, guess)),
                   stiffness = yield * secant;
      const Vector error = hn::MulAdd(guess, stiffness, guess - free) / hn::MulAdd(exponent, stiffness, one);
      force = hn::IfThenElse(unsettled, hn::Max(zero, secant * hn::NegMulAdd(exponent, error, guess)), force);
      guess = hn::IfThenElse(unsettled, hn::Max(guess - error, hn::Set(d, 1e-20F)), guess);
      unsettled = hn::And(unsettled, hn::Abs(error) >= guess * hn::Set(d, Hammer::kTolerance));
    }
    change_before = last_change;
    last_change = guess - compression;
    compression = guess;
    speed = hn::NegMulAdd(force * step_s, speed_per_impulse, speed);
    peak = hn::Max(peak, force);
    const auto goes_on = hn::And(touching, force >= peak * hn::Set(d, Hammer::kNegligibleForceShare));
    frames_left = hn::IfThenElseZero(goes_on, frames_left - one);
    hn::Store(force * step_s, d, forces[frame].data());
  }
  for (; frame < frames; ++frame) hn::Store(zero, d, forces[frame].data());
  scatter(speed, jobs, field(&State::speed_m_s));
  scatter(compression, jobs, field(&State::compression_mm));
  scatter(last_change, jobs, field(&State::last_change_mm));
  scatter(change_before, jobs, field(&State::change_before_mm));
  scatter(peak, jobs, field(&State::peak_force_n));
  scatter(frames_left, jobs, field(&State::frames_left));
}

void run_shelves(std::span<const BlowBank::Job> jobs, Forces& forces, int frames) {
  const Tag d;
  using Shelf = TouchFilter::Shelf;
  constexpr std::size_t kShelves = kTouchBands - 1;
  const auto field = [](std::size_t index, float Shelf::*member) {
    return [index, member](const BlowBank::Job& job) -> float& { return job.touch->shelves[index].*member; };
  };
  Vector g[kShelves], scale[kShelves], high_gain[kShelves], band_gain[kShelves], band_state[kShelves],
      low_state[kShelves];
  for (std::size_t i = 0; i < kShelves; ++i) {
    g[i] = gather(jobs, field(i, &Shelf::g));
    scale[i] = gather(jobs, field(i, &Shelf::scale));
    high_gain[i] = gather(jobs, field(i, &Shelf::high_gain));
    band_gain[i] = gather(jobs, field(i, &Shelf::band_gain));
    band_state[i] = gather(jobs, field(i, &Shelf::band_state));
    low_state[i] = gather(jobs, field(i, &Shelf::low_state));
  }
  const Vector gain = gather(jobs, [](const BlowBank::Job& job) { return job.touch->gain; });
  for (int frame = 0; frame < frames; ++frame) {
    Vector value = hn::Load(d, forces[frame].data()) * gain;
    for (std::size_t i = 0; i < kShelves; ++i) {
      const Vector high =
          (value - hn::MulAdd(g[i] + hn::Set(d, TouchFilter::kDamping), band_state[i], low_state[i])) *
          scale[i];
      const Vector band = hn::MulAdd(g[i], high, band_state[i]), low = hn::MulAdd(g[i], band, low_state[i]);
      band_state[i] = hn::MulAdd(g[i], high, band);
      low_state[i] = hn::MulAdd(g[i], band, low);
      value = hn::MulAdd(band_gain[i], band, high_gain[i] * high) + low;
    }
    hn::Store(value, d, forces[frame].data());
  }
  for (std::size_t i = 0; i < kShelves; ++i) {
    scatter(band_state[i], jobs, field(i, &Shelf::band_state));
    scatter(low_state[i], jobs, field(i, &Shelf::low_state));
  }
}

void run_blows(const BlowBank::Job* all_jobs, std::size_t count, int frames) {
  const std::size_t lanes = hn::Lanes(Tag());
  Forces forces;
  for (std::size_t first = 0; first < count; first += lanes) {
    const std::span jobs(all_jobs + first, std::min(lanes, count - first));
    run_hammers(jobs, forces, frames);
    run_shelves(jobs, forces, frames);
    for (std::size_t lane = 0; lane < jobs.size(); ++lane) {
      float* force = jobs[lane].force;
      for (int frame = 0; frame < frames; ++frame) force[frame] = forces[frame][lane];
    }
  }
}

}  // namespace aliquot::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aliquot {

HWY_EXPORT(run_blows);

void BlowBank::run(int frames) noexcept {
  if (count_ > 0) HWY_DYNAMIC_DISPATCH(run_blows)(jobs_.data(), static_cast<std::size_t>(count_), frames);
  count_ = 0;
}

}  // namespace aliquot
#endif
