#include "app/standalone/note_recorder.h"

#include "engine/dsp/peak.h"

namespace aliquot::panel {
namespace {

constexpr double kSliceS = 0.05;
constexpr double kNoiseMeasuringS = 0.6;
constexpr double kLeadInS = 0.3;
constexpr double kQuietS = 0.4;

/// Anything shorter is a bump or a slip.
constexpr double kShortestNoteS = 0.3;

constexpr float kLowestTrigger = 0.003F;
constexpr float kTriggerOverNoise = 8;
constexpr float kEndOverNoise = 2;
constexpr float kEndUnderPeak = 0.001F;

}  // namespace

NoteRecorder::NoteRecorder(const std::vector<int>& keys, const std::vector<std::string>& strengths) {
  for (const int key : keys) {
    for (const std::string& strength : strengths) prompts_.push_back({key, strength});
  }
}

float NoteRecorder::trigger_level() const { return std::max(kLowestTrigger, kTriggerOverNoise * noise_); }

void NoteRecorder::enter(Phase phase) {
  phase_ = index_ < prompts_.size() ? phase : Phase::kDone;
  phase_s_ = quiet_s_ = 0;
}

void NoteRecorder::step(int prompts) {
  index_ = std::clamp<std::ptrdiff_t>(static_cast<std::ptrdiff_t>(index_) + prompts, 0, std::ssize(prompts_));
  enter(phase_ == Phase::kMeasuringNoise ? phase_ : Phase::kWaitingForQuiet);
}

std::vector<NoteRecorder::Note> NoteRecorder::hear(const Audio& input) {
  if (input.rate_hz != heard_.rate_hz) {
    heard_ = {input.rate_hz, {{}, {}}};
    judged_frames_ = 0;
    enter(Phase::kMeasuringNoise);
  }
  const auto slice_frames = static_cast<std::size_t>(kSliceS * input.rate_hz);
  std::vector<Note> notes;
  for (std::size_t frame = 0; frame < input.frames(); ++frame) {
    for (const int side : {0, 1}) heard_.channels[side].push_back(input.channels[side][frame]);
    if (heard_.frames() < judged_frames_ + slice_frames) continue;
    const float level = peak_of(std::span(heard_.channels[0]).last(slice_frames),
                                std::span(heard_.channels[1]).last(slice_frames));
    if (std::optional<Note> note = follow(level)) notes.push_back(std::move(*note));
    if (phase_ != Phase::kRecording && heard_.seconds() > kLeadInS) {
      for (auto& channel : heard_.channels)
        channel.erase(channel.begin(), channel.end() - static_cast<std::ptrdiff_t>(kLeadInS * input.rate_hz));
    }
    judged_frames_ = heard_.frames();
  }
  return notes;
}

std::optional<NoteRecorder::Note> NoteRecorder::follow(float level) {
  phase_s_ += kSliceS;
  const float quiet_level = phase_ == Phase::kRecording
                                ? std::max(kEndOverNoise * noise_, kEndUnderPeak * peak_)
                                : trigger_level() / 2;
  quiet_s_ = level <= quiet_level ? quiet_s_ + kSliceS : 0;
  switch (phase_) {
    case Phase::kMeasuringNoise:
      // Only the second half counts, since a device may start with silence or a thump.
      noise_ = phase_s_ < kNoiseMeasuringS / 2 ? level : std::min(noise_, level);
      if (phase_s_ >= kNoiseMeasuringS) enter(Phase::kWaitingForQuiet);
      break;
    case Phase::kWaitingForQuiet:
      if (quiet_s_ >= kQuietS) enter(Phase::kWaitingForNote);
      break;
    case Phase::kWaitingForNote:
      peak_ = level;
      if (level > trigger_level()) enter(Phase::kRecording);
      break;
    case Phase::kRecording:
      peak_ = std::max(peak_, level);
      if (quiet_s_ < kQuietS && phase_s_ < kLongestNoteS) break;
      if (phase_s_ - quiet_s_ < kShortestNoteS) {
        enter(Phase::kWaitingForNote);
        break;
      }
      ++index_;
      enter(quiet_s_ >= kQuietS ? Phase::kWaitingForNote : Phase::kWaitingForQuiet);
      return Note{prompts_[index_ - 1], heard_};
    case Phase::kDone:
      break;
  }
  return std::nullopt;
}

}  // namespace aliquot::panel
