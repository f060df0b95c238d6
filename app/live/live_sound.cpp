#include "app/live/live_sound.h"

#include <utility>

#include "app/base/background_thread.h"
#include "design/compile/compile.h"

namespace aliquot {
namespace {

constexpr std::chrono::milliseconds kGarbageInterval{500};

}  // namespace

LiveSound::LiveSound(std::shared_ptr<const Preset> preset, double likely_rate_hz,
                     std::function<void(const std::string&)> report)
    : preset_(std::move(preset)),
      report_(std::move(report)),
      compiler_([this, likely_rate_hz](const std::stop_token& stop) {
        prepare_ahead(likely_rate_hz);
        run_in_background();
        follow_changes(stop);
      }) {}

void LiveSound::load(std::shared_ptr<const Preset> preset, Change change) {
  const std::lock_guard lock(mutex_);
  preset_ = std::move(preset);
  pending_ = std::max(pending_, change);
  changed_.notify_one();
}

void LiveSound::prepare(double rate_hz) {
  const std::lock_guard lock(preparing_);
  if (!synth_ || synth_->rate_hz() != rate_hz) replace_synth(rate_hz);
}

void LiveSound::prepare_ahead(double rate_hz) {
  const std::lock_guard lock(preparing_);
  try {
    if (!synth_) replace_synth(rate_hz);
  } catch (const std::exception& error) {
    report_(error.what());
  }
}

void LiveSound::replace_synth(double rate_hz) {
  std::unique_lock lock(mutex_);
  const std::shared_ptr<const Preset> preset = preset_;
  lock.unlock();
  auto synth = std::make_unique<Synth>(rate_hz);
  synth->set_sound(compile(*preset, rate_hz));
  lock.lock();
  synth_ = std::move(synth);
  if (preset != preset_) pending_ = Change::kInstrument;
  changed_.notify_one();
}

Activity LiveSound::activity() const {
  const std::lock_guard lock(mutex_);
  return synth_ ? synth_->activity() : Activity{};
}

void LiveSound::follow_changes(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  while (!stop.stop_requested()) {
    changed_.wait_for(lock, stop, kGarbageInterval, [this] { return pending_ != Change::kNone; });
    const Change change = std::exchange(pending_, Change::kNone);
    if (!synth_) continue;
    synth_->collect_garbage();
    if (change == Change::kNone) continue;

    const std::shared_ptr<const Preset> preset = preset_;
    const double rate_hz = synth_->rate_hz();
    lock.unlock();
    std::unique_ptr<Sound> sound;
    try {
      sound = change == Change::kInstrument ? compile(*preset, rate_hz) : compile_settings(*preset);
    } catch (const std::exception& error) {
      report_(error.what());
    }
    lock.lock();
    if (sound && synth_->rate_hz() == rate_hz) synth_->set_sound(std::move(sound));
  }
}

}  // namespace aliquot
