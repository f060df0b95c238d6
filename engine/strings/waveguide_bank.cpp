#include "engine/strings/waveguide_bank.h"

#include <algorithm>
#include <functional>
#include <numeric>

#include "engine/dsp/transpose.h"

namespace aliquot {

WaveguideBank::WaveguideBank(std::vector<WaveguideModel> models)
    : stiffest_first_(models.size()),
      awake_(models.size()),
      awake_after_take_over_(models.size()),
      places_(models.size()),
      lanes_(waveguide_pack_lanes()) {
  strings_.reserve(models.size());
  for (WaveguideModel& model : models) strings_.emplace_back(std::move(model));
  const auto sections = [this](int index) { return strings_[index].dispersion_.size(); };
  std::iota(stiffest_first_.begin(), stiffest_first_.end(), 0);
  std::ranges::stable_sort(stiffest_first_, std::greater(), sections);
  for (std::size_t first = 0; first < strings_.size(); first += lanes_) {
    groups_.emplace_back().pack.dispersion.resize(sections(stiffest_first_[first]));
  }
  if (!groups_.empty()) groups_apart_.assign((kMostApart + lanes_ - 1) / lanes_, groups_.front());
}

void WaveguideBank::wake(int index) noexcept {
  if (awake_[index]) return;
  awake_[index] = true;
  if (places_[index].group < 0) return unpack();
  --packed_sleepers_;
}

// Packing many strings anew is slow, so a few may sleep in their lanes, where they run on in silence.
void WaveguideBank::sleep(int index) noexcept {
  constexpr int kStringsToASleeper = 8;
  if (!awake_[index]) return;
  awake_[index] = false;
  if (++packed_sleepers_ * kStringsToASleeper > packed_strings_) unpack();
  strings_[index].reset();
  if (const Place place = places_[index]; place.group >= 0)
    load_lane(strings_[index], groups_[place.group].pack, place.lane);
}

void WaveguideBank::bend(int index, double ratio) noexcept {
  unpack();
  strings_[index].bend(ratio);
}

bool WaveguideBank::admit(int index, const WaveguideBank& other, GuideBudget& budget) const noexcept {
  const Waveguide &ours = strings_[index], &theirs = other.strings_[index];
  return !other.awake_[index] || ours.has_loop_of(theirs) ||
         budget.admit(theirs.recent_past(), kTwoPi / ours.omega_);
}

bool WaveguideBank::can_take_over(const WaveguideBank& other, GuideBudget budget) const noexcept {
  return std::ranges::all_of(stiffest_first_, [&](int index) { return admit(index, other, budget); });
}

void WaveguideBank::take_over(const WaveguideBank& other) noexcept { take_over(other, stiffest_first_); }

void WaveguideBank::take_over(const WaveguideBank& other, std::span<const int> indices) noexcept {
  for (const int index : indices) sleep(index);
  unpack();
  // For now only the loops that have changed are awake, to be guided.
  awake_.swap(awake_after_take_over_);
  std::ranges::fill(awake_, false);
  for (const int index : indices) {
    Waveguide& ours = strings_[index];
    const Waveguide& theirs = other.strings_[index];
    if (!other.awake_[index]) continue;
    awake_after_take_over_[index] = true;
    awake_[index] = !ours.has_loop_of(theirs);
    ours.force_clock_ = theirs.force_clock_;
    ours.set_damper(theirs.damper_amount_);
    ours.scalars_ = {.damper_gain = ours.damper_gain_target_, .damper_cut = ours.damper_cut_target_};
    if (!awake_[index]) copy_loop(index, other);
  }
  repack();
  for (Group& group : std::span(groups_).first(groups_in_use_)) guide(group, other);
  unpack();
  awake_.swap(awake_after_take_over_);
}

void WaveguideBank::set_apart(std::span<const int> indices) noexcept {
  groups_apart_in_use_ = 0;
  for (const int index : indices) {
    if (const Place place = places_[index]; place.group >= 0)
      save_lane(groups_[place.group].pack, place.lane, strings_[index]);
    strings_[index].count_force(false, 1);
    pack_next(index, groups_apart_, groups_apart_in_use_);
  }
}

void WaveguideBank::process_apart(int frames) noexcept {
  for (Group& group : std::span(groups_apart_).first(groups_apart_in_use_)) {
    aim_dampers(group);
    run(group, 0, frames);
  }
}

void WaveguideBank::copy_loop(int index, const WaveguideBank& other) noexcept {
  strings_[index].copy_state(other.strings_[index]);
  if (const Place place = other.places_[index]; place.group >= 0)
    save_lane(other.groups_[place.group].pack, place.lane, strings_[index]);
}

void WaveguideBank::guide(Group& group, const WaveguideBank& other) noexcept {
  std::array<LoopGuide, kLanes> guides;
  int frames_left = 0;
  for (int lane = 0; lane < group.size; ++lane) {
    const int index = group.strings[lane];
    guides[lane] = {other.strings_[index].recent_past(), kTwoPi / strings_[index].omega_,
                    strings_[index].model_.note_level};
    frames_left = std::max(frames_left, guides[lane].frames());
  }
  for (LoopGuide& lane_guide : guides) lane_guide.start(frames_left);
  aim_dampers(group);
  for (; frames_left > 0; frames_left -= group.step_frames) {
    const int frames = std::min(group.step_frames, frames_left);
    read_and_filter(group, frames);
    for (int lane = 0; lane < group.size; ++lane) {
      Waveguide& string = strings_[group.strings[lane]];
      float* wave = string.entrance();
      for (int t = 0; t < frames; ++t) wave[t] = waves_[t][lane];
      guides[lane].steer(wave, frames);
      string.advance(frames);
    }
  }
}

void WaveguideBank::load_lane(const Waveguide& string, WaveguidePack& pack, int lane) noexcept {
  const WaveguideModel& model = string.model_;
  pack.fraction_coefficient[lane] = string.fraction_coefficient_;
  pack.fraction_input[lane] = string.scalars_.fraction_input;
  pack.fraction_output[lane] = string.scalars_.fraction_output;
  pack.gain[lane] = model.gain;
  pack.damper_smoothing[lane] = model.damper_smoothing;
  pack.damper_low[lane] = string.scalars_.damper_low;
  pack.damper_gain[lane] = string.scalars_.damper_gain;
  pack.damper_cut[lane] = string.scalars_.damper_cut;
  for (std::size_t i = 0; i < kMaxLossSections; ++i) {
    const LoopSection section = i < model.loss.size() ? model.loss[i] : LoopSection{};
    WaveguidePack::LossLanes& lanes = pack.loss[i];
    lanes.coupling[lane] = section.coupling;
    lanes.loss[lane] = section.loss;
    lanes.direct[lane] = section.direct;
    lanes.band_gain[lane] = section.band_gain;
    lanes.low_gain[lane] = section.low_gain;
    lanes.band[lane] = string.loss_states_[i].band;
    lanes.low[lane] = string.loss_states_[i].low;
  }
  for (std::size_t i = 0; i < string.dispersion_.size(); ++i) {
    WaveguidePack::AllpassLanes& lanes = pack.dispersion[i];
    lanes.coupling[lane] = string.dispersion_[i].coupling;
    lanes.loss[lane] = string.dispersion_[i].loss;
    lanes.band[lane] = string.dispersion_states_[i].band;
    lanes.low[lane] = string.dispersion_states_[i].low;
  }
}

void WaveguideBank::save_lane(const WaveguidePack& pack, int lane, Waveguide& string) noexcept {
  string.scalars_ = {pack.fraction_input[lane], pack.fraction_output[lane], pack.damper_low[lane],
                     pack.damper_gain[lane], pack.damper_cut[lane]};
  for (std::size_t i = 0; i < string.model_.loss.size(); ++i) {
    string.loss_states_[i] = {pack.loss[i].band[lane], pack.loss[i].low[lane]};
  }
  for (std::size_t i = 0; i < string.dispersion_.size(); ++i) {
    string.dispersion_states_[i] = {pack.dispersion[i].band[lane], pack.dispersion[i].low[lane]};
  }
}

void WaveguideBank::unpack() noexcept {
  for (const Group& group : std::span(groups_).first(groups_in_use_)) {
    for (int lane = 0; lane < group.size; ++lane) {
      save_lane(group.pack, lane, strings_[group.strings[lane]]);
      places_[group.strings[lane]] = {};
    }
  }
  groups_in_use_ = packed_strings_ = packed_sleepers_ = 0;
  packed_ = false;
}

void WaveguideBank::pack_next(int index, std::vector<Group>& groups, int& groups_in_use) noexcept {
  if (groups_in_use == 0 || groups[groups_in_use - 1].size == lanes_) {
    Group& empty = groups[groups_in_use++];
    empty.size = empty.pack.loss_sections = empty.pack.dispersion_sections = 0;
    empty.step_frames = kTickFrames;
    empty.pack.gain = {};  // Spare lanes stay silent.
  }
  Group& group = groups[groups_in_use - 1];
  WaveguidePack& pack = group.pack;
  const Waveguide& string = strings_[index];
  while (pack.dispersion_sections < std::ssize(string.dispersion_))
    pack.dispersion[pack.dispersion_sections++] = {};
  pack.loss_sections = std::max(pack.loss_sections, static_cast<int>(string.model_.loss.size()));
  load_lane(string, pack, group.size);
  const int delay = string.delay_samples_;
  group.step_frames = std::min(group.step_frames, delay >= 4 ? delay / 4 * 4 : delay);
  group.strings[group.size++] = index;
}

void WaveguideBank::repack() noexcept {
  for (const int index : stiffest_first_) {
    if (!awake_[index]) continue;
    pack_next(index, groups_, groups_in_use_);
    places_[index] = {.group = groups_in_use_ - 1, .lane = groups_[groups_in_use_ - 1].size - 1};
    ++packed_strings_;
  }
  packed_ = true;
}

void WaveguideBank::aim_dampers(Group& group) const noexcept {
  for (int lane = 0; lane < group.size; ++lane) {
    const Waveguide& string = strings_[group.strings[lane]];
    group.pack.damper_gain_target[lane] = string.damper_gain_target_;
    group.pack.damper_cut_target[lane] = string.damper_cut_target_;
  }
  settle_dampers(group.pack, group.size);
}

void WaveguideBank::process(int frames) noexcept {
  if (!packed_) repack();
  for (Group& group : std::span(groups_).first(groups_in_use_)) {
    aim_dampers(group);
    run(group, 0, frames);
  }
}

void WaveguideBank::read_and_filter(Group& group, int frames) noexcept {
  std::array<const float*, kLanes> rows;
  for (int lane = 0; lane < group.size; ++lane) rows[lane] = strings_[group.strings[lane]].exit();
  copy_rows_to_lanes(std::span(rows).first(group.size), waves_.data(), frames);
  filter_waveguide_pack(group.pack, waves_.data(), frames);
}

void WaveguideBank::run(Group& group, int first_frame, int frames) noexcept {
  WaveguideRows rows;
  rows.exits.fill(silence_.data());
  rows.forces.fill(silence_.data());
  rows.entrances.fill(unheard_.data());
  for (int lane = 0; lane < group.size; ++lane) {
    Waveguide& string = strings_[group.strings[lane]];
    rows.exits[lane] = string.exit();
    rows.entrances[lane] = string.entrance();
    rows.outputs[lane] = string.block.data() + first_frame;
    if (string.force_clock_.unforced_samples() > 0) continue;
    rows.forces[lane] = rows.outputs[lane];
    rows.has_forces = true;
  }
  run_waveguide_pack(group.pack, rows, group.size, group.step_frames, frames);
  for (int lane = 0; lane < group.size; ++lane) strings_[group.strings[lane]].advance(frames);
}

}  // namespace aliquot
