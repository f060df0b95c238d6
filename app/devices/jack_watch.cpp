#include "app/devices/jack_watch.h"

#include <jack/jack.h>

namespace aliquot {

void JackWatch::connect() {
  if (client_ != nullptr) return;
  client_ = jack_client_open("aliquot-watch", JackNoStartServer, nullptr);
  if (client_ == nullptr) return;
  jack_on_shutdown(
      client_, [](void* watch) { static_cast<JackWatch*>(watch)->server_has_died_ = true; }, this);
}

void JackWatch::disconnect() {
  if (client_ != nullptr) jack_client_close(client_);
  client_ = nullptr;
  server_has_died_ = false;
}

}  // namespace aliquot
