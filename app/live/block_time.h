#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>

namespace aliquot {

/// JACK's count of frames, which wraps round.
using ServerFrame = std::optional<std::uint32_t>;

/// When a message was played. Without a time, it sounds as soon as it can.
struct Arrival {
  std::optional<double> steady_s{};
  ServerFrame server_frame{};
};

/// The block that is about to be made.
struct BlockTime {
  double steady_s = 0;
  int frames = 1;
  double rate_hz = 48000;
  ServerFrame server_frame{};

  /// Where a message belongs, so that all are equally late. Past the end if it belongs to a later block.
  int frame_of(const Arrival& arrival) const noexcept {
    if (frames == 0) return 0;
    if (server_frame && arrival.server_frame) {
      const auto frame = static_cast<std::int32_t>(*arrival.server_frame - *server_frame);
      // If the server runs us before the messages' client, they are all a block old.
      return std::clamp(frame < 0 ? frame + frames : frame, 0, frames - 1);
    }
    if (!arrival.steady_s) return 0;
    return static_cast<int>(std::clamp(frames + (*arrival.steady_s - steady_s) * rate_hz, 0.0, 1.0 * frames));
  }
};

/// The time of each block on the steady clock, without the jitter of the thread that makes it.
class BlockClock {
 public:
  double next(double now_s, double block_s) noexcept {
    const double error_s = now_s - expected_s_;
    const double time_s =
        std::abs(error_s) > kLostS + 2 * block_s ? now_s : expected_s_ + kFollowing * error_s;
    expected_s_ = time_s + block_s;
    return time_s;
  }

 private:
  static constexpr double kLostS = 0.03;
  static constexpr double kFollowing = 0.02;

  double expected_s_ = -1e9;
};

}  // namespace aliquot
