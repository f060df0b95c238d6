#include "engine/guitar/bridge_junction.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/guitar/bridge_junction.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace aliquot::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// With W arriving, the force is F = 2 W - load v and the velocity is v = direct F + ringing.
void run_junction(BridgeJunction::State& state, BridgeJunction::Motion& motion, int frames) {
  const hn::CappedTag<float, kLanes> d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  const auto direct = state.direct, load = state.load;
  const auto solver = state.solver;
  for (int t = 0; t < frames; ++t) {
    auto heaves = hn::Zero(d), rocks = hn::Zero(d);
    for (const BridgeJunction::Pack& pack : state.packs) {
      for (int i = 0; i < kLanes; i += lanes) {
        const auto ringing = hn::Load(d, &pack.scale[i]) * hn::NegMulAdd(hn::Load(d, &pack.corner[i]),
                                                                         hn::Load(d, &pack.low[i]),
                                                                         hn::Load(d, &pack.band[i]));
        heaves = hn::MulAdd(hn::Load(d, &pack.heave[i]), ringing, heaves);
        rocks = hn::MulAdd(hn::Load(d, &pack.rock[i]), ringing, rocks);
      }
    }
    const float push = 2 * motion[0][t], twist = 2 * motion[1][t];
    const float free_heave = direct[0] * push + direct[1] * twist + hn::GetLane(hn::SumOfLanes(d, heaves));
    const float free_rock = direct[1] * push + direct[2] * twist + hn::GetLane(hn::SumOfLanes(d, rocks));
    const float heave = motion[0][t] = solver[0] * free_heave + solver[1] * free_rock;
    const float rock = motion[1][t] = solver[2] * free_heave + solver[3] * free_rock;
    const auto force = hn::Set(d, push - load[0] * heave - load[1] * rock);
    const auto moment = hn::Set(d, twist - load[1] * heave - load[2] * rock);
    for (BridgeJunction::Pack& pack : state.packs) {
      for (int i = 0; i < kLanes; i += lanes) {
        const auto corner = hn::Load(d, &pack.corner[i]), band = hn::Load(d, &pack.band[i]),
                   low = hn::Load(d, &pack.low[i]);
        const auto drive = hn::MulAdd(hn::Load(d, &pack.heave[i]), force,
                                      hn::MulSub(hn::Load(d, &pack.rock[i]), moment, low));
        const auto velocity = hn::Load(d, &pack.scale[i]) * hn::MulAdd(corner, drive, band);
        hn::Store(velocity + velocity - band, d, &pack.band[i]);
        hn::Store(hn::MulAdd(corner + corner, velocity, low), d, &pack.low[i]);
      }
    }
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
    pack.corner[lane] = static_cast<float>(mode.corner);
    pack.scale[lane] = static_cast<float>(scale);
    pack.heave[lane] = static_cast<float>(mode.heave);
    pack.rock[lane] = static_cast<float>(mode.rock);
    state_.direct[0] += static_cast<float>(mode.corner * scale * mode.heave * mode.heave);
    state_.direct[1] += static_cast<float>(mode.corner * scale * mode.heave * mode.rock);
    state_.direct[2] += static_cast<float>(mode.corner * scale * mode.rock * mode.rock);
  }
}

void BridgeJunction::reset() noexcept {
  for (Pack& pack : state_.packs) pack.band = pack.low = {};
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
