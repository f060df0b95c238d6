#include "app/media/piece_renderer.h"

#include <algorithm>
#include <cmath>

#include "engine/dsp/peak.h"

namespace aliquot {
namespace {

constexpr float kQuietLevel = 1e-5F;
constexpr double kQuietS = 0.1;
constexpr double kFadeS = 0.5;
constexpr double kCutInS = 0.002, kCutOutS = 0.02;

std::vector<PieceRenderer::Source> one_source(const MidiPiece& piece, std::unique_ptr<Sound> sound) {
  std::vector<PieceRenderer::Source> sources;
  sources.push_back({.piece = piece, .sound = std::move(sound)});
  return sources;
}

}  // namespace

PieceRenderer::PieceRenderer(const MidiPiece& piece, std::unique_ptr<Sound> sound, int rate_hz,
                             int block_frames)
    : PieceRenderer(one_source(piece, std::move(sound)), {}, rate_hz, block_frames) {}

PieceRenderer::PieceRenderer(std::vector<Source> sources, const Excerpt& excerpt, int rate_hz,
                             int block_frames)
    : rate_hz_(rate_hz),
      block_frames_(block_frames),
      tempo_(excerpt.tempo),
      limiter_(rate_hz),
      left_(block_frames),
      right_(block_frames),
      spare_left_(block_frames),
      spare_right_(block_frames),
      start_frame_(frames_in(excerpt.start_s / tempo_)),
      first_frame_(std::max<std::int64_t>(start_frame_ - frames_in(kLongestTailS), 0) / kTickFrames *
                   kTickFrames),
      frame_(first_frame_),
      end_frame_(frames_in(sources.at(0).piece.seconds() / tempo_)) {
  if (excerpt.end_s) cut_frame_ = std::max(frames_in(*excerpt.end_s / tempo_), start_frame_ + 1);
  for (Source& source : sources) {
    Track& track = tracks_.emplace_back(
        Track{.synth = std::make_unique<Synth>(rate_hz), .cursor = source.piece.cursor()});
    track.synth->set_sound(std::move(source.sound));
    track.next_cue = track.cursor.next();
  }
}

std::int64_t PieceRenderer::frames_in(double seconds) const { return std::llround(seconds * rate_hz_); }

double PieceRenderer::expected_seconds() const {
  const std::int64_t last_frame = end_frame_ + rate_hz_;
  return static_cast<double>(std::min(cut_frame_.value_or(last_frame), last_frame) - start_frame_) / rate_hz_;
}

bool PieceRenderer::advance() {
  if (is_over_) return false;
  const auto frames_until = [this](std::int64_t frame) {
    return static_cast<int>(std::min<std::int64_t>(block_frames_, frame - frame_));
  };
  for (; frame_ < start_frame_; frame_ += std::ssize(left_)) play(frames_until(start_frame_));
  play(cut_frame_ ? frames_until(*cut_frame_) : block_frames_);
  fade_excerpt();
  block_peak_ = peak_of(left_, right_);
  if (frame_ > end_frame_) follow_tail();
  frame_ += std::ssize(left_);
  is_over_ |= frame_ == cut_frame_;
  return true;
}

void PieceRenderer::play(int frames) {
  left_.resize(frames);
  right_.resize(frames);
  const bool lets_go = !has_let_go_ && frame_ >= end_frame_ + frames_in(kLongestHoldS);
  has_let_go_ |= lets_go;
  gather_messages(tracks_.front(), frames, lets_go);
  tracks_.front().synth->process(messages_, left_.data(), right_.data(), frames);
  for (Track& track : std::span(tracks_).subspan(1)) {
    gather_messages(track, frames, lets_go);
    track.synth->process(messages_, spare_left_.data(), spare_right_.data(), frames);
    for (int i = 0; i < frames; ++i) {
      left_[i] += spare_left_[i];
      right_[i] += spare_right_[i];
    }
  }
  for (int done = 0; tracks_.size() > 1 && done < frames; done += kTickFrames)
    limiter_.process(&left_[done], &right_[done], std::min(kTickFrames, frames - done));
}

void PieceRenderer::gather_messages(Track& track, int frames, bool lets_go) {
  messages_.clear();
  for (; track.next_cue; track.next_cue = track.cursor.next()) {
    const std::int64_t offset = frames_in(track.next_cue->seconds / tempo_) - frame_;
    if (offset >= frames) break;
    // What comes before the first frame only sets pedals and controllers.
    if (offset >= 0 || track.next_cue->message.status >= 0xA0)
      messages_.push_back({static_cast<int>(std::max<std::int64_t>(offset, 0)), track.next_cue->message});
  }
  for (std::uint8_t status = 0xB0; lets_go && status < 0xC0; ++status) {
    messages_.push_back({0, {status, midi::kAllNotesOff, 0}});
    messages_.push_back({0, {status, midi::kResetAllControllers, 0}});
  }
}

// A cut through ringing notes would click.
void PieceRenderer::fade_excerpt() {
  if (start_frame_ == 0 && !cut_frame_) return;
  const auto in_frames = static_cast<float>(frames_in(kCutInS)),
             out_frames = static_cast<float>(frames_in(kCutOutS));
  for (int i = 0; i < std::ssize(left_); ++i) {
    float gain =
        start_frame_ > 0 ? smooth_step(static_cast<float>(frame_ + i - start_frame_) / in_frames) : 1;
    if (cut_frame_) gain *= smooth_step(static_cast<float>(*cut_frame_ - frame_ - i - 1) / out_frames);
    left_[i] *= gain;
    right_[i] *= gain;
  }
}

void PieceRenderer::follow_tail() {
  quiet_frames_ = block_peak_ < kQuietLevel ? quiet_frames_ + std::ssize(left_) : 0;
  const std::int64_t frames_left = end_frame_ + frames_in(kLongestTailS) - frame_;
  const auto fade_frames = static_cast<float>(frames_in(kFadeS));
  for (int i = 0; i < std::ssize(left_); ++i) {
    const float gain = std::clamp(static_cast<float>(frames_left - i) / fade_frames, 0.0F, 1.0F);
    left_[i] *= gain;
    right_[i] *= gain;
  }
  is_over_ = quiet_frames_ >= frames_in(kQuietS) || frames_left <= std::ssize(left_);
}

}  // namespace aliquot
