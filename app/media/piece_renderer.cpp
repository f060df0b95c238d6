#include "app/media/piece_renderer.h"

#include <algorithm>
#include <cmath>

#include "engine/dsp/peak.h"

namespace aliquot {
namespace {

constexpr float kQuietLevel = 1e-5F;
constexpr double kQuietS = 0.1;
constexpr double kFadeS = 0.5;

constexpr std::uint8_t kResetAllControllers = 121;
constexpr std::uint8_t kAllNotesOff = 123;

}  // namespace

PieceRenderer::PieceRenderer(const MidiPiece& piece, std::unique_ptr<Sound> sound, int rate_hz,
                             int block_frames)
    : rate_hz_(rate_hz),
      synth_(std::make_unique<Synth>(rate_hz)),
      cursor_(piece.cursor()),
      next_cue_(cursor_.next()),
      left_(block_frames),
      right_(block_frames),
      end_frame_(frames_in(piece.seconds())) {
  synth_->set_sound(std::move(sound));
}

std::int64_t PieceRenderer::frames_in(double seconds) const { return std::llround(seconds * rate_hz_); }

bool PieceRenderer::advance() {
  if (is_over_) return false;
  gather_messages();
  synth_->process(messages_, left_.data(), right_.data(), static_cast<int>(left_.size()));
  block_peak_ = peak_of(left_, right_);
  if (frame_ > end_frame_) follow_tail();
  frame_ += std::ssize(left_);
  return true;
}

void PieceRenderer::gather_messages() {
  messages_.clear();
  for (; next_cue_; next_cue_ = cursor_.next()) {
    const std::int64_t offset = frames_in(next_cue_->seconds) - frame_;
    if (offset >= std::ssize(left_)) break;
    messages_.push_back({static_cast<int>(offset), next_cue_->message});
  }
  if (has_let_go_ || frame_ < end_frame_ + frames_in(kLongestHoldS)) return;
  has_let_go_ = true;
  for (std::uint8_t status = 0xB0; status < 0xC0; ++status) {
    messages_.push_back({0, {status, kAllNotesOff, 0}});
    messages_.push_back({0, {status, kResetAllControllers, 0}});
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
