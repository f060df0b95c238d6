#include <lv2/atom/forge.h>
#include <lv2/instance-access/instance-access.h>
#include <lv2/midi/midi.h>
#include <lv2/state/state.h>
#include <lv2/time/time.h>
#include <lv2/ui/ui.h>

#include <array>

#include "app/plugin/lv2/ports.h"
#include "design/compile/live_parameters.h"
#include "tests/app/plugin/plugin_host.h"

namespace aliquot::test {
namespace {

namespace ports = plugin::lv2;

class Lv2Host final : public PluginHost {
 public:
  explicit Lv2Host(int rate_hz) {
    const LV2_Feature mapping{LV2_URID__map, &map_};
    const std::array<const LV2_Feature*, 2> features = {&mapping, nullptr};
    handle_ = plugin_->instantiate(plugin_, rate_hz, "", features.data());
    lv2_atom_forge_init(&forge_, &map_);
    plugin_->connect_port(handle_, ports::kEventsPort, events_.data());
    plugin_->connect_port(handle_, ports::kFreewheelPort, &freewheel_);
    for (std::uint32_t port = ports::kFirstParameterPort; const Parameter parameter : live_parameters())
      plugin_->connect_port(handle_, port++,
                            &(values_[parameter] = static_cast<float>(info(parameter).default_value)));
  }
  ~Lv2Host() override { plugin_->cleanup(handle_); }

  void activate() override { plugin_->activate(handle_); }

  void process(const HostedBlock& block) override {
    for (const auto& [parameter, value] : std::exchange(automation_, {}))
      values_[parameter] = static_cast<float>(value);
    freewheel_ = block.is_offline ? 1 : 0;
    LV2_Atom_Forge_Frame sequence, position;
    lv2_atom_forge_set_buffer(&forge_, reinterpret_cast<std::uint8_t*>(events_.data()), 8 * events_.size());
    lv2_atom_forge_sequence_head(&forge_, &sequence, 0);
    lv2_atom_forge_frame_time(&forge_, 0);
    lv2_atom_forge_object(&forge_, &position, 0, urid(LV2_TIME__Position));
    lv2_atom_forge_key(&forge_, urid(LV2_TIME__speed));
    lv2_atom_forge_float(&forge_, block.is_rolling ? 1 : 0);
    lv2_atom_forge_pop(&forge_, &position);
    for (const TimedMessage& timed : block.messages) {
      lv2_atom_forge_frame_time(&forge_, timed.frame);
      lv2_atom_forge_atom(&forge_, 3, urid(LV2_MIDI__MidiEvent));
      lv2_atom_forge_write(&forge_, &timed.message, 3);
    }
    lv2_atom_forge_pop(&forge_, &sequence);
    plugin_->connect_port(handle_, ports::kLeftPort, block.left);
    plugin_->connect_port(handle_, ports::kRightPort, block.right);
    on_audio_thread([&] { plugin_->run(handle_, block.frames); });
  }

  std::string save() override {
    const auto store = [](void* self, LV2_URID key, const void* value, std::size_t, auto...) {
      static_cast<Lv2Host*>(self)->stored_[key] = static_cast<const char*>(value);
      return LV2_STATE_SUCCESS;
    };
    state().save(handle_, store, this, 0, nullptr);
    return stored_.at(urid(ports::kSessionKey));
  }

  bool restore(const std::string& text) override { return restore_one(ports::kSessionKey, text); }
  void choose_preset(const std::string& name) override { restore_one(ports::kPresetKey, name); }

  bool open_editor(std::uintptr_t parent) override {
    const LV2_Feature access{LV2_INSTANCE_ACCESS_URI, handle_},
        inside{LV2_UI__parent, reinterpret_cast<void*>(parent)};
    const std::array<const LV2_Feature*, 3> features = {&access, &inside, nullptr};
    const auto write = [](void* self, std::uint32_t port, std::uint32_t, std::uint32_t, const void* value) {
      static_cast<Lv2Host*>(self)->recorded[live_parameters()[port - ports::kFirstParameterPort]] =
          *static_cast<const float*>(value);
    };
    LV2UI_Widget widget = nullptr;
    window_ = editor_->instantiate(editor_, ports::kUri, "", write, this, &widget, features.data());
    return window_ != nullptr;
  }
  void resize_editor(int width_px, int height_px) override {
    static_cast<const LV2UI_Resize*>(editor_->extension_data(LV2_UI__resize))
        ->ui_resize(window_, width_px, height_px);
  }
  void idle() override {
    static_cast<const LV2UI_Idle_Interface*>(editor_->extension_data(LV2_UI__idleInterface))->idle(window_);
  }
  void close_editor() override { editor_->cleanup(window_); }

 private:
  LV2_URID urid(const char* uri) { return urids_.try_emplace(uri, urids_.size() + 1).first->second; }

  const LV2_State_Interface& state() const {
    return *static_cast<const LV2_State_Interface*>(plugin_->extension_data(LV2_STATE__interface));
  }

  bool restore_one(const char* uri, const std::string& text) {
    stored_ = {{urid(uri), text}};
    const auto retrieve = [](void* self, LV2_URID key, std::size_t* size, std::uint32_t* type,
                             auto...) -> const void* {
      auto& host = *static_cast<Lv2Host*>(self);
      if (!host.stored_.contains(key)) return nullptr;
      *size = host.stored_[key].size() + 1;
      *type = host.urid(LV2_ATOM__String);
      return host.stored_[key].c_str();
    };
    return state().restore(handle_, retrieve, this, 0, nullptr) == LV2_STATE_SUCCESS;
  }

  static constexpr const char* kLibrary = "Aliquot.lv2/aliquot.so";
  const LV2_Descriptor* plugin_ = entry_point<decltype(lv2_descriptor)>(kLibrary, "lv2_descriptor")(0);
  const LV2UI_Descriptor* editor_ = entry_point<decltype(lv2ui_descriptor)>(kLibrary, "lv2ui_descriptor")(0);
  std::map<std::string, LV2_URID> urids_;
  LV2_URID_Map map_{this, [](void* self, const char* uri) { return static_cast<Lv2Host*>(self)->urid(uri); }};
  LV2_Atom_Forge forge_{};
  LV2_Handle handle_ = nullptr;
  LV2UI_Handle window_ = nullptr;
  std::vector<std::uint64_t> events_ = std::vector<std::uint64_t>(32768);
  std::map<Parameter, float> values_;
  std::map<LV2_URID, std::string> stored_;
  float freewheel_ = 0;
};

}  // namespace

std::unique_ptr<PluginHost> make_lv2_host(int rate_hz) { return std::make_unique<Lv2Host>(rate_hz); }

}  // namespace aliquot::test
