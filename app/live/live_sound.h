#pragma once

#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <thread>

#include "engine/synth/synth.h"

namespace aliquot {

struct Preset;

/// How much of a preset has to be compiled again.
enum class Change { kNone, kSettings, kInstrument };

/// A synth that follows the latest preset, which it compiles on a thread of its own.
class LiveSound {
 public:
  /// `report` is told of a preset that does not compile; the last good one keeps playing.
  /// Compiling for `likely_rate_hz` begins at once, so that it overlaps the opening of the device.
  LiveSound(std::shared_ptr<const Preset> preset, double likely_rate_hz,
            std::function<void(const std::string&)> report);

  /// Returns at once. Of several changes in quick succession only the last is compiled.
  void load(std::shared_ptr<const Preset> preset, Change change);

  /// Readies synth() for `rate_hz`, while no audio runs. Throws if the preset does not compile.
  void prepare(double rate_hz);

  /// For the audio thread, after prepare().
  Synth& synth() noexcept { return *synth_; }

  Activity activity() const;

 private:
  void prepare_ahead(double rate_hz);
  void replace_synth(double rate_hz);
  void follow_changes(const std::stop_token& stop);

  std::mutex preparing_;  ///< Held while synth_ is replaced, and taken before mutex_.
  mutable std::mutex mutex_;
  std::condition_variable_any changed_;
  std::shared_ptr<const Preset> preset_;
  Change pending_ = Change::kNone;
  std::unique_ptr<Synth> synth_;
  std::function<void(const std::string&)> report_;
  std::jthread compiler_;
};

}  // namespace aliquot
