#include "app/plugin/lv2/lv2_plugin.h"

#include <fmt/format.h>
#include <lv2/atom/util.h>
#include <lv2/midi/midi.h>
#include <lv2/time/time.h>

#include "design/base/text_file.h"

namespace aliquot::plugin::lv2 {

Plugin::Plugin(double rate_hz, const LV2_URID_Map* map)
    : rate_hz_(rate_hz), ports_(live_parameters().size()), last_port_values_(ports_.size()) {
  const auto urid = [map](const char* uri) { return map->map(map->handle, uri); };
  urids_ = {.midi = urid(LV2_MIDI__MidiEvent),
            .object = urid(LV2_ATOM__Object),
            .sequence = urid(LV2_ATOM__Sequence),
            .string = urid(LV2_ATOM__String),
            .number = urid(LV2_ATOM__Float),
            .position = urid(LV2_TIME__Position),
            .speed = urid(LV2_TIME__speed),
            .changed = urid(LV2_STATE__StateChanged),
            .session = urid(kSessionKey),
            .ports = urid(kPortsKey),
            .preset = urid(kPresetKey)};
  for (std::size_t index = 0; index < ports_.size(); ++index)
    last_port_values_[index] = static_cast<float>(instance.parameters().get(live_parameters()[index]));
}

void Plugin::connect(std::uint32_t port, void* data) noexcept {
  if (port == kEventsPort) events_ = static_cast<const LV2_Atom_Sequence*>(data);
  if (port == kNewsPort) news_ = static_cast<LV2_Atom_Sequence*>(data);
  if (port == kLeftPort) left_ = static_cast<float*>(data);
  if (port == kRightPort) right_ = static_cast<float*>(data);
  if (port == kFreewheelPort) freewheel_ = static_cast<const float*>(data);
  if (port >= kFirstParameterPort && port - kFirstParameterPort < ports_.size())
    ports_[port - kFirstParameterPort] = static_cast<const float*>(data);
}

void Plugin::run(int frames) noexcept {
  report_change();
  if (left_ == nullptr || right_ == nullptr) return;
  HostedAudio& audio = instance.audio();
  audio.begin({.left = left_,
               .right = right_,
               .frames = frames,
               .is_offline = freewheel_ != nullptr && *freewheel_ > 0});
  follow_ports();
  if (events_ != nullptr) {
    LV2_ATOM_SEQUENCE_FOREACH(events_, event) {
      const int frame = static_cast<int>(std::clamp<std::int64_t>(event->time.frames, 0, frames));
      if (event->body.type == urids_.midi)
        audio.add(frame, std::span(reinterpret_cast<const std::uint8_t*>(event + 1), event->body.size));
      if (event->body.type == urids_.object)
        follow_position(frame, reinterpret_cast<const LV2_Atom_Object&>(event->body));
    }
  }
  audio.end();
}

void Plugin::follow_ports() noexcept {
  for (std::size_t index = 0; index < ports_.size(); ++index) {
    if (ports_[index] == nullptr || *ports_[index] == last_port_values_[index]) continue;
    last_port_values_[index] = *ports_[index];
    instance.parameters().set(live_parameters()[index], *ports_[index]);
  }
}

void Plugin::follow_position(int frame, const LV2_Atom_Object& position) noexcept {
  if (position.body.otype != urids_.position) return;
  LV2_ATOM_OBJECT_FOREACH(&position, property) {
    if (property->key == urids_.speed && property->value.type == urids_.number)
      instance.audio().follow_transport(frame,
                                        reinterpret_cast<const LV2_Atom_Float&>(property->value).body != 0);
  }
}

void Plugin::report_change() noexcept {
  if (news_ == nullptr) return;
  struct Report {
    LV2_Atom_Event event;
    LV2_Atom_Object_Body object;
  };
  const bool has_room = news_->atom.size >= sizeof(LV2_Atom_Sequence) + sizeof(Report);
  *news_ = {.atom = {.size = sizeof(LV2_Atom_Sequence_Body), .type = urids_.sequence}, .body = {}};
  if (!has_room || !instance.take_change()) return;
  const Report report{
      .event = {.time = {}, .body = {.size = sizeof(LV2_Atom_Object_Body), .type = urids_.object}},
      .object = {.id = 0, .otype = urids_.changed}};
  std::memcpy(news_ + 1, &report, sizeof report);
  news_->atom.size += sizeof report;
}

// The ports' values go along, or one that lags behind the session would override it when the host restores
// both.
LV2_State_Status Plugin::save(LV2_State_Store_Function store, LV2_State_Handle handle) {
  const auto keep = [&](LV2_URID key, const std::string& text) {
    return store(handle, key, text.c_str(), text.size() + 1, urids_.string,
                 LV2_STATE_IS_POD | LV2_STATE_IS_PORTABLE);
  };
  const std::string state = instance.save();
  if (state.empty()) return LV2_STATE_ERR_UNKNOWN;
  std::string values;
  for (const std::atomic<float>& value : last_port_values_) values += fmt::format("{} ", value.load());
  const LV2_State_Status status = keep(urids_.session, state);
  return status == LV2_STATE_SUCCESS ? keep(urids_.ports, values) : status;
}

LV2_State_Status Plugin::restore(LV2_State_Retrieve_Function retrieve, LV2_State_Handle handle) {
  const auto text_of = [&](LV2_URID key) {
    std::size_t size = 0;
    std::uint32_t type = 0, flags = 0;
    const auto* text = static_cast<const char*>(retrieve(handle, key, &size, &type, &flags));
    return text != nullptr && type == urids_.string ? std::string(text, strnlen(text, size)) : "";
  };
  if (const std::string name = text_of(urids_.preset); !name.empty())
    return instance.load_preset(name) ? LV2_STATE_SUCCESS : LV2_STATE_ERR_UNKNOWN;
  std::size_t its_size = 0;
  std::uint32_t its_type = 0, its_flags = 0;
  if (retrieve(handle, urids_.session, &its_size, &its_type, &its_flags) == nullptr)
    return LV2_STATE_SUCCESS;  // A host's default state, or a preset of ports alone.
  const bool is_restored = instance.restore(text_of(urids_.session));
  const std::string values = text_of(urids_.ports);
  const std::vector<std::string_view> words = split_words(values);
  for (std::size_t index = 0; index < std::min(words.size(), ports_.size()); ++index)
    last_port_values_[index] = static_cast<float>(parse_number(words[index]).value_or(0));
  return is_restored ? LV2_STATE_SUCCESS : LV2_STATE_ERR_UNKNOWN;
}

namespace {

Plugin& plugin_of(LV2_Handle handle) { return *static_cast<Plugin*>(handle); }

constexpr LV2_State_Interface kStateInterface{
    .save = [](LV2_Handle self, LV2_State_Store_Function store, LV2_State_Handle handle,
               auto...) { return plugin_of(self).save(store, handle); },
    .restore = [](LV2_Handle self, LV2_State_Retrieve_Function retrieve, LV2_State_Handle handle,
                  auto...) { return plugin_of(self).restore(retrieve, handle); }};

LV2_Handle make_plugin(const LV2_Descriptor*, double rate_hz, const char*,
                       const LV2_Feature* const* features) {
  const auto* map = static_cast<const LV2_URID_Map*>(lv2_features_data(features, LV2_URID__map));
  if (map != nullptr) return try_to_make<Plugin>(rate_hz, map);
  std::fputs("aliquot: the host lacks the feature " LV2_URID__map "\n", stderr);
  return nullptr;
}

constexpr LV2_Descriptor kPluginDescriptor{
    .URI = kUri,
    .instantiate = make_plugin,
    .connect_port = [](LV2_Handle self, std::uint32_t port,
                       void* data) { plugin_of(self).connect(port, data); },
    .activate = [](LV2_Handle self) { plugin_of(self).activate(); },
    .run = [](LV2_Handle self, std::uint32_t frames) { plugin_of(self).run(static_cast<int>(frames)); },
    .deactivate = [](LV2_Handle) {},
    .cleanup = [](LV2_Handle self) { delete &plugin_of(self); },
    .extension_data = [](const char* uri) -> const void* {
      return std::string_view(uri) == LV2_STATE__interface ? &kStateInterface : nullptr;
    }};

}  // namespace
}  // namespace aliquot::plugin::lv2

LV2_SYMBOL_EXPORT const LV2_Descriptor* lv2_descriptor(std::uint32_t index) {
  return index == 0 ? &aliquot::plugin::lv2::kPluginDescriptor : nullptr;
}
