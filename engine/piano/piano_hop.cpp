// What the piano does once a hop: it turns what no blow drives any more into free modes, and moves those on.

#include <algorithm>
#include <utility>

#include "engine/piano/piano.h"

namespace aliquot {
namespace {

// Freeing a key's modes brings them all into the cache, so a wide chord takes a few hops.
constexpr int kKeysFreedPerHop = 5, kStringsFreedPerHop = WaveguideBank::kMostApart / 2;

// The cost of freeing a string goes with its allpasses. This many are work enough for a hop.
constexpr std::size_t kSectionsFreedPerHop = 40;

}  // namespace

// The modes of each MIDI channel's keys are summed apart, since its bus may change within the hop.
void Piano::start_hop() noexcept {
  std::array<KeySet, kMidiChannels> keys;
  for (const int key : ringing_ | knocking_) keys[pitches_[key].channel].set(key);
  has_fading_force_ = false;
  bent_in_hop_ = {};
  int freed = 0, strings_left = sympathetic_.needs_full_rate_forces() ? 0 : kStringsFreedPerHop;
  std::size_t sections = 0;
  for (int channel = 0; channel < kMidiChannels; ++channel) {
    if (keys[channel].empty() && !string_modes_.is_sounding(channel) && !knock_modes_.is_sounding(channel))
      continue;
    KeySet strings;
    for (const int key : keys[channel] & in_waveguides_) {
      if (strings_left == 0 || sections >= kSectionsFreedPerHop) break;
      if (!voices_[key].can_free_partials(strings_[key])) continue;
      strings.set(key);
      --strings_left;
      sections += model_.keys[key].string.dispersion.size();
    }
    if (!strings.empty()) free_partials(strings, channel);
    if (sections >= kSectionsFreedPerHop) freed = kKeysFreedPerHop;
    for (const int key : keys[channel]) {
      if (freed < kKeysFreedPerHop && voices_[key].free_modes(string_modes_, knock_modes_)) ++freed;
    }
    for (SpectralMix* modes : {&string_modes_, &knock_modes_}) modes->finish_newcomers(channel);
    for (const int key : keys[channel]) {
      if (voices_[key].free_partials_ring()) feed_free_resonance(key);
      voices_[key].ring_free_modes(string_damper(key), string_modes_, knock_modes_);
    }
    for (SpectralMix* modes : {&string_modes_, &knock_modes_}) modes->finish_hop(channel);
  }
}

// The waveguides play the whole hop now, so a blow that comes within it finds them empty.
void Piano::free_partials(KeySet keys, int channel) noexcept {
  std::array<int, 2 * kStringsFreedPerHop> indices;
  std::size_t count = 0;
  for (const int key : keys) {
    indices[count++] = key;
    if (voices_[key].has_side()) indices[count++] = side_of(key);
  }
  strings_.set_apart(std::span(indices).first(count));
  for (const int key : keys)
    voices_[key].free_partials(strings_[key], voices_[key].has_side() ? &strings_[side_of(key)] : nullptr);
  if (!std::exchange(has_fading_force_, true)) std::ranges::fill(fading_force_, 0.0F);
  for (int tick = 0; tick < ticks_per_hop_; ++tick) {
    strings_.process_apart(kTickFrames);
    for (const int key : keys) fade_waveguides(key, channel, tick * kTickFrames);
  }
  for (const int index : std::span(indices).first(count)) strings_.sleep(index);
  in_waveguides_ = in_waveguides_.without(keys);
}

void Piano::fade_waveguides(int key, int channel, int first_frame) noexcept {
  const KeyModel& model = model_.keys[key];
  const auto [left, right] = string_modes_.coming_hop(channel);
  const Block main = strings_[key].block,
              side = voices_[key].has_side() ? strings_[side_of(key)].block : Block{};
  const float left_gain = model.left_gain, right_gain = model.right_gain;
  const float step = 1 / static_cast<float>(string_modes_.hop_samples());
  const float share = trim_.resonance * resonance_share(key);
  for (int t = 0; t < kTickFrames; ++t) {
    const int frame = first_frame + t;
    const float kept = 1 - step * static_cast<float>(frame);
    left[frame] += kept * left_gain * (main[t] + side[t]);
    right[frame] += kept * right_gain * (main[t] - side[t]);
    fading_force_[frame] += kept * share * main[t];
  }
}

void Piano::feed_free_resonance(int key) noexcept {
  alignas(64) Block force{};
  voices_[key].add_free_force(string_modes_, force.data());
  sympathetic_.feed_ahead(key, force.data(), trim_.resonance * resonance_share(key));
}

}  // namespace aliquot
