#include <clap/entry.h>
#include <clap/ext/gui.h>
#include <clap/ext/params.h>
#include <clap/ext/state.h>
#include <clap/ext/timer-support.h>
#include <clap/plugin-factory.h>

#include <chrono>
#include <thread>

#include "app/plugin/clap/render_extension.h"
#include "tests/app/plugin/plugin_host.h"

namespace aliquot::test {
namespace {

class ClapHost final : public PluginHost {
 public:
  explicit ClapHost(int rate_hz) : rate_hz_(rate_hz) {
    const auto* entry = entry_point<const clap_plugin_entry_t>("Aliquot.clap", "clap_entry");
    entry->init("");
    const auto* factory =
        static_cast<const clap_plugin_factory_t*>(entry->get_factory(CLAP_PLUGIN_FACTORY_ID));
    plugin_ = factory->create_plugin(factory, &host_, factory->get_plugin_descriptor(factory, 0)->id);
    plugin_->init(plugin_);
  }
  ~ClapHost() override { plugin_->destroy(plugin_); }

  void activate() override { plugin_->activate(plugin_, rate_hz_, 1, 1 << 16); }

  void process(const HostedBlock& block) override {
    for (const auto& [parameter, value] : std::exchange(automation_, {}))
      add_value(static_cast<clap_id>(stable_id(parameter)), value);
    for (const auto& [frame, message] : block.messages) {
      const int kind = message.status & 0xF0;
      Event& event = events_.emplace_back();
      if (kind == 0x80 || (kind == 0x90 && message.data2 > 0)) {
        event.note = {header(kind == 0x90 ? CLAP_EVENT_NOTE_ON : CLAP_EVENT_NOTE_OFF, frame),
                      -1,
                      0,
                      static_cast<std::int16_t>(message.status & 0x0F),
                      message.data1,
                      message.data2 / 127.0};
      } else {
        event.midi = {header(CLAP_EVENT_MIDI, frame), 0, {message.status, message.data1, message.data2}};
      }
    }
    extension<plugin::clap::RenderExtension>("clap.render").set_mode(plugin_, block.is_offline ? 1 : 0);
    clap_event_transport_t transport{};
    transport.flags = block.is_rolling ? CLAP_TRANSPORT_IS_PLAYING : 0;
    float* channels[] = {block.left, block.right};
    clap_audio_buffer_t output{.data32 = channels, .channel_count = 2};
    const clap_process_t work{.frames_count = static_cast<std::uint32_t>(block.frames),
                              .transport = &transport,
                              .audio_outputs = &output,
                              .audio_outputs_count = 1,
                              .in_events = &in_,
                              .out_events = &out_};
    on_audio_thread([&] { plugin_->process(plugin_, &work); });
    events_.clear();
  }

  // Both streams move less than is asked, as a host's may.
  std::string save() override {
    std::string state;
    const clap_ostream_t stream{
        &state, [](const clap_ostream_t* self, const void* bytes, std::uint64_t size) {
          static_cast<std::string*>(self->ctx)->append(static_cast<const char*>(bytes),
                                                       size = std::min<std::uint64_t>(size, 1000));
          return static_cast<std::int64_t>(size);
        }};
    extension<clap_plugin_state_t>(CLAP_EXT_STATE).save(plugin_, &stream);
    return state;
  }

  bool restore(const std::string& state) override {
    std::string_view rest = state;
    const clap_istream_t stream{
        &rest, [](const clap_istream_t* self, void* bytes, std::uint64_t size) {
          auto& unread = *static_cast<std::string_view*>(self->ctx);
          unread.remove_prefix(
              size = unread.copy(static_cast<char*>(bytes), std::min<std::uint64_t>(size, 1000)));
          return static_cast<std::int64_t>(size);
        }};
    return extension<clap_plugin_state_t>(CLAP_EXT_STATE).load(plugin_, &stream);
  }

  void choose_preset(const std::string& name) override {
    clap_param_info_t list;
    parameters().get_info(plugin_, parameters().count(plugin_) - 1, &list);
    double wanted = 0, present = -1;
    parameters().text_to_value(plugin_, list.id, name.c_str(), &wanted);
    add_value(list.id, wanted);
    flush();
    for (int tries = 0; tries < 3000 && present != wanted; ++tries) {
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
      parameters().get_value(plugin_, list.id, &present);
    }
  }

  bool open_editor(std::uintptr_t parent) override {
    const clap_window_t window{.api = CLAP_WINDOW_API_X11, .x11 = parent};
    return gui().create(plugin_, window.api, false) && gui().set_parent(plugin_, &window) &&
           gui().show(plugin_);
  }
  void resize_editor(int width_px, int height_px) override { gui().set_size(plugin_, width_px, height_px); }
  void idle() override {
    extension<clap_plugin_timer_support_t>(CLAP_EXT_TIMER_SUPPORT).on_timer(plugin_, 0);
    flush();
  }
  void close_editor() override { gui().destroy(plugin_); }

 private:
  union Event {
    clap_event_header_t any;
    clap_event_note_t note;
    clap_event_midi_t midi;
    clap_event_param_value_t value;
  };

  static clap_event_header_t header(int type, int frame) {
    return {.size = sizeof(Event),
            .time = static_cast<std::uint32_t>(frame),
            .type = static_cast<std::uint16_t>(type)};
  }

  template <typename Extension>
  const Extension& extension(const char* id) const {
    return *static_cast<const Extension*>(plugin_->get_extension(plugin_, id));
  }
  const clap_plugin_gui_t& gui() const { return extension<clap_plugin_gui_t>(CLAP_EXT_GUI); }
  const clap_plugin_params_t& parameters() const { return extension<clap_plugin_params_t>(CLAP_EXT_PARAMS); }

  void add_value(clap_id id, double value) {
    events_.emplace_back().value = {
        .header = header(CLAP_EVENT_PARAM_VALUE, 0), .param_id = id, .value = value};
  }
  void flush() {
    parameters().flush(plugin_, &in_, &out_);
    events_.clear();
  }

  static bool record(const clap_output_events_t* self, const clap_event_header_t* event) {
    const auto& move = *reinterpret_cast<const clap_event_param_value_t*>(event);
    if (event->type == CLAP_EVENT_PARAM_VALUE)
      static_cast<ClapHost*>(self->ctx)->recorded[parameter_with(ParameterId{move.param_id}).value()] =
          move.value;
    return true;
  }

  static const void* offer(const clap_host_t*, const char* id) {
    static const clap_host_timer_support_t timers{[](auto...) { return true; }, [](auto...) { return true; }};
    return std::string_view(id) == CLAP_EXT_TIMER_SUPPORT ? &timers : nullptr;
  }

  int rate_hz_;
  std::vector<Event> events_;
  const clap_host_t host_{.clap_version = CLAP_VERSION_INIT,
                          .name = "test",
                          .get_extension = offer,
                          .request_callback = [](auto...) {}};
  const clap_input_events_t in_{
      &events_,
      [](const clap_input_events_t* self) -> std::uint32_t {
        return static_cast<std::vector<Event>*>(self->ctx)->size();
      },
      [](const clap_input_events_t* self, std::uint32_t index) -> const clap_event_header_t* {
        return &static_cast<std::vector<Event>*>(self->ctx)->at(index).any;
      }};
  const clap_output_events_t out_{this, record};
  const clap_plugin_t* plugin_ = nullptr;
};

}  // namespace

std::unique_ptr<PluginHost> make_clap_host(int rate_hz) { return std::make_unique<ClapHost>(rate_hz); }

}  // namespace aliquot::test
