#include <lv2/instance-access/instance-access.h>
#include <lv2/ui/ui.h>

#include <algorithm>

#include "app/plugin/lv2/lv2_plugin.h"

namespace aliquot::plugin::lv2 {
namespace {

struct OpenEditor {
  Plugin& plugin;
  LV2UI_Write_Function write;
  LV2UI_Controller controller;
  const LV2UI_Touch* touch;
};

OpenEditor& editor_of(void* handle) { return *static_cast<OpenEditor*>(handle); }

LV2UI_Handle open_editor(const LV2UI_Descriptor*, const char*, const char*, LV2UI_Write_Function write,
                         LV2UI_Controller controller, LV2UI_Widget* widget,
                         const LV2_Feature* const* features) {
  const auto feature = [features](const char* uri) { return lv2_features_data(features, uri); };
  auto* const plugin = static_cast<Plugin*>(feature(LV2_INSTANCE_ACCESS_URI));
  if (plugin == nullptr) {
    std::fputs("aliquot: the editor must run in the plug-in's own process\n", stderr);
    return nullptr;
  }
  if (!plugin->window.open(reinterpret_cast<std::uintptr_t>(feature(LV2_UI__parent)))) return nullptr;
  *widget = reinterpret_cast<LV2UI_Widget>(plugin->window.handle());
  if (const auto* resize = static_cast<const LV2UI_Resize*>(feature(LV2_UI__resize)))
    resize->ui_resize(resize->handle, plugin->window.size().width_px, plugin->window.size().height_px);
  return new OpenEditor{.plugin = *plugin,
                        .write = write,
                        .controller = controller,
                        .touch = static_cast<const LV2UI_Touch*>(feature(LV2_UI__touch))};
}

void report_edits(const OpenEditor& editor) {
  for (const Edit& edit : editor.plugin.instance.take_edits()) {
    const auto port = static_cast<std::uint32_t>(
        kFirstParameterPort +
        (std::ranges::find(live_parameters(), edit.parameter) - live_parameters().begin()));
    const auto value = static_cast<float>(edit.value);
    if (edit.step == Edit::Step::kMove) {
      if (editor.write != nullptr) editor.write(editor.controller, port, sizeof value, 0, &value);
    } else if (editor.touch != nullptr) {
      editor.touch->touch(editor.touch->handle, port, edit.step == Edit::Step::kGrab);
    }
  }
}

void close_editor(LV2UI_Handle handle) {
  editor_of(handle).plugin.window.close();
  delete &editor_of(handle);
}

constexpr LV2UI_Idle_Interface kIdleInterface{.idle = [](LV2UI_Handle handle) {
  editor_of(handle).plugin.window.draw_frame();
  report_edits(editor_of(handle));
  return 0;
}};

constexpr LV2UI_Resize kResizeInterface{
    .handle = nullptr, .ui_resize = [](void* handle, int width, int height) {
      editor_of(handle).plugin.window.resize({.width_px = width, .height_px = height});
      return 0;
    }};

const void* editor_extension(const char* uri) {
  if (std::string_view(uri) == LV2_UI__idleInterface) return &kIdleInterface;
  return std::string_view(uri) == LV2_UI__resize ? &kResizeInterface : nullptr;
}

// The ports' values reach the editor through the session.
constexpr LV2UI_Descriptor kEditorDescriptor{.URI = kEditorUri,
                                             .instantiate = open_editor,
                                             .cleanup = close_editor,
                                             .port_event = [](auto...) {},
                                             .extension_data = editor_extension};

}  // namespace
}  // namespace aliquot::plugin::lv2

LV2_SYMBOL_EXPORT const LV2UI_Descriptor* lv2ui_descriptor(std::uint32_t index) {
  return index == 0 ? &aliquot::plugin::lv2::kEditorDescriptor : nullptr;
}
