#pragma once

#include <atomic>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "app/base/lock_free_queue.h"
#include "app/media/sound_file.h"

namespace aliquot {

/// Writes what the audio thread plays to a file, from a thread of its own. The file is complete and readable
/// after every write, ten times a second. push() belongs to the audio thread; the rest to any other.
class Recorder {
 public:
  struct Status {
    bool is_recording = false;
    std::filesystem::path path;
    double seconds = 0;
    float peak = 0;
    std::string error;  ///< Why the take ended early or has gaps.
  };

  Recorder();
  ~Recorder();

  /// Starts a take in `path`, or in a numbered file beside it if that exists. Returns the name used.
  std::filesystem::path start(const std::filesystem::path& path, int rate_hz,
                              SampleFormat format = SampleFormat::kInt24);

  /// A file has one rate, so a running take at another goes on in a new numbered file. Says whether it did.
  bool follow_rate(int rate_hz);

  void stop();
  Status status() const;

  void push(const float* left, const float* right, int frames) noexcept;

 private:
  struct Frame {
    float left, right;
  };
  struct Take;

  void open_take(int rate_hz);
  void close_take();
  void write_pending();
  void publish(bool is_recording, const std::string& error = "");

  LockFreeQueue<Frame> queue_;
  std::atomic<bool> is_armed_{false};
  std::atomic<bool> has_overflowed_{false};

  std::mutex take_mutex_;
  std::unique_ptr<Take> take_;
  std::filesystem::path requested_path_;
  SampleFormat format_ = SampleFormat::kInt24;
  std::vector<float> samples_;

  mutable std::mutex status_mutex_;  ///< Apart, so that a slow disk does not hold up status().
  Status status_;
  std::jthread writer_;
};

}  // namespace aliquot
