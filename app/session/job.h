#pragma once

#include <atomic>
#include <functional>
#include <mutex>
#include <string>
#include <thread>

namespace aliquot {

/// Long work on a thread of low priority, so that playing goes on.
class Job {
 public:
  /// Says what the work is doing and how far it is, from 0 to 1. Throws once the job is cancelled.
  using Progress = std::function<void(const std::string&, double)>;

  /// Runs in poll() when the work is done.
  using Ending = std::function<void()>;

  /// Cancels and waits for any earlier work.
  void start(std::string label, std::function<Ending(const Progress&)> work);
  void cancel() { thread_.request_stop(); }

  /// Runs the ending of work that has finished, or throws its error.
  void poll();

  bool is_running() const { return thread_.joinable(); }
  std::string label() const;
  float fraction() const { return fraction_; }

 private:
  mutable std::mutex mutex_;
  std::string label_;
  std::atomic<float> fraction_{0};
  std::atomic<bool> is_done_{false};
  Ending ending_;
  std::jthread thread_;
};

}  // namespace aliquot
