#include <new>

#include "app/plugin/vst3/vst3_plugin.h"

namespace aliquot::plugin::vst3 {
namespace {

struct View : Counted<View> {
  explicit View(Plugin& shown);
  ~View() {
    detach();
    plugin.let_go();
  }

  void* find(const uint8_t* id) {
    return face_with(id, {{v3_funknown_iid, &view},
                          {v3_plugin_view_iid, &view},
                          {v3_plugin_view_content_scale_iid, &scale},
                          {v3_timer_handler_iid, &timer}});
  }

  v3_timer_handler** timer_handler() { return reinterpret_cast<v3_timer_handler**>(&timer); }
  v3_result attach(void* parent);
  void detach();
  void set_scale(float factor);

  Plugin& plugin;
  Face<View> view, scale, timer;
  Held<v3_plugin_frame> frame;
  Held<v3_run_loop> loop;  ///< Held while we are attached.
};

v3_result View::attach(void* parent) {
  if (loop) return V3_FALSE;
  loop.ask(frame.get(), v3_run_loop_iid);
  if (!loop) std::fputs("aliquot: the editor needs a timer, and the host offers none\n", stderr);
  if (!loop || !plugin.window.open(reinterpret_cast<std::uintptr_t>(parent))) {
    loop.reset();
    return V3_FALSE;
  }
  loop->register_timer(loop.get(), timer_handler(), EditorWindow::kFrameIntervalMs);
  return V3_OK;
}

void View::detach() {
  if (!loop) return;
  loop->unregister_timer(loop.get(), timer_handler());
  loop.reset();
  plugin.window.close();
}

WindowSize size_of(const v3_view_rect& area) {
  return {.width_px = area.right - area.left, .height_px = area.bottom - area.top};
}

v3_result give_area(WindowSize size, v3_view_rect* area) {
  area->right = area->left + size.width_px;
  area->bottom = area->top + size.height_px;
  return V3_OK;
}

void View::set_scale(float factor) {
  const WindowSize before = plugin.window.size();
  plugin.window.set_scale(factor);
  v3_view_rect area{};
  give_area(plugin.window.size(), &area);
  if (loop && frame && size_of(area) != before)
    frame->resize_view(frame.get(), reinterpret_cast<v3_plugin_view**>(&view), &area);
}

v3_result supports_platform(void*, const char* platform) {
  return platform != nullptr && std::string_view(platform) == V3_VIEW_PLATFORM_TYPE_X11 ? V3_OK : V3_FALSE;
}

// The window gets its keys and its wheel from X11.
constexpr Table<v3_plugin_view> kViewTable{
    View::unknown(),
    {.is_platform_type_supported = supports_platform,
     .attached = [](void* self, void* parent, const char* platform) -> v3_result {
       return supports_platform(self, platform) == V3_OK ? View::of(self).attach(parent) : V3_FALSE;
     },
     .removed = [](void* self) -> v3_result {
       View::of(self).detach();
       return V3_OK;
     },
     .on_wheel = kDecline,
     .on_key_down = kDecline,
     .on_key_up = kDecline,
     .get_size =
         [](void* self, v3_view_rect* area) {
           return give_area(View::of(self).plugin.window.size(), &(*area = {}));
         },
     .on_size = [](void* self, v3_view_rect* area) -> v3_result {
       View::of(self).plugin.window.resize(size_of(*area));
       return V3_OK;
     },
     .on_focus = kAccept,
     .set_frame = [](void* self, v3_plugin_frame** frame) -> v3_result {
       View::of(self).frame.reset(frame);
       return V3_OK;
     },
     .can_resize = kAccept,
     .check_size_constraint =
         [](void*, v3_view_rect* area) { return give_area(EditorWindow::usable(size_of(*area)), area); }}};

constexpr Table<v3_plugin_view_content_scale> kScaleTable{
    View::unknown(), {.set_content_scale_factor = [](void* self, float factor) -> v3_result {
      View::of(self).set_scale(factor);
      return V3_OK;
    }}};

constexpr Table<v3_timer_handler> kTimerTable{View::unknown(), {.on_timer = [](void* self) {
                                                View::of(self).plugin.window.draw_frame();
                                                View::of(self).plugin.report();
                                              }}};

View::View(Plugin& shown)
    : plugin(shown),
      view{.table = &kViewTable, .owner = this},
      scale{.table = &kScaleTable, .owner = this},
      timer{.table = &kTimerTable, .owner = this} {
  plugin.hold();
}

}  // namespace

v3_plugin_view** make_view(Plugin& plugin) {
  View* const made = new (std::nothrow) View(plugin);
  return made != nullptr ? reinterpret_cast<v3_plugin_view**>(&made->view) : nullptr;
}

}  // namespace aliquot::plugin::vst3
