#pragma once

#include <atomic>

struct _jack_client;

namespace aliquot {

/// A JACK client without ports that notices when the server dies. That matters: the next
/// time any client is opened, libjack frees all clients of the dead server under their owners' feet.
class JackWatch {
 public:
  JackWatch() = default;
  ~JackWatch() { disconnect(); }
  JackWatch(const JackWatch&) = delete;
  JackWatch& operator=(const JackWatch&) = delete;

  /// Connects if a server runs. Never starts one.
  void connect();
  void disconnect();

  bool is_connected() const { return client_ != nullptr; }
  bool server_has_died() const { return server_has_died_; }

 private:
  _jack_client* client_ = nullptr;
  std::atomic<bool> server_has_died_{false};
};

}  // namespace aliquot
