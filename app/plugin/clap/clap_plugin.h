#pragma once

#include <clap/ext/gui.h>
#include <clap/ext/params.h>
#include <clap/ext/timer-support.h>
#include <clap/plugin.h>

#include "app/plugin/window/editor_window.h"

namespace aliquot::plugin::clap {

/// The parameter that lists the shipped presets. The others have their stable ids.
inline constexpr clap_id kProgramId = 1;

struct Plugin {
  Plugin(const clap_host_t* its_host, const clap_plugin_t* functions);

  static Plugin& of(const clap_plugin_t* plugin) { return *static_cast<Plugin*>(plugin->plugin_data); }

  template <typename Extension>
  const Extension* host_extension(const char* id) const {
    return static_cast<const Extension*>(host->get_extension(host, id));
  }

  /// The main thread. Tells the host what the player has changed.
  void report();

  /// The audio thread, or the main thread while that rests.
  void follow_parameter(const clap_event_header_t& event, bool is_in_block) noexcept;
  void send_edits(const clap_output_events_t* out) noexcept;

  const clap_host_t* host;
  clap_plugin_t face;
  std::atomic<bool> is_initialised{false}, is_offline{false};
  LockFreeQueue<Edit> edits{1024};
  std::optional<clap_id> timer;
  int reported_program = 0;
  Instance instance;
  EditorWindow window{instance};
};

extern const clap_plugin_params_t kParametersExtension;
extern const clap_plugin_gui_t kGuiExtension;
extern const clap_plugin_timer_support_t kTimerExtension;

}  // namespace aliquot::plugin::clap
