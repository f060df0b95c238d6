#include <travesty/audio_processor.h>
#include <travesty/component.h>
#include <travesty/edit_controller.h>
#include <travesty/factory.h>
#include <travesty/unit.h>

#include <algorithm>

#include "app/plugin/vst3/interfaces.h"
#include "tests/app/plugin/plugin_host.h"

namespace aliquot::test {
namespace {

using plugin::vst3::Held;
using plugin::vst3::kAccept;

/// One of the host's objects, which outlives the plug-in's use of it. Asked for any interface, it gives
/// `other`.
template <typename Interface, typename Data>
struct Offered {
  explicit Offered(Interface functions, Data first = {})
      : table{{query, [](void*) { return 1U; }, [](void*) { return 1U; }}, functions},
        data(std::move(first)) {}
  Offered(const Offered&) = delete;

  static Data& of(void* self) { return static_cast<Offered*>(self)->data; }
  static v3_result query(void* self, const uint8_t*, void** face) {
    return (*face = static_cast<Offered*>(self)->other) != nullptr ? V3_OK : V3_NO_INTERFACE;
  }
  Interface** face() { return reinterpret_cast<Interface**>(this); }

  const void* table_address = &table;
  plugin::vst3::Table<Interface> table;
  Data data;
  void* other = nullptr;
};

struct Points {
  v3_param_id id = 0;
  std::vector<std::pair<int, double>> list;
};
using PointQueue = Offered<v3_param_value_queue, Points>;
using Changes = Offered<v3_param_changes, std::map<v3_param_id, PointQueue>>;
using NoteList = Offered<v3_event_list, std::vector<v3_event>>;
using ByteStream = Offered<v3_bstream, std::string>;
using RunLoop = Offered<v3_run_loop, v3_timer_handler**>;
using Recorder = Offered<v3_component_handler, PluginHost*>;

constexpr v3_param_value_queue kQueueFunctions{
    [](void* self) { return PointQueue::of(self).id; },
    [](void* self) -> int32_t { return PointQueue::of(self).list.size(); },
    [](void* self, int32_t index, int32_t* frame, double* value) -> v3_result {
      std::tie(*frame, *value) = PointQueue::of(self).list.at(index);
      return V3_OK;
    }};
constexpr v3_param_changes kChangesFunctions{
    [](void* self) -> int32_t { return Changes::of(self).size(); },
    [](void* self, int32_t index) { return std::next(Changes::of(self).begin(), index)->second.face(); }};
constexpr v3_event_list kNoteFunctions{[](void* self) -> uint32_t { return NoteList::of(self).size(); },
                                       [](void* self, int32_t index, v3_event* event) -> v3_result {
                                         *event = NoteList::of(self).at(index);
                                         return V3_OK;
                                       }};
constexpr v3_bstream kStreamFunctions{
    [](void* self, void* bytes, int32_t size, int32_t* read) -> v3_result {
      ByteStream::of(self).erase(0, *read = ByteStream::of(self).copy(static_cast<char*>(bytes), size));
      return V3_OK;
    },
    [](void* self, void* bytes, int32_t size, int32_t* written) -> v3_result {
      ByteStream::of(self).append(static_cast<char*>(bytes), *written = size);
      return V3_OK;
    }};

class Vst3Host final : public PluginHost {
 public:
  explicit Vst3Host(int rate_hz) {
    auto* const factory =
        static_cast<v3_plugin_factory**>(entry_point<void*()>(ALIQUOT_VST3_LIBRARY, "GetPluginFactory")());
    v3_class_info about;
    v3_cpp_obj(factory)->get_class_info(factory, 0, &about);
    v3_funknown** made = nullptr;
    v3_cpp_obj(factory)->create_instance(factory, about.class_id, v3_funknown_iid,
                                         reinterpret_cast<void**>(&made));
    component_.ask(made, v3_component_iid);
    processor_.ask(made, v3_audio_processor_iid);
    controller_.ask(made, v3_edit_controller_iid);
    mapping_.ask(made, v3_midi_mapping_iid);
    units_.ask(made, v3_unit_information_iid);
    v3_cpp_obj_unref(made);
    v3_cpp_obj_unref(factory);
    controller_->set_component_handler(controller_.get(), recorder_.face());
    v3_process_setup setup{.max_block_size = 1 << 16, .sample_rate = static_cast<double>(rate_hz)};
    processor_->setup_processing(processor_.get(), &setup);
    frame_.other = &loop_;
  }

  void activate() override { component_->set_active(component_.get(), 1); }

  void process(const HostedBlock& block) override {
    Changes changes(kChangesFunctions);
    NoteList notes(kNoteFunctions);
    const auto add_point = [&](v3_param_id id, int frame, double position) {
      changes.data.try_emplace(id, kQueueFunctions, Points{.id = id})
          .first->second.data.list.emplace_back(frame, position);
    };
    for (const auto& [parameter, value] : std::exchange(automation_, {})) {
      const auto id = static_cast<v3_param_id>(stable_id(parameter));
      add_point(id, 0, controller_->plain_parameter_to_normalised(controller_.get(), id, value));
    }
    for (const auto& [frame, message] : block.messages) {
      const int kind = message.status & 0xF0;
      const auto channel = static_cast<int16_t>(message.status & 0x0F);
      const float share = static_cast<float>(message.data2) / 127;
      if (kind == 0x90)
        notes.data.push_back({.sample_offset = frame,
                              .type = V3_EVENT_NOTE_ON,
                              .note_on = {channel, message.data1, 0, share}});
      if (kind == 0x80)
        notes.data.push_back(
            {.sample_offset = frame, .type = V3_EVENT_NOTE_OFF, .note_off = {channel, message.data1, share}});
      if (kind != 0xB0 && kind != 0xE0) continue;
      v3_param_id id = 0;
      mapping_->get_midi_controller_assignment(mapping_.get(), 0, channel, kind == 0xB0 ? message.data1 : 129,
                                               &id);
      add_point(id, frame,
                kind == 0xB0 ? share : static_cast<float>(message.data2 << 7 | message.data1) / 16383);
    }
    float* channels[] = {block.left, block.right};
    v3_audio_bus_buffers output{.num_channels = 2, .channel_buffers_32 = channels};
    v3_process_context context{.state = block.is_rolling ? V3_PROCESS_CTX_PLAYING : 0U};
    v3_process_data work{.process_mode = block.is_offline ? V3_OFFLINE : V3_REALTIME,
                         .nframes = block.frames,
                         .num_output_buses = 1,
                         .outputs = &output,
                         .input_params = changes.face(),
                         .input_events = notes.face(),
                         .ctx = &context};
    on_audio_thread([&] { processor_->process(processor_.get(), &work); });
  }

  std::string save() override {
    ByteStream stream(kStreamFunctions);
    component_->get_state(component_.get(), stream.face());
    return stream.data;
  }

  bool restore(const std::string& state) override {
    ByteStream stream(kStreamFunctions, state);
    return component_->set_state(component_.get(), stream.face()) == V3_OK;
  }

  void choose_preset(const std::string& name) override {
    v3_program_list_info list;
    units_->get_program_list_info(units_.get(), 0, &list);
    for (int program = 0; program < list.programCount; ++program) {
      v3_str_128 text;
      units_->get_program_name(units_.get(), list.id, program, text);
      if (std::equal(name.c_str(), name.c_str() + name.size() + 1, text))
        controller_->set_parameter_normalised(controller_.get(), list.id,
                                              program / (list.programCount - 1.0));
    }
  }

  bool open_editor(std::uintptr_t parent) override {
    v3_plugin_view** made = controller_->create_view(controller_.get(), "editor");
    view_.reset(made);
    v3_cpp_obj_unref(made);
    view_->set_frame(made, frame_.face());
    return view_->attached(made, reinterpret_cast<void*>(parent), V3_VIEW_PLATFORM_TYPE_X11) == V3_OK;
  }
  void resize_editor(int width_px, int height_px) override {
    v3_view_rect area{.right = width_px, .bottom = height_px};
    view_->on_size(view_.get(), &area);
  }
  void idle() override { v3_cpp_obj(loop_.data)->on_timer(loop_.data); }
  void close_editor() override {
    view_->removed(view_.get());
    view_.reset();
  }

 private:
  static v3_result record(void* self, v3_param_id id, double position) {
    const Parameter parameter = parameter_with(ParameterId{id}).value();
    Recorder::of(self)->recorded[parameter] = info(parameter).from_position(position);
    return V3_OK;
  }
  static v3_result keep_timer(void* self, v3_timer_handler** timer, uint64_t) {
    RunLoop::of(self) = timer;
    return V3_OK;
  }

  Recorder recorder_{{kAccept, record, kAccept, kAccept}, this};
  RunLoop loop_{{kAccept, kAccept, keep_timer, kAccept}};
  Offered<v3_plugin_frame, int> frame_{{kAccept}};
  Held<v3_component> component_;
  Held<v3_audio_processor> processor_;
  Held<v3_edit_controller> controller_;
  Held<v3_midi_mapping> mapping_;
  Held<v3_unit_information> units_;
  Held<v3_plugin_view> view_;
};

}  // namespace

std::unique_ptr<PluginHost> make_vst3_host(int rate_hz) { return std::make_unique<Vst3Host>(rate_hz); }

}  // namespace aliquot::test
