#pragma once

#include <pulse/pulseaudio.h>

#include <functional>

#include "app/devices/audio_stream.h"

namespace aliquot {

/// A connection to PulseAudio, or to PipeWire's server for it, with the thread that runs its callbacks. Lock
/// it, as a mutex, around every other call.
class PulseContext {
 public:
  struct Devices {
    std::vector<AudioDevice> devices;
    std::vector<std::string> ids;  ///< The server's own name for each.
    bool is_pipewire = false;
  };

  /// Throws if no server answers. Never starts one. `smallest_block`, such as "128/48000", lifts PipeWire's
  /// lower limit for this layer, which suits films and not keyboards.
  explicit PulseContext(const char* client_name, const std::string& smallest_block = "");
  ~PulseContext() { close(); }
  PulseContext(const PulseContext&) = delete;
  PulseContext& operator=(const PulseContext&) = delete;

  void lock() { pa_threaded_mainloop_lock(loop_); }
  void unlock() { pa_threaded_mainloop_unlock(loop_); }
  pa_context* get() { return context_; }

  /// Sinks and then sources.
  Devices list();

  /// Lets callbacks run until `is_done`. It is asked again after each wake(), and when the connection fails.
  void wait_until(const std::function<bool()>& is_done);
  void wake() { pa_threaded_mainloop_signal(loop_, 0); }

  /// Waits for the operation, which may be null, and frees it.
  void finish(pa_operation* operation);

  /// The cause of the last failure.
  std::string error() const { return pa_strerror(pa_context_errno(context_)); }

 private:
  void close();

  pa_threaded_mainloop* loop_;
  pa_context* context_ = nullptr;
};

}  // namespace aliquot
