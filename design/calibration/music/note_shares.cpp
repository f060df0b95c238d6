#include "design/calibration/music/note_shares.h"

#include <algorithm>
#include <cmath>

#include "design/base/parallel_for.h"
#include "design/calibration/piano/hammer_fit.h"
#include "design/compile/compile_key.h"
#include "design/compile/compile_piano.h"
#include "engine/core/decibels.h"
#include "engine/dsp/denormals.h"
#include "engine/piano/piano.h"

namespace aliquot {
namespace {

constexpr int kSoundVelocity = 64;
constexpr std::size_t kStringFrames = 220, kKnockFrames = 50, kDampedFrames = 70;
constexpr std::size_t kFramesBeforeBlow = 1;

std::vector<Frame> play_key(Piano& piano, int key, std::size_t frames) {
  const ScopedFlushDenormals flush_denormals;
  const std::size_t lead_in = kFramesBeforeBlow * kFrameHop;
  std::vector<float> sum(lead_in);
  piano.reset();
  piano.note_on(0, kLowestPianoKey + key, kSoundVelocity);
  while (sum.size() < (frames + 2) * kFrameHop) {
    std::array<float, kTickFrames> left, right;
    piano.tick();
    piano.process(left.data(), right.data(), kTickFrames);
    for (int t = 0; t < kTickFrames; ++t) sum.push_back((left[t] + right[t]) / 2);
  }
  return measure_frames(sum, 0, frames);
}

// The room rings on with a note after its damper has fallen.
std::vector<Frame> damping_of(const KeyModel& key, const Preset& preset) {
  const double first_hz = key.string.omega * kMusicRateHz / kTwoPi,
               room = std::pow(preset.voicing.gain(Parameter::kRoomDb), 2);
  const StringDamper damper = string_damper(preset.piano.dampers, key.damper.decay_per_s, first_hz);
  const double room_per_s = kDecayRateTimesT60 / preset.voicing.get(Parameter::kRoomDecayS);
  std::vector<Frame> damping(kDampedFrames);
  for (int band = 0; band < kFrameBands; ++band) {
    const double rate = damper.decay_per_s +
                        damper.treble_decay_per_s / (1 + std::pow(damper.corner_hz / frame_band_hz(band), 2));
    for (std::size_t frame = 0; frame < kDampedFrames; ++frame) {
      const double time_s = kFrameS * static_cast<double>(frame);
      damping[frame][band] = static_cast<float>(
          (std::exp(-2 * rate * time_s) + room * std::exp(-2 * std::min(rate, room_per_s) * time_s)) /
          (1 + room));
    }
  }
  return damping;
}

Frame by_band(const TouchGainsDb& levels_db) {
  static const std::vector<Axis::Place> places = [] {
    std::vector<double> knots;
    for (int band = 0; band < kTouchBands; ++band)
      knots.push_back(frame_band_at(kLowestTouchBandHz * std::exp2(band)));
    return Axis(knots, kFrameBands).places;
  }();
  Frame gains;
  for (int band = 0; band < kFrameBands; ++band)
    gains[band] = static_cast<float>(power_of(
        std::lerp(levels_db[places[band].below], levels_db[places[band].above], places[band].share)));
  return gains;
}

// The strings' level and the knock's in each touch band.
std::array<TouchGainsDb, 2> levels_at(const PianoDescription& piano, int key, int velocity) {
  const PianoNote& note = piano.notes[key];
  const double speed_m_s = hammer_speed_m_s(piano.hammer_speeds, velocity);
  std::array<double, kTouchBands> bands_hz;
  for (int band = 0; band < kTouchBands; ++band) bands_hz[band] = kLowestTouchBandHz * std::exp2(band);
  const std::vector<double> force_db = hammer_spectrum_db(note.hammer, speed_m_s, bands_hz);
  std::array levels_db{touch_at(note.touch, static_cast<float>(velocity)),
                       touch_at(note.knock_touch, static_cast<float>(velocity))};
  for (int band = 0; band < kTouchBands; ++band) {
    levels_db[0][band] += static_cast<float>(force_db[band]);
    levels_db[1][band] += static_cast<float>(amplitude_db(speed_m_s));
  }
  return levels_db;
}

}  // namespace

NoteShares::NoteShares(const Preset& preset, std::span<const Excerpt> excerpts, const PlayedFrames& played)
    : excerpts_(excerpts), played_(played), notes_(excerpts.size()), sounding_(excerpts.size()) {
  play_keys(preset);
  parallel_for(excerpts.size(), [&](std::size_t excerpt) { follow_notes(preset, excerpt); });
}

void NoteShares::play_keys(const Preset& preset) {
  Preset alone = preset;
  alone.voicing.set(Parameter::kResonance, 0);
  alone.voicing.set(Parameter::kVariation, 0);
  const auto whole = std::make_unique<const PianoModel>(compile_piano_model(alone, kMusicRateHz));
  parallel_for(2, [&](std::size_t part) {
    auto model = std::make_unique<PianoModel>(*whole);
    for (KeyModel& key : model->keys) {
      if (part == 0) key.knock = {};
      if (part == 1) key.partial_taps = {0}, key.side_taps = {}, key.attack_taps = {}, key.phantoms = {};
    }
    const auto piano = std::make_unique<Piano>(std::move(*model));
    for (int key = 0; key < kPianoKeys; ++key) {
      (part == 0 ? keys_[key].strings : keys_[key].knock) =
          play_key(*piano, key, part == 0 ? kStringFrames : kKnockFrames);
      if (part == 1) keys_[key].damping = damping_of(whole->keys[key], preset);
    }
  });
}

void NoteShares::follow_notes(const Preset& preset, std::size_t index) {
  constexpr float kFaintest = 1e-4F;
  const Excerpt& excerpt = excerpts_[index];
  const DamperDescription& dampers = preset.piano.dampers;
  const long lead_in = std::lround(kLeadInS / kFrameS) + kFramesBeforeBlow,
             end = static_cast<long>(excerpt.frame_count);
  const std::vector<float> pedal = pedal_damping(excerpt, dampers, lead_in);
  const auto frame_at = [&](double time_s) { return std::lround((time_s - excerpt.start_s()) / kFrameS); };
  const std::span<const PlayedNote> played = excerpt.notes(kLeadInS);
  sounding_[index].resize(excerpt.frame_count);
  for (auto first = played.begin(); first != played.end(); ++first) {
    const int key = first->key - kLowestPianoKey;
    auto levels_db = levels_at(preset.piano, key, first->velocity);
    const auto usual_db = levels_at(preset.piano, key, kSoundVelocity);
    for (std::size_t part = 0; part < 2; ++part)
      std::ranges::transform(levels_db[part], usual_db[part], levels_db[part].begin(), std::minus());
    notes_[index].push_back({.key = key,
                             .velocity = Axis::place_among(kVelocityNodes, first->velocity),
                             .string_gains = by_band(levels_db[0]),
                             .knock_gains = by_band(levels_db[1])});

    const auto next_blow = [&](auto after) {
      return std::ranges::find(after + 1, played.end(), first->key, &PlayedNote::key);
    };
    auto holding = first, next = next_blow(first);
    float damped = 0, share_left = 1;
    const long start = frame_at(first->on_s) - static_cast<long>(kFramesBeforeBlow);
    for (long frame = std::max(start, -lead_in);
         frame < std::min(start + static_cast<long>(kStringFrames), end); ++frame) {
      for (; next != played.end() && frame_at(next->on_s) <= frame; holding = next, next = next_blow(next))
        share_left *= static_cast<float>(power_of(-dampers.restrike_loss_db));
      if (frame > frame_at(holding->off_s) && first->key < dampers.first_undamped_key)
        damped += pedal[frame + lead_in];
      const auto damped_frames = static_cast<std::size_t>(damped);
      if (damped_frames >= kDampedFrames || share_left * keys_[key].damping[damped_frames][0] < kFaintest ||
          share_left < 0.02F)
        break;
      if (frame < 0) continue;
      sounding_[index][frame].push_back({.note = static_cast<std::uint32_t>(first - played.begin()),
                                         .age = static_cast<std::uint16_t>(frame - start),
                                         .damped = static_cast<std::uint16_t>(damped_frames),
                                         .share_left = share_left});
    }
  }
}

}  // namespace aliquot
