#pragma once

#include <atomic>

namespace aliquot {

/// Notices a dead device from the pace of its callbacks, for faults that no library reports: they stop when
/// a server hangs, and race when nothing real takes the sound.
class StreamWatchdog {
 public:
  enum class Verdict { kWell, kStalled, kRacing };

  void start(double now_s) noexcept {
    start_s_ = now_s;
    last_call_s_ = now_s;
  }

  /// For the audio thread. False once the callbacks race, when no more audio should be made for them.
  bool count_block(double now_s, double block_s) noexcept {
    const double lead_s = lead_s_ + block_s - kClockTolerance * (now_s - last_call_s_);
    lead_s_ = lead_s > 0 ? lead_s : 0;
    last_call_s_ = now_s;
    if (lead_s_ > kMaxLeadS + kMaxLeadBlocks * block_s) is_racing_ = true;
    return !is_racing_;
  }

  Verdict judge(double now_s) const noexcept {
    if (is_racing_) return Verdict::kRacing;
    const double patience_s = last_call_s_ - start_s_ < kStartingS ? kStartingPatienceS : kPatienceS;
    return now_s - last_call_s_ > patience_s ? Verdict::kStalled : Verdict::kWell;
  }

 private:
  static constexpr double kClockTolerance = 1.25;
  static constexpr double kMaxLeadS = 0.3;
  static constexpr double kMaxLeadBlocks = 4;
  static constexpr double kPatienceS = 1;

  // An idle PulseAudio sink takes the first blocks, and then up to 2 s to wake.
  static constexpr double kStartingS = 0.2;
  static constexpr double kStartingPatienceS = 3;

  double start_s_ = 0;
  double lead_s_ = 0;
  std::atomic<double> last_call_s_{0};
  std::atomic<bool> is_racing_{false};
};

}  // namespace aliquot
