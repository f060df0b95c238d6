#include "app/standalone/performance_take.h"

#include <algorithm>

#include "app/media/midi_track.h"
#include "app/standalone/audio_input.h"
#include "design/base/text_file.h"
#include "engine/dsp/peak.h"

namespace aliquot::panel {
namespace {

constexpr double kMidiWritingIntervalS = 5;

}  // namespace

PerformanceTake::PerformanceTake(const std::filesystem::path& sound_file, int rate_hz, double clock_s)
    : rate_hz_(rate_hz), start_s_(clock_s) {
  std::filesystem::create_directories(sound_file.parent_path());
  sound_file_ = recorder_.start(sound_file, rate_hz);
}

void PerformanceTake::hear(const Audio& input) {
  recorder_.push(input.channels[0].data(), input.channels[1].data(), static_cast<int>(input.frames()));
  frames_ += input.frames();
  for (const int side : {0, 1}) peaks_[side] = std::max(peaks_[side], peak_of(input.channels[side]));
  if (const std::string error = recorder_.status().error; !error.empty()) throw std::runtime_error(error);
  if (seconds() - written_s_ > kMidiWritingIntervalS) write_midi();
}

void PerformanceTake::hear(const Cue& cue) {
  cues_.push_back({.seconds = std::max(cue.seconds - start_s_, 0.0), .message = cue.message});
  notes_ += starts_note(cue.message) ? 1 : 0;
}

void PerformanceTake::write_midi() {
  written_s_ = seconds();
  write_file_atomically(std::filesystem::path(sound_file_).replace_extension(".mid"),
                        encode_midi_file(cues_));
}

void PerformanceTake::finish() {
  recorder_.stop();
  write_midi();
  const auto weaker = std::ranges::min_element(peaks_);
  if (*weaker >= kUnusedChannelShare * peak()) return;
  Audio audio = read_sound_file(sound_file_);
  audio.channels.erase(audio.channels.begin() + (weaker - peaks_.begin()));
  write_sound_file(sound_file_, audio, SampleFormat::kInt24);
}

}  // namespace aliquot::panel
