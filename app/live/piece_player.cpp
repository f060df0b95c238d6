#include "app/live/piece_player.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "engine/midi/system_exclusive.h"

namespace aliquot {
namespace {

bool is_controller(MidiMessage message) { return (message.status & 0xF0) == 0xB0; }

/// Registered parameters are set by several messages, whose order matters.
bool is_data_entry(MidiMessage message) {
  const int number = message.data1;
  return is_controller(message) && (number == 6 || number == 38 || (number >= 96 && number <= 101));
}

/// Volume, pan, tuning and the like, which would outlast the piece and affect the player's own notes.
bool changes_settings(MidiMessage message) {
  const bool is_pedal = message.data1 >= 64 && message.data1 <= 67;
  const bool changes_instrument = (message.status & 0xF0) == 0xC0 && message.data1 != 0;
  return message.status >= 0xF0 || changes_instrument || (is_controller(message) && !is_pedal);
}

/// The messages of `past` that still matter.
std::vector<Cue> chase(std::span<const Cue> past, double at_s) {
  std::vector<Cue> chased;
  std::set<std::pair<int, int>> seen;
  for (auto cue = past.rbegin(); cue != past.rend(); ++cue) {
    const MidiMessage message = cue->message;
    if (message.status < 0xB0) continue;
    const bool is_latest = seen.emplace(message.status, is_controller(message) ? message.data1 : 0).second;
    const bool is_packet = message.status == kExclusiveStart || message.status == kExclusiveMore;
    if (is_latest || is_data_entry(message) || is_packet) chased.push_back({at_s, message});
  }
  std::reverse(chased.begin(), chased.end());
  return chased;
}

}  // namespace

void PiecePlayer::play(std::span<const Cue> cues, double from_s, double end_s) {
  const auto first =
      std::partition_point(cues.begin(), cues.end(), [&](const Cue& cue) { return cue.seconds < from_s; });
  Playback playback{++posted_number_, chase({cues.begin(), first}, from_s), from_s, end_s};
  playback.cues.insert(playback.cues.end(), first, cues.end());
  position_s_ = from_s;
  playback_.post(std::move(playback));
}

void PiecePlayer::stop() {
  playback_.post({++posted_number_, {}, position_s_, 0});
  finished_number_ = posted_number_;
}

std::size_t PiecePlayer::let_go(std::span<TimedMessage> out) noexcept {
  std::size_t count = 0;
  const auto send = [&](MidiMessage message) {
    if (count < out.size()) out[count++] = {0, message};
  };
  if (std::exchange(has_changed_settings_, false)) send({kGeneralMidiReset});
  held_.release(send);
  return count;
}

std::size_t PiecePlayer::collect(std::span<TimedMessage> out, int frames, double rate_hz) noexcept {
  std::size_t count = 0;
  if (playback_.update()) {
    count = let_go(out);
    next_ = 0;
    now_s_ = playback_.current().from_s;
  }
  const Playback& playback = playback_.current();
  if (next_ == playback.cues.size() && now_s_ >= playback.end_s) {
    if (finished_number_ < playback.number) {
      count += let_go(out.subspan(count));
      finished_number_ = playback.number;
    }
    return count;
  }

  for (; next_ < playback.cues.size() && count < out.size(); ++next_) {
    const auto& [seconds, message] = playback.cues[next_];
    const double frame = std::round((seconds - now_s_) * rate_hz);
    if (frame >= frames) break;
    out[count++] = {static_cast<int>(std::max(frame, 0.0)), message};
    held_.follow(message);
    has_changed_settings_ |= changes_settings(message);
  }
  now_s_ += frames / rate_hz;
  position_s_ = now_s_;
  return count;
}

}  // namespace aliquot
