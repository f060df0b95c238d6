#include "app/standalone/note_check.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "app/editor/controls/names.h"
#include "design/calibration/input/pitch.h"
#include "engine/dsp/peak.h"

namespace aliquot::panel {
namespace {

constexpr float kClippedPeak = 0.999F;

/// A piano may be well flat, but the next key must not pass.
constexpr double kPitchToleranceKeys = 0.7;

/// The asked key passes if it explains the sound nearly as well as the likeliest, as a bass note's octave
/// may.
constexpr double kRivalShare = 0.9;
constexpr double kLeastPitchScore = 0.3;

/// The note must stay within 50 dB of its peak this long: 1.5 s up to middle C, and 0.25 s at the top.
constexpr float kRingingShare = 0.003F;
double least_ring_s(int key) { return 1.5 * std::pow(6.0, -std::max(key - 60, 0) / 48.0); }

/// The first frame above `first_level`, and the one after the last above `last_level`.
std::pair<std::size_t, std::size_t> sounding_frames(const Audio& audio, float first_level, float last_level) {
  std::size_t first = audio.frames(), end = 0;
  for (const std::vector<float>& channel : audio.channels) {
    for (std::size_t frame = 0; frame < channel.size(); ++frame) {
      if (std::abs(channel[frame]) > first_level) first = std::min(first, frame);
      if (std::abs(channel[frame]) > last_level) end = std::max(end, frame + 1);
    }
  }
  return {std::min(first, end), end};
}

}  // namespace

NoteCheck check_note(const Audio& audio, int asked_key, bool has_ended) {
  float peak = 0;
  for (const std::vector<float>& channel : audio.channels) peak = std::max(peak, peak_of(channel));
  NoteCheck check{
      .fault = NoteCheck::Fault::kNoNote, .pitch = {}, .peak_db = 20 * std::log10(std::max(peak, 1e-6F))};
  if (peak == 0) return check;
  const auto [onset, end] = sounding_frames(audio, 0.2F * peak, kRingingShare * peak);

  const std::vector<PitchCandidate> candidates = find_pitches(audio, onset, audio.frames());
  if (!candidates.empty() && candidates.front().score >= kLeastPitchScore) {
    const auto asked = std::ranges::find_if(candidates, [&](const PitchCandidate& each) {
      return std::abs(each.pitch - asked_key) <= kPitchToleranceKeys &&
             each.score >= kRivalShare * candidates.front().score;
    });
    check.pitch = (asked == candidates.end() ? candidates.front() : *asked).pitch;
    check.fault = asked == candidates.end() ? NoteCheck::Fault::kWrongKey : NoteCheck::Fault::kNone;
  }
  const bool is_short =
      has_ended && static_cast<double>(end - onset) < least_ring_s(asked_key) * audio.rate_hz;
  if (check.fault == NoteCheck::Fault::kNone && is_short) check.fault = NoteCheck::Fault::kShort;
  if (peak >= kClippedPeak) check.fault = NoteCheck::Fault::kClipped;
  return check;
}

std::string NoteCheck::heard() const {
  const std::string level = fmt::format("peak −{:.0f} dBFS", std::abs(std::min(peak_db, 0.0)));
  if (!pitch) return "No clear note, " + level;
  const int key = std::clamp(static_cast<int>(std::lround(*pitch)), 0, 127);
  const long cents = std::lround(100 * (*pitch - key));
  const std::string tuning = std::abs(cents) < 3
                                 ? "in tune"
                                 : fmt::format("{} cents {}", std::abs(cents), cents > 0 ? "sharp" : "flat");
  return fmt::format("{}, {}, {}", note_label(key), tuning, level);
}

std::string NoteCheck::advice(int asked_key) const {
  const std::string asked = note_label(asked_key);
  switch (fault) {
    case Fault::kNoNote:
      return fmt::format("That was noise, not a note. Play {} again.", asked);
    case Fault::kWrongKey:
      return fmt::format("That was {}. Play {}.",
                         note_label(std::clamp(static_cast<int>(std::lround(*pitch)), 0, 127)), asked);
    case Fault::kClipped:
      return fmt::format("That clipped. Turn the input down and play {} again.", asked);
    case Fault::kShort:
      return fmt::format("That was too short. Play {} again, and hold it.", asked);
    case Fault::kNone:
      break;
  }
  return "";
}

}  // namespace aliquot::panel
