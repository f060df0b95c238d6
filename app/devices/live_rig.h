#pragma once

#include <memory>

#include "app/devices/stage.h"

namespace aliquot {

/// Live play, for the terminal and the panel alike: a stage and the devices that keep it running.
class LiveRig {
 public:
  LiveRig(std::shared_ptr<const Preset> preset, const DeviceRequest& request)
      : stage_(std::make_shared<Stage>(std::move(preset), request.output.rate_hz)),
        devices_(stage_, request) {}

  /// The take is finished first, because a stuck device can keep the stage from being destroyed.
  ~LiveRig() { stage_->recorder().stop(); }

  Stage& stage() { return *stage_; }
  std::shared_ptr<Stage> shared_stage() { return stage_; }
  DeviceKeeper& devices() { return devices_; }

 private:
  std::shared_ptr<Stage> stage_;
  DeviceKeeper devices_;
};

}  // namespace aliquot
