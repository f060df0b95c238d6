// How ringing strings carry on after a change of voicing.

#include <algorithm>

#include "engine/guitar/coupled_strings.h"

namespace aliquot {

LoopPast CoupledStrings::Loop::recent_past(int side) const noexcept {
  const BlockDelay& line = polarisations[side].line;
  return {line.ring(), line.position(), period_samples, stop->loop.note_level,
          force_clock.unforced_samples()};
}

bool CoupledStrings::can_hand_over(int voice, const StopModel& stop, GuideBudget& budget) const noexcept {
  const Loop& loop = loops_[voice];
  const double period_samples = loop.period_samples * loop.stop->loop.omega / stop.loop.omega;
  return budget.admit(loop.recent_past(0), period_samples) &&
         budget.admit(loop.recent_past(1), period_samples);
}

// All strings are guided at once, so that the new bridge's state matches their motion.
void CoupledStrings::take_over(const CoupledStrings& other) noexcept {
  int frames_left = 0;
  for (int voice = 0; voice < kGuitarVoices; ++voice) {
    Loop& loop = loops_[voice];
    const Loop& theirs = other.loops_[voice];
    if (loop.stop == nullptr) continue;
    loop.contact_progress = theirs.contact_progress;
    loop.contact_target = theirs.contact_target;
    loop.contact = {smooth_step(loop.contact_progress), 0, 0};
    for (int side = 0; side < 2; ++side) {
      const LoopGuide& guide = loop.polarisations[side].guide.emplace(
          theirs.recent_past(side), loop.period_samples, loop.stop->loop.note_level);
      frames_left = std::max(frames_left, guide.frames());
    }
  }
  for (Loop& loop : loops_) {
    for (Polarisation& polarisation : loop.polarisations)
      if (polarisation.guide) polarisation.guide->start(frames_left);
  }
  for (Group& group : groups_) {
    group.pack.damper_gain = group.pack.damper_gain_target;
    group.pack.damper_cut = group.pack.damper_cut_target;
  }
  regroup();

  std::array<float, kTickFrames> unheard_left{}, unheard_right{};
  for (; frames_left > 0; frames_left -= kTickFrames)
    process({}, unheard_left.data(), unheard_right.data(), 0, std::min(frames_left, kTickFrames));

  for (int voice = 0; voice < kGuitarVoices; ++voice) {
    loops_[voice].force_clock = other.loops_[voice].force_clock;
    for (Polarisation& polarisation : loops_[voice].polarisations) polarisation.guide.reset();
  }
}

}  // namespace aliquot
