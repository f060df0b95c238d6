#include "app/media/recorder.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <condition_variable>
#include <cstring>
#include <optional>

#include "app/media/paths.h"
#include "app/media/sound_writer.h"

namespace aliquot {
namespace {

/// Five seconds at 48 kHz: how long the disk may stall.
constexpr std::size_t kQueueFrames = 1 << 18;
constexpr std::chrono::milliseconds kWriteInterval{100};

}  // namespace

struct Recorder::Take {
  Take(const std::filesystem::path& wanted, SampleFormat format, int rate) : rate_hz(rate) {
    const SoundLayout layout{container_for(wanted), format, rate, 2, true};
    const int creation = std::filesystem::is_character_file(wanted) ? 0 : O_CREAT | O_EXCL;
    for (int number = 1; descriptor < 0; ++number) {
      path = numbered_path(wanted, number);
      descriptor = open(path.c_str(), O_RDWR | O_CLOEXEC | creation, 0666);
      if (descriptor < 0 && errno != EEXIST) {
        const char* cause = std::strerror(errno);
        throw std::runtime_error(fmt::format("cannot record to {}: {}", path.string(), cause));
      }
    }
    try {
      writer.emplace(descriptor, path.string(), layout);
      writer->update_header();
    } catch (const std::exception&) {
      close(descriptor);
      if (creation != 0) unlink(path.c_str());
      throw;
    }
  }

  ~Take() {
    writer.reset();
    fsync(descriptor);
    close(descriptor);
  }

  std::filesystem::path path;
  int descriptor = -1;
  int rate_hz;
  std::optional<SoundWriter> writer;
  std::uint64_t frames = 0;
  float peak = 0;
};

Recorder::Recorder() : queue_(kQueueFrames) {
  writer_ = std::jthread([this](const std::stop_token& stop) {
    std::condition_variable_any timer;
    std::unique_lock lock(take_mutex_);
    while (!timer.wait_for(lock, stop, kWriteInterval, [&] { return stop.stop_requested(); }))
      write_pending();
  });
}

Recorder::~Recorder() { stop(); }

std::filesystem::path Recorder::start(const std::filesystem::path& path, int rate_hz, SampleFormat format) {
  const std::lock_guard lock(take_mutex_);
  close_take();
  requested_path_ = path;
  format_ = format;
  open_take(rate_hz);
  return take_->path;
}

bool Recorder::follow_rate(int rate_hz) {
  const std::lock_guard lock(take_mutex_);
  if (!take_ || take_->rate_hz == rate_hz) return false;
  close_take();
  try {
    open_take(rate_hz);
  } catch (const std::exception& error) {
    publish(false, error.what());
  }
  return take_ != nullptr;
}

void Recorder::stop() {
  const std::lock_guard lock(take_mutex_);
  close_take();
}

Recorder::Status Recorder::status() const {
  const std::lock_guard lock(status_mutex_);
  return status_;
}

void Recorder::push(const float* left, const float* right, int frames) noexcept {
  if (!is_armed_) return;
  for (int i = 0; i < frames; ++i) {
    if (!queue_.try_enqueue({left[i], right[i]})) has_overflowed_ = true;
  }
}

void Recorder::open_take(int rate_hz) {
  take_ = std::make_unique<Take>(requested_path_, format_, rate_hz);
  while (queue_.pop()) {
  }
  has_overflowed_ = false;
  is_armed_ = true;
  const std::lock_guard lock(status_mutex_);
  status_ = {true, take_->path, 0, 0, ""};
}

void Recorder::close_take() {
  is_armed_ = false;
  write_pending();
  if (!take_) return;
  try {
    take_->writer->close();
    publish(false);
  } catch (const std::exception& error) {
    publish(false, error.what());
  }
  take_.reset();
}

void Recorder::write_pending() {
  if (!take_) return;
  samples_.clear();
  for (Frame frame{}; samples_.size() < 2 * kQueueFrames && queue_.try_dequeue(frame);) {
    samples_.insert(samples_.end(), {frame.left, frame.right});
    take_->peak = std::max({take_->peak, std::abs(frame.left), std::abs(frame.right)});
  }
  try {
    take_->writer->write(samples_);
    take_->writer->update_header();
    take_->frames += samples_.size() / 2;
    publish(true, has_overflowed_ ? take_->path.string() + " has gaps: the disk was too slow" : "");
  } catch (const std::exception& error) {
    is_armed_ = false;
    publish(false, fmt::format("{}; the first {:.1f} s of the take are kept", error.what(),
                               static_cast<double>(take_->frames) / take_->rate_hz));
    take_.reset();
  }
}

void Recorder::publish(bool is_recording, const std::string& error) {
  const std::lock_guard lock(status_mutex_);
  status_.is_recording = is_recording;
  if (!error.empty()) status_.error = error;
  if (!take_) return;
  status_.seconds = static_cast<double>(take_->frames) / take_->rate_hz;
  status_.peak = take_->peak;
}

}  // namespace aliquot
