#include "engine/guitar/bridge_junction.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/guitar/bridge_junction.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "engine/dsp/fours.h"

HWY_BEFORE_NAMESPACE();
namespace aliquot::HWY_NAMESPACE {

HWY_INLINE std::array<float, 2> sums_of_both(Floats a, Floats b) {
#if HWY_TARGET == HWY_SCALAR
  return {hn::GetLane(a), hn::GetLane(b)};
#else
  const FloatTag d;
  const auto pairs = sum_of_fours(d, hn::InterleaveLower(d, a, b) + hn::InterleaveUpper(d, a, b));
  const auto sums = pairs + hn::Shuffle1032(pairs);
  return {hn::GetLane(sums), hn::GetLane(hn::Shuffle2301(sums))};
#endif
}

// With W arriving, the force is F = 2 W - load v and the velocity is v = direct F + ringing. The modes are
// summed a sample early, as if F were 0, and `delayed` makes up for it. So no sample waits for the sum of the
// last.
void run_junction(BridgeJunction::State& state, BridgeJunction::Motion& motion, int frames) {
  const FloatTag d;
  const auto direct = state.direct, delayed = state.delayed, load = state.load;
  const auto solver = state.solver;
  const std::span packs(state.packs);

  // Only the ringing's share of the force has to be found a sample at a time.
  const std::array<float, 4> yield{
      load[0] * solver[0] + load[1] * solver[2], load[0] * solver[1] + load[1] * solver[3],
      load[1] * solver[0] + load[2] * solver[2], load[1] * solver[1] + load[2] * solver[3]};
  alignas(64) BridgeJunction::Motion forces, free;
  for (int t = 0; t < frames; ++t) {
    const float push = 2 * motion[0][t], twist = 2 * motion[1][t];
    free[0][t] = direct[0] * push + direct[1] * twist;
    free[1][t] = direct[1] * push + direct[2] * twist;
    forces[0][t] = push - yield[0] * free[0][t] - yield[1] * free[1][t];
    forces[1][t] = twist - yield[2] * free[0][t] - yield[3] * free[1][t];
  }
  auto [ringing_heave, ringing_rock] = state.ringing;
  for (int t = 0; t < frames; ++t) {
    motion[0][t] = ringing_heave;
    motion[1][t] = ringing_rock;
    const float force = forces[0][t] - yield[0] * ringing_heave - yield[1] * ringing_rock,
                moment = forces[1][t] - yield[2] * ringing_heave - yield[3] * ringing_rock;
    auto heaves = hn::Zero(d), rocks = hn::Zero(d);
    for (BridgeJunction::Pack& pack : packs) {
      for (int i = 0; i < kLanes; i += kFloats) {
        const auto ringing = hn::Load(d, &pack.ringing[i]), pull = hn::Load(d, &pack.pull[i]),
                   carry = hn::Load(d, &pack.carry[i]);
        const auto undriven = hn::MulSub(carry, ringing, ringing + pull);
        heaves = hn::MulAdd(hn::Load(d, &pack.heave[i]), undriven, heaves);
        rocks = hn::MulAdd(hn::Load(d, &pack.rock[i]), undriven, rocks);
        const auto drive = hn::MulAdd(hn::Load(d, &pack.heave_drive[i]), hn::Set(d, force),
                                      hn::Load(d, &pack.rock_drive[i]) * hn::Set(d, moment));
        hn::Store(hn::MulAdd(carry, drive, undriven), d, &pack.ringing[i]);
        hn::Store(hn::MulAdd(hn::Load(d, &pack.stiffness[i]), ringing + drive, pull), d, &pack.pull[i]);
      }
    }
    const auto [heave, rock] = sums_of_both(heaves, rocks);
    ringing_heave = heave + (delayed[0] * force + delayed[1] * moment);
    ringing_rock = rock + (delayed[1] * force + delayed[2] * moment);
  }
  state.ringing = {ringing_heave, ringing_rock};
  for (int t = 0; t < frames; ++t) {
    const float heave = free[0][t] + motion[0][t], rock = free[1][t] + motion[1][t];
    motion[0][t] = solver[0] * heave + solver[1] * rock;
    motion[1][t] = solver[2] * heave + solver[3] * rock;
  }
}

}  // namespace aliquot::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aliquot {

HWY_EXPORT(run_junction);

BridgeJunction::BridgeJunction(const BridgeModel& model) {
  state_.packs.resize((model.modes.size() + kLanes - 1) / kLanes);
  state_.direct[0] = static_cast<float>(model.conductance);
  for (std::size_t i = 0; i < model.modes.size(); ++i) {
    const JunctionMode& mode = model.modes[i];
    Pack& pack = state_.packs[i / kLanes];
    const std::size_t lane = i % kLanes;
    const double scale = 1 / (1 + mode.corner * (mode.corner + mode.damping));
    const double drive = mode.corner * scale, carry = 2 * scale * (1 - mode.corner * mode.corner);
    pack.heave[lane] = static_cast<float>(mode.heave);
    pack.rock[lane] = static_cast<float>(mode.rock);
    pack.heave_drive[lane] = static_cast<float>(drive * mode.heave);
    pack.rock_drive[lane] = static_cast<float>(drive * mode.rock);
    pack.carry[lane] = static_cast<float>(carry);
    pack.stiffness[lane] = static_cast<float>(4 * mode.corner * drive);
    const std::array shapes{mode.heave * mode.heave, mode.heave * mode.rock, mode.rock * mode.rock};
    for (std::size_t term = 0; term < shapes.size(); ++term) {
      state_.direct[term] += static_cast<float>(drive * shapes[term]);
      state_.delayed[term] += static_cast<float>(carry * drive * shapes[term]);
    }
  }
}

void BridgeJunction::reset() noexcept {
  for (Pack& pack : state_.packs) pack.ringing = pack.pull = {};
  state_.ringing = {};
}

void BridgeJunction::set_load(const Symmetric& impedance) noexcept {
  state_.load = impedance;
  const auto product = [&](int row, int column) {
    return 1.0 * state_.direct[row] * impedance[column] +
           1.0 * state_.direct[row + 1] * impedance[column + 1];
  };
  const double a = 1 + product(0, 0), b = product(0, 1), c = product(1, 0), e = 1 + product(1, 1);
  const auto over_determinant = [&](double term) { return static_cast<float>(term / (a * e - b * c)); };
  state_.solver = {over_determinant(e), over_determinant(-b), over_determinant(-c), over_determinant(a)};
}

void BridgeJunction::process(Motion& motion, int frames) noexcept {
  HWY_DYNAMIC_DISPATCH(run_junction)(state_, motion, frames);
}

}  // namespace aliquot
#endif
