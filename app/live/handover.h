#pragma once

#include <atomic>
#include <memory>

#include "app/base/lock_free_queue.h"

namespace aliquot {

/// Passes the latest of a series of objects from one control thread to the audio thread, which neither waits
/// nor frees.
template <typename T>
class Handover {
 public:
  Handover() = default;
  Handover(const Handover&) = delete;
  Handover& operator=(const Handover&) = delete;
  ~Handover() { delete pending_.load(); }

  void post(T value) {
    while (retired_.pop()) {
    }
    delete pending_.exchange(new T(std::move(value)));
  }

  /// For the audio thread. Says whether current() has changed.
  bool update() noexcept {
    T* const newcomer = pending_.exchange(nullptr);
    if (newcomer == nullptr) return false;
    retired_.try_enqueue(std::move(current_));  // At most two retire between posts.
    current_.reset(newcomer);
    return true;
  }

  const T& current() const noexcept { return *current_; }

 private:
  std::atomic<T*> pending_{nullptr};
  std::unique_ptr<T> current_ = std::make_unique<T>();
  LockFreeQueue<std::unique_ptr<T>> retired_{4};
};

}  // namespace aliquot
