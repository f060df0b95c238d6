#pragma once

#include <mutex>
#include <string>

#include "design/calibration/common/calibration.h"

namespace aliquot {

/// Adds up finished work from any thread and tells the caller, who may cancel.
class CalibrationProgress {
 public:
  explicit CalibrationProgress(const CalibrationOptions& options) : options_(options) {}

  /// `share` is of the whole calibration. Throws CalibrationCancelled.
  void advance(double share, const std::string& activity) {
    const std::lock_guard lock(mutex_);
    done_ += share;
    if (options_.progress && !options_.progress(std::min(done_, 1.0), activity)) throw CalibrationCancelled();
  }

 private:
  const CalibrationOptions& options_;
  std::mutex mutex_;
  double done_ = 0;
};

}  // namespace aliquot
