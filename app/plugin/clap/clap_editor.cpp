#include "app/plugin/clap/clap_plugin.h"

namespace aliquot::plugin::clap {
namespace {

WindowSize window_size(std::uint32_t width, std::uint32_t height) {
  return {.width_px = static_cast<int>(width), .height_px = static_cast<int>(height)};
}

bool give_size(WindowSize size, std::uint32_t* width, std::uint32_t* height) {
  *width = size.width_px;
  *height = size.height_px;
  return true;
}

bool supports_window(const clap_plugin_t*, const char* api, bool is_floating) {
  return !is_floating && api != nullptr && std::string_view(api) == CLAP_WINDOW_API_X11;
}

bool start_editor(const clap_plugin_t* plugin, const char* api, bool is_floating) {
  Plugin& self = Plugin::of(plugin);
  if (self.timer || !supports_window(plugin, api, is_floating)) return false;
  const auto* timers = self.host_extension<clap_host_timer_support_t>(CLAP_EXT_TIMER_SUPPORT);
  if (clap_id id = 0;
      timers != nullptr && timers->register_timer(self.host, EditorWindow::kFrameIntervalMs, &id))
    self.timer = id;
  if (!self.timer) std::fputs("aliquot: the editor needs a timer, and the host offers none\n", stderr);
  return self.timer.has_value();
}

void end_editor(const clap_plugin_t* plugin) {
  Plugin& self = Plugin::of(plugin);
  self.window.close();
  if (const std::optional<clap_id> timer = std::exchange(self.timer, std::nullopt))
    self.host_extension<clap_host_timer_support_t>(CLAP_EXT_TIMER_SUPPORT)
        ->unregister_timer(self.host, *timer);
}

}  // namespace

const clap_plugin_gui_t kGuiExtension{
    .is_api_supported = supports_window,
    .get_preferred_api =
        [](const clap_plugin_t*, const char** api, bool* is_floating) {
          *api = CLAP_WINDOW_API_X11;
          *is_floating = false;
          return true;
        },
    .create = start_editor,
    .destroy = end_editor,
    .set_scale =
        [](const clap_plugin_t* plugin, double scale) {
          Plugin::of(plugin).window.set_scale(scale);
          return true;
        },
    .get_size =
        [](const clap_plugin_t* plugin, std::uint32_t* width, std::uint32_t* height) {
          return give_size(Plugin::of(plugin).window.size(), width, height);
        },
    .can_resize = [](auto...) { return true; },
    .get_resize_hints =
        [](const clap_plugin_t*, clap_gui_resize_hints_t* hints) {
          *hints = {};
          hints->can_resize_horizontally = hints->can_resize_vertically = true;
          return true;
        },
    .adjust_size =
        [](const clap_plugin_t*, std::uint32_t* width, std::uint32_t* height) {
          return give_size(EditorWindow::usable(window_size(*width, *height)), width, height);
        },
    .set_size =
        [](const clap_plugin_t* plugin, std::uint32_t width, std::uint32_t height) {
          Plugin::of(plugin).window.resize(window_size(width, height));
          return true;
        },
    .set_parent = [](const clap_plugin_t* plugin,
                     const clap_window_t* parent) { return Plugin::of(plugin).window.open(parent->x11); },
    .set_transient = [](auto...) { return false; },
    .suggest_title = [](auto...) {},
    .show = [](auto...) { return true; },  // It shows and hides with its parent.
    .hide = [](auto...) { return true; }};

const clap_plugin_timer_support_t kTimerExtension{.on_timer = [](const clap_plugin_t* plugin, clap_id) {
  Plugin::of(plugin).window.draw_frame();
  Plugin::of(plugin).report();
}};

}  // namespace aliquot::plugin::clap
