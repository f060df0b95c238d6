#include "design/calibration/input/events.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "design/base/input_error.h"
#include "design/base/text_file.h"
#include "design/calibration/input/voice.h"
#include "engine/core/decibels.h"

namespace aliquot {
namespace {

constexpr double kLongestNoteS = 40;

// A series that explains less of the spectrum is a chord, a knock or a voice.
constexpr double kLeastScore = 0.3;

// Beside a take's loudest note, anything softer than this is a stray sound.
constexpr double kTakeRangeDb = 42, kNamedFileRangeDb = 18;

/// How long the sound stays within 25 dB of its peak.
double sounding_s(const Audio& audio, std::size_t first_frame, std::size_t end_frame) {
  constexpr double kStepS = 0.05, kFallDb = 25;
  const auto step = static_cast<std::size_t>(kStepS * audio.rate_hz);
  double peak = 0, length_s = 0;
  for (std::size_t first = first_frame; first + step <= end_frame; first += step) {
    double power = 0;
    for (const auto& channel : audio.channels) {
      for (const float sample : std::span(channel).subspan(first, step)) power += sample * sample;
    }
    peak = std::max(peak, power);
    if (power > peak * power_of(-kFallDb))
      length_s = static_cast<double>(first + step - first_frame) / audio.rate_hz;
  }
  return length_s;
}

/// A string that was struck or plucked does, and hum does not.
bool dies_away(const Audio& audio, std::size_t first_frame, std::size_t end_frame) {
  double early = 0, late = 0;
  for (const auto& channel : audio.channels) {
    for (std::size_t n = 0; n < (end_frame - first_frame) / 3; ++n) {
      early += channel[first_frame + n] * channel[first_frame + n];
      late += channel[end_frame - 1 - n] * channel[end_frame - 1 - n];
    }
  }
  return power_db(early) > power_db(late) + 1;
}

/// A squeak or a rattle is far softer than the notes on both sides of it, and seldom as clear.
std::vector<NoteEvent> without_strays(const std::vector<NoteEvent>& events) {
  constexpr double kStrayDb = 28, kUnclearStrayDb = 15, kClearScore = 0.45;
  std::vector<NoteEvent> kept;
  for (std::size_t i = 0; i < events.size(); ++i) {
    double around_db = kept.empty() ? HUGE_VAL : kept.back().onset.level_db;
    if (i + 1 < events.size() && (kept.empty() || events[i + 1].pitches[0].score > kClearScore)) {
      around_db = std::min(around_db, events[i + 1].onset.level_db);
    }
    const double range_db = events[i].pitches[0].score > kClearScore ? kStrayDb : kUnclearStrayDb;
    if (std::isinf(around_db) || events[i].onset.level_db > around_db - range_db) kept.push_back(events[i]);
  }
  return kept;
}

/// A steady syllable or a muted string is over far sooner than the notes around it. Treble notes may be too.
void drop_brief_sounds(const Audio& audio, std::vector<NoteEvent>& events,
                       std::vector<std::size_t>& dropped) {
  constexpr double kBriefS = 0.7, kBriefShare = 0.3, kHighestPitch = 72;
  std::vector<double> lengths_s;
  for (const NoteEvent& event : events)
    lengths_s.push_back(sounding_s(audio, event.onset.frame, event.end_frame));
  std::vector<double> sorted_s = lengths_s;
  std::ranges::sort(sorted_s);
  const double least_s = std::min(kBriefS, kBriefShare * sorted_s[3 * sorted_s.size() / 4]);
  for (std::size_t i = events.size(); i-- > 0;) {
    if (lengths_s[i] >= least_s || events[i].pitches[0].pitch > kHighestPitch) continue;
    dropped.push_back(events[i].onset.frame);
    events.erase(events.begin() + static_cast<std::ptrdiff_t>(i));
  }
}

std::string describe_dropped(std::vector<std::size_t> frames, const Audio& audio, const ListedFile& file) {
  constexpr std::size_t kMostTimes = 8;
  std::ranges::sort(frames);
  std::string times;
  for (const std::size_t frame : std::span(frames).first(std::min(frames.size(), kMostTimes)))
    times += fmt::format("{}{:.1f}", times.empty() ? "" : ", ", static_cast<double>(frame) / audio.rate_hz);
  return fmt::format("{}: left out {} like speech or a muted string, at {}{} s",
                     file.path.filename().string(), counted(frames.size(), "sound"), times,
                     frames.size() > kMostTimes ? " ..." : "");
}

}  // namespace

std::vector<NoteEvent> find_events(const Audio& audio, const ListedFile& file,
                                   std::vector<std::string>& notices) {
  const auto to_frames = [&audio](double seconds) {
    return static_cast<std::size_t>(seconds * audio.rate_hz);
  };
  std::vector<Onset> onsets = find_onsets(audio);
  if (onsets.empty()) throw InputError("it is silent");
  const Onset loudest = std::ranges::max(onsets, {}, &Onset::level_db);
  if (file.is_mapped)
    return {{loudest, 0, audio.frames(), find_pitches(audio, loudest.frame, audio.frames())}};

  const double range_db = file.hints.keys.empty() ? kTakeRangeDb : kNamedFileRangeDb;
  std::erase_if(onsets, [&](const Onset& onset) { return onset.level_db < loudest.level_db - kTakeRangeDb; });
  std::vector<NoteEvent> events;
  std::vector<std::size_t> dropped;
  for (std::size_t i = 0; i < onsets.size(); ++i) {
    const std::size_t frame = onsets[i].frame,
                      next = i + 1 < onsets.size() ? onsets[i + 1].frame : audio.frames();
    if (next - frame < to_frames(kShortestNoteS) || onsets[i].level_db < loudest.level_db - range_db)
      continue;
    std::vector<PitchCandidate> pitches = find_pitches(audio, frame, next);
    if (pitches.empty() || pitches[0].score < kLeastScore || !dies_away(audio, frame, next)) continue;
    if (pitch_slides(audio, frame, next)) {
      dropped.push_back(frame);
      continue;
    }
    // The first note keeps some lead-in, which shows the noise; before the others, the last note rings.
    const std::size_t lead_in = std::min(
        frame,
        to_frames(i == 0 || (events.empty() && frame - onsets[i - 1].frame > to_frames(1)) ? 0.4 : 0.02));
    events.push_back(
        {onsets[i], frame - lead_in, std::min(next, frame + to_frames(kLongestNoteS)), std::move(pitches)});
  }
  events = without_strays(events);
  if (!events.empty()) drop_brief_sounds(audio, events, dropped);
  if (events.empty()) throw InputError("no single note with a clear and steady pitch is in it");
  if (!dropped.empty()) notices.push_back(describe_dropped(dropped, audio, file));
  return events;
}

}  // namespace aliquot
