#include "engine/guitar/coupled_strings.h"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

namespace aliquot {
namespace {

constexpr int kTapsAhead = 2;  // How many of the interpolator's taps are newer than the point that it reads.
constexpr double kContactS = 0.012;
constexpr double kShortestDelay = kTapsAhead + 1;

double unbounded_delay_samples(const StopModel& stop, float semitones) noexcept {
  const auto& filter_delays = stop.filter_delay_samples;
  const float place = semitones + kDeepestBendSemitones;
  const int below = std::min(static_cast<int>(place), static_cast<int>(filter_delays.size()) - 2);
  const double filter_delay =
      std::lerp(filter_delays[below], filter_delays[below + 1], place - static_cast<float>(below));
  return stop.loop.delay_samples + kTwoPi / stop.loop.omega * (std::exp2(-semitones / 12.0) - 1) -
         (filter_delay - filter_delays[kDeepestBendSemitones]);
}

int line_length(const StopModel& stop) noexcept {
  return static_cast<int>(unbounded_delay_samples(stop, -kDeepestBendSemitones) + stop.split_samples) + 16;
}

void load_filters(const WaveguideModel& loop, double fraction_samples, WaveguidePack& pack,
                  int lane) noexcept {
  pack.fraction_coefficient[lane] = static_cast<float>((1 - fraction_samples) / (1 + fraction_samples));
  pack.gain[lane] = loop.gain;
  pack.damper_smoothing[lane] = loop.damper_smoothing;
  pack.damper_gain[lane] = pack.damper_gain_target[lane] = 1;
  for (Lanes* state : {&pack.fraction_input, &pack.fraction_output, &pack.damper_low, &pack.damper_cut,
                       &pack.damper_cut_target})
    (*state)[lane] = 0;
  for (std::size_t i = 0; i < pack.loss.size(); ++i) {
    const auto [coupling, loss, direct, band_gain, low_gain] =
        i < loop.loss.size() ? loop.loss[i] : LoopSection{};
    WaveguidePack::LossLanes& to = pack.loss[i];
    std::tie(to.coupling[lane], to.loss[lane], to.direct[lane], to.band_gain[lane], to.low_gain[lane]) =
        std::tie(coupling, loss, direct, band_gain, low_gain);
    to.band[lane] = to.low[lane] = 0;
  }
  for (std::size_t i = 0; i < pack.dispersion.size(); ++i) {
    const LoopSection section =
        i < loop.dispersion.size() ? LoopSection::from_allpass(loop.dispersion[i]) : LoopSection{};
    WaveguidePack::AllpassLanes& to = pack.dispersion[i];
    to.coupling[lane] = section.coupling;
    to.loss[lane] = section.loss;
    to.band[lane] = to.low[lane] = 0;
  }
}

}  // namespace

void CoupledStrings::Reader::place(double delay_samples) noexcept {
  whole_samples = static_cast<int>(delay_samples);
  fraction = static_cast<float>(delay_samples - whole_samples);
  for (int tap = 0; tap < kTaps; ++tap) {
    float above = 1, below = 1;
    for (int other = 0; other < kTaps; ++other) {
      above *= other == tap ? 1 : fraction + static_cast<float>(kTapsAhead - other);
      below *= other == tap ? 1 : static_cast<float>(tap - other);
    }
    taps[kTaps - 1 - tap] = above / below;  // Oldest first, as the line is read.
  }
}

CoupledStrings::CoupledStrings(const GuitarModel& model)
    : model_(model),
      contact_step_(static_cast<float>(kTickFrames / (kContactS * model.rate_hz))),
      lanes_(waveguide_pack_lanes()),
      groups_(2 * kGuitarVoices / lanes_),
      bridge_(model.bridge) {
  std::size_t most_sections = 0;
  int longest_line = 0;
  for (const StopModel& stop : model.stops) {
    most_sections = std::max(most_sections, stop.loop.dispersion.size());
    longest_line = std::max(longest_line, line_length(stop));
  }
  for (Group& group : groups_) group.pack.dispersion.resize(most_sections);
  for (Loop& loop : loops_)
    for (Polarisation& polarisation : loop.polarisations) polarisation.line = BlockDelay(longest_line);
}

void CoupledStrings::start(int voice, const StopModel& stop, float semitones) noexcept {
  Loop& loop = loops_[voice];
  loop.stop = &stop;
  loop.peak = loop.contact_progress = 0;
  loop.contact_target = 1;
  loop.contact = {};
  for (int side = 0; side < 2; ++side) {
    Polarisation& polarisation = loop.polarisations[side];
    const double extra_samples = side * stop.split_samples;
    polarisation.line.reset(line_length(stop));
    polarisation.extra_samples = static_cast<int>(extra_samples);
    load_filters(stop.loop, stop.loop.fraction_samples + extra_samples - polarisation.extra_samples,
                 group_of(voice, side).pack, lane_of(voice, side));
  }
  bend(voice, semitones);
  loop.from = loop.to;
  regroup();
}

void CoupledStrings::stop(int voice) noexcept {
  if (std::exchange(loops_[voice].stop, nullptr) == nullptr) return;
  for (int side = 0; side < 2; ++side) group_of(voice, side).pack.gain[lane_of(voice, side)] = 0;
  regroup();
}

void CoupledStrings::reset() noexcept {
  for (int voice = 0; voice < kGuitarVoices; ++voice) stop(voice);
  bridge_.reset();
}

void CoupledStrings::tick() noexcept {
  bool has_moved = false;
  for (Loop& loop : loops_) {
    if (loop.stop == nullptr || (loop.contact.step == 0 && loop.contact_progress == loop.contact_target))
      continue;
    const float start = smooth_step(loop.contact_progress);
    loop.contact_progress = std::clamp(loop.contact_target, loop.contact_progress - contact_step_,
                                       loop.contact_progress + contact_step_);
    loop.contact = {start, (smooth_step(loop.contact_progress) - start) / kTickFrames, 0};
    has_moved = true;
  }
  if (has_moved) regroup();
}

void CoupledStrings::regroup() noexcept {
  for (Group& group : groups_) {
    group.used_lanes = group.pack.loss_sections = group.pack.dispersion_sections = 0;
  }
  BridgeJunction::Symmetric load{};
  for (int voice = 0; voice < kGuitarVoices; ++voice) {
    const StopModel* stop = loops_[voice].stop;
    if (stop == nullptr) continue;
    for (int side = 0; side < 2; ++side) {
      Group& group = group_of(voice, side);
      group.used_lanes = lane_of(voice, side) + 1;
      group.pack.loss_sections = std::max(group.pack.loss_sections, static_cast<int>(stop->loop.loss.size()));
      group.pack.dispersion_sections =
          std::max(group.pack.dispersion_sections, static_cast<int>(stop->loop.dispersion.size()));
    }
    const GuitarStringModel& string = model_.strings[stop->string];
    const float contact = loops_[voice].contact[kTickFrames / 2];
    float term =
        coupling_ * string.impedance_kg_s * contact * contact * (1 + kAlongCoupling * kAlongCoupling);
    for (float& sum : load) sum += std::exchange(term, term * string.bridge_position);
  }
  bridge_.set_load(load);
}

float CoupledStrings::bend(int voice, float semitones) noexcept {
  Loop& loop = loops_[voice];
  semitones = std::clamp<float>(semitones, -kDeepestBendSemitones, kHighestBendSemitones);
  double delay_samples = unbounded_delay_samples(*loop.stop, semitones);
  if (delay_samples < kShortestDelay) {  // The filters take up the rest of the period.
    const double period_samples = kTwoPi / loop.stop->loop.omega * std::exp2(-semitones / 12.0);
    semitones -= static_cast<float>(12 * std::log2(1 + (kShortestDelay - delay_samples) / period_samples));
    delay_samples = kShortestDelay;
  }
  loop.to.place(delay_samples);
  loop.period_samples = kTwoPi / loop.stop->loop.omega * std::exp2(-semitones / 12.0);
  return semitones;
}

void CoupledStrings::set_damper(int voice, float amount) noexcept {
  const WaveguideModel& loop = loops_[voice].stop->loop;
  const float gain = std::exp(-amount * loop.damper_nepers),
              cut = -std::expm1(-amount * loop.damper_treble_nepers);
  for (int side = 0; side < 2; ++side) {
    WaveguidePack& pack = group_of(voice, side).pack;
    pack.damper_gain_target[lane_of(voice, side)] = gain;
    pack.damper_cut_target[lane_of(voice, side)] = cut;
  }
}

float CoupledStrings::take_peak(int voice) noexcept { return std::exchange(loops_[voice].peak, 0); }

void CoupledStrings::process(const std::array<PluckForce, kGuitarVoices>& forces, float* left, float* right,
                             int tick_phase, int frames) noexcept {
  std::array<ChannelBuses::Bus, kGuitarVoices> outputs;
  outputs.fill({.left = left, .right = right});
  process(forces, outputs, tick_phase, frames);
}

void CoupledStrings::process(const std::array<PluckForce, kGuitarVoices>& forces,
                             const std::array<ChannelBuses::Bus, kGuitarVoices>& outputs, int tick_phase,
                             int frames) noexcept {
  // A wave cannot be read before it has been written, which limits each run to the shortest line.
  int step = kTickFrames;
  for (const Loop& loop : loops_)
    if (loop.stop != nullptr)
      step = std::min({step, loop.from.whole_samples - kTapsAhead, loop.to.whole_samples - kTapsAhead});
  for (int first = 0; first < frames; first += step) {
    const int count = std::min(step, frames - first);
    for (int voice = 0; voice < kGuitarVoices; ++voice)
      if (loops_[voice].stop != nullptr) read_lines(voice, tick_phase + first, count);
    for (int group = 0; group < std::ssize(groups_); ++group)
      if (groups_[group].used_lanes > 0) filter(group, count);
    motion_ = {};
    for (int voice = 0; voice < kGuitarVoices; ++voice)
      if (loops_[voice].stop != nullptr) arrive(voice, tick_phase + first, count);
    bridge_.process(motion_, count);
    for (int voice = 0; voice < kGuitarVoices; ++voice) {
      if (loops_[voice].stop == nullptr) continue;
      PluckForce force = forces[voice];
      if (force[0] != nullptr) force = {force[0] + first, force[1] + first};
      reflect(loops_[voice], force, tick_phase + first, outputs[voice].left + first,
              outputs[voice].right + first, count);
    }
  }
  if (tick_phase + frames == kTickFrames)
    for (Loop& loop : loops_) loop.from = loop.to;
}

// A changing length crossfades between two places on the line. For the fraction of a sample that a
// bend moves in a tick this is a glide, and for a hammer-on it is a jump without a click.
void CoupledStrings::read_lines(int voice, int tick_phase, int frames) noexcept {
  Loop& loop = loops_[voice];
  for (int side = 0; side < 2; ++side) {
    Polarisation& polarisation = loop.polarisations[side];
    const auto read = [&](const Reader& reader, float* __restrict wave) {
      constexpr int kTapsBehind = kTaps - 1 - kTapsAhead;
      const float* line =
          polarisation.line.read(reader.whole_samples + polarisation.extra_samples + kTapsBehind);
      if (reader.fraction == 0) return line + kTapsBehind;
      interpolate_line(reader.taps, line, wave, frames);
      return static_cast<const float*>(wave);
    };
    float* const wave = polarisation.wave.data();
    polarisation.exit = read(loop.to, wave);
    if (loop.from == loop.to) continue;
    alignas(64) std::array<float, kTickFrames> former;
    crossfade_lines(read(loop.from, former.data()), polarisation.exit,
                    {0, 1.0F / kTickFrames, tick_phase + 1}, wave, frames);
    polarisation.exit = wave;
  }
}

// A lane whose voice is free has no gain, so whatever it is given comes back as silence.
void CoupledStrings::filter(int index, int frames) noexcept {
  WaveguideRows rows;
  for (int lane = 0; lane < lanes_; ++lane) {
    const int row = index * lanes_ + lane;
    Polarisation& polarisation = loops_[row / 2].polarisations[row % 2];
    rows.entrances[lane] = polarisation.wave.data();
    rows.exits[lane] = loops_[row / 2].stop != nullptr ? polarisation.exit : rows.entrances[lane];
  }
  settle_dampers(groups_[index].pack, groups_[index].used_lanes);
  run_waveguide_pack(groups_[index].pack, rows, 0, frames, frames);
}

StringAtBridge CoupledStrings::at_bridge(const Loop& loop, int tick_phase) const noexcept {
  return {.along = loop.polarisations[0].wave.data(),
          .across = loop.polarisations[1].wave.data(),
          .contact = {loop.contact.start, loop.contact.step, tick_phase},
          .position = model_.strings[loop.stop->string].bridge_position};
}

void CoupledStrings::arrive(int voice, int tick_phase, int frames) noexcept {
  push_bridge(at_bridge(loops_[voice], tick_phase), motion_, frames);
}

void CoupledStrings::reflect(Loop& loop, PluckForce force, int tick_phase, float* left, float* right,
                             int frames) noexcept {
  const Reflection reflection{
      .impedance_kg_s = coupling_ * model_.strings[loop.stop->string].impedance_kg_s,
      .force = force,
      .entrances = {loop.polarisations[0].line.entrance(), loop.polarisations[1].line.entrance()},
      .left_gain = loop.stop->left_gain,
      .right_gain = loop.stop->right_gain,
      .left = left,
      .right = right};
  loop.peak = std::max(loop.peak, leave_bridge(at_bridge(loop, tick_phase), motion_, reflection, frames));
  loop.force_clock.advance(force[0] != nullptr, frames);
  for (Polarisation& polarisation : loop.polarisations) {
    if (polarisation.guide) polarisation.guide->steer(polarisation.line.entrance(), frames);
    polarisation.line.advance(frames);
  }
}

}  // namespace aliquot
