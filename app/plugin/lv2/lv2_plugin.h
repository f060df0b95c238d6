#pragma once

#include <lv2/atom/atom.h>
#include <lv2/core/lv2_util.h>  // Only here: it has no include guard.
#include <lv2/state/state.h>
#include <lv2/urid/urid.h>

#include <vector>

#include "app/plugin/lv2/ports.h"
#include "app/plugin/window/editor_window.h"

namespace aliquot::plugin::lv2 {

class Plugin {
 public:
  Plugin(double rate_hz, const LV2_URID_Map* map);

  void connect(std::uint32_t port, void* data) noexcept;
  void activate() { instance.activate(rate_hz_); }
  void run(int frames) noexcept;
  LV2_State_Status save(LV2_State_Store_Function store, LV2_State_Handle handle);
  LV2_State_Status restore(LV2_State_Retrieve_Function retrieve, LV2_State_Handle handle);

  Instance instance;
  EditorWindow window{instance};

 private:
  void follow_ports() noexcept;
  void follow_position(int frame, const LV2_Atom_Object& position) noexcept;
  void report_change() noexcept;

  struct Urids {
    LV2_URID midi, object, sequence, string, number, position, speed, changed, session, ports, preset;
  };

  double rate_hz_;
  Urids urids_;
  const LV2_Atom_Sequence* events_ = nullptr;
  LV2_Atom_Sequence* news_ = nullptr;
  float *left_ = nullptr, *right_ = nullptr;
  const float* freewheel_ = nullptr;
  std::vector<const float*> ports_;

  /// We cannot move our own ports, so one counts only when it changes.
  std::vector<std::atomic<float>> last_port_values_;
};

}  // namespace aliquot::plugin::lv2
