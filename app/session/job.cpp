#include "app/session/job.h"

#include <utility>

#include "app/base/background_thread.h"

namespace aliquot {
namespace {

/// Not a std::exception, so that work which catches those to skip a bad file is still cancelled.
struct Cancelled {};

}  // namespace

void Job::start(std::string label, std::function<Ending(const Progress&)> work) {
  thread_ = {};
  label_ = std::move(label);
  fraction_ = 0;
  is_done_ = false;
  ending_ = {};
  thread_ = std::jthread([this, work = std::move(work)](const std::stop_token& stop) {
    run_in_background();
    try {
      ending_ = work([&](const std::string& step, double fraction) {
        if (stop.stop_requested()) throw Cancelled();
        const std::lock_guard lock(mutex_);
        label_ = step;
        fraction_ = static_cast<float>(fraction);
      });
    } catch (...) {
      if (!stop.stop_requested())
        ending_ = [error = std::current_exception()] { std::rethrow_exception(error); };
    }
    is_done_ = true;
  });
}

void Job::poll() {
  if (!is_running() || !is_done_) return;
  thread_.join();
  if (const Ending ending = std::exchange(ending_, {})) ending();
}

std::string Job::label() const {
  const std::lock_guard lock(mutex_);
  return label_;
}

}  // namespace aliquot
