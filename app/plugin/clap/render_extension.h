#pragma once

#include <clap/plugin.h>

namespace aliquot::plugin::clap {

/// How a host says that it is bouncing. The distribution's CLAP headers leave this extension out.
struct RenderExtension {
  static constexpr const char* kId = "clap.render";
  static constexpr int32_t kOffline = 1;

  bool (*needs_real_time)(const clap_plugin_t* plugin);
  bool (*set_mode)(const clap_plugin_t* plugin, int32_t mode);
};

}  // namespace aliquot::plugin::clap
