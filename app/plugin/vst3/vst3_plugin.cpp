#include "app/plugin/vst3/vst3_plugin.h"

#include <travesty/unit.h>

#include "app/plugin/core/text_fields.h"

namespace aliquot::plugin::vst3 {
namespace {

constexpr v3_speaker_arrangement kStereo = V3_SPEAKER_L | V3_SPEAKER_R;
constexpr uint32_t kEndlessTail = UINT32_MAX;

int32_t count_buses(void*, int32_t media, int32_t direction) {
  return (media == V3_AUDIO && direction == V3_OUTPUT) || (media == V3_EVENT && direction == V3_INPUT) ? 1
                                                                                                       : 0;
}

v3_result describe_bus(void* self, int32_t media, int32_t direction, int32_t index, v3_bus_info* bus) {
  if (index != 0 || count_buses(self, media, direction) == 0) return V3_INVALID_ARG;
  *bus = {.media_type = media,
          .direction = direction,
          .channel_count = media == V3_AUDIO ? 2 : kMidiChannels,
          .bus_name = {},
          .bus_type = V3_MAIN,
          .flags = V3_DEFAULT_ACTIVE};
  fill_field(bus->bus_name, media == V3_AUDIO ? "Output" : "MIDI");
  return V3_OK;
}

v3_result read_state(void* self, v3_bstream** stream) {
  if (stream == nullptr) return V3_INVALID_ARG;
  std::string state;
  std::array<char, 4096> piece{};
  for (int32_t size = 1; size > 0 && state.size() < kMaxStateBytes;
       state.append(piece.data(), std::max(size, 0))) {
    size = 0;  // Hosts differ in what they return with the last piece.
    v3_cpp_obj(stream)->read(stream, piece.data(), piece.size(), &size);
  }
  return Plugin::of(self).instance.restore(state) ? V3_OK : V3_FALSE;
}

v3_result write_state(void* self, v3_bstream** stream) {
  if (stream == nullptr) return V3_INVALID_ARG;
  std::string state = Plugin::of(self).instance.save();
  for (std::span<char> rest = state; !rest.empty();) {
    int32_t written = 0;
    if (v3_cpp_obj(stream)->write(stream, rest.data(), static_cast<int32_t>(rest.size()), &written) !=
            V3_OK ||
        written <= 0)
      return V3_FALSE;
    rest = rest.subspan(written);
  }
  return state.empty() ? V3_FALSE : V3_OK;
}

v3_result process_block(void* self, v3_process_data* block) noexcept {
  if (block == nullptr || block->symbolic_sample_size != V3_SAMPLE_32) return V3_INVALID_ARG;
  Plugin& plugin = Plugin::of(self);
  // A block without sound only delivers parameters.
  HostBlock sound{.is_offline = block->process_mode == V3_OFFLINE};
  if (block->nframes > 0 && block->num_output_buses > 0 && block->outputs->num_channels >= 2 &&
      block->outputs->channel_buffers_32 != nullptr) {
    sound.left = block->outputs->channel_buffers_32[0];
    sound.right = block->outputs->channel_buffers_32[1];
    sound.frames = sound.left != nullptr && sound.right != nullptr ? block->nframes : 0;
    block->outputs->channel_silence_bitset = 0;
  }
  HostedAudio& audio = plugin.instance.audio();
  audio.begin(sound);
  if (block->ctx != nullptr) plugin.is_rolling = (block->ctx->state & V3_PROCESS_CTX_PLAYING) != 0;
  audio.follow_transport(0, plugin.is_rolling);
  plugin.events.play(*block, plugin.instance);
  audio.end();
  return V3_OK;
}

constexpr Table<v3_plugin_base, v3_component> kComponentTable{
    Plugin::unknown(),
    {.initialize = kAccept,
     .terminate = [](void* self) -> v3_result {
       Plugin::of(self).handler.reset();
       return V3_OK;
     }},
    {.get_controller_class_id = kNotImplemented,
     .set_io_mode = kNotImplemented,
     .get_bus_count = count_buses,
     .get_bus_info = describe_bus,
     .get_routing_info = kNotImplemented,
     .activate_bus = kAccept,
     .set_active = [](void* self, v3_bool is_on) -> v3_result {
       Plugin::of(self).is_rolling = false;
       return is_on == 0 || Plugin::of(self).instance.activate(Plugin::of(self).rate_hz) ? V3_OK : V3_FALSE;
     },
     .set_state = read_state,
     .get_state = write_state}};

constexpr Table<v3_audio_processor> kProcessorTable{
    Plugin::unknown(),
    {.set_bus_arrangements = [](void*, v3_speaker_arrangement*, int32_t inputs,
                                v3_speaker_arrangement* layouts, int32_t outputs) -> v3_result {
       return inputs == 0 && outputs == 1 && layouts[0] == kStereo ? V3_OK : V3_FALSE;
     },
     .get_bus_arrangement = [](void*, int32_t direction, int32_t index,
                               v3_speaker_arrangement* layout) -> v3_result {
       *layout = kStereo;
       return direction == V3_OUTPUT && index == 0 ? V3_OK : V3_INVALID_ARG;
     },
     .can_process_sample_size = [](void*, int32_t size) -> v3_result {
       return size == V3_SAMPLE_32 ? V3_OK : V3_FALSE;
     },
     .get_latency_samples = [](void*) { return 0U; },
     .setup_processing = [](void* self, v3_process_setup* setup) -> v3_result {
       Plugin::of(self).rate_hz = setup->sample_rate;
       return setup->symbolic_sample_size == V3_SAMPLE_32 ? V3_OK : V3_FALSE;
     },
     .set_processing = kAccept,
     .process = process_block,
     .get_tail_samples = [](void*) { return kEndlessTail; }}};

constexpr Table<v3_process_context_requirements> kRequirementsTable{
    Plugin::unknown(), {.get_process_context_requirements = [](void*) -> uint32_t {
      return V3_PROCESS_CTX_NEED_TRANSPORT_STATE;
    }}};

}  // namespace

Plugin::Plugin()
    : component{.table = &kComponentTable, .owner = this},
      processor{.table = &kProcessorTable, .owner = this},
      requirements{.table = &kRequirementsTable, .owner = this},
      controller{.table = controller_table(), .owner = this},
      mapping{.table = mapping_table(), .owner = this},
      units{.table = units_table(), .owner = this} {
  reported_program = instance.program();
  for (int index = 0; index < MidiParameter::kCount; ++index)
    midi_values[index] = MidiParameter::with_id(MidiParameter::kFirstId + index)->resting_value();
}

void* Plugin::find(const uint8_t* id) {
  return face_with(id, {{v3_funknown_iid, &component},
                        {v3_plugin_base_iid, &component},
                        {v3_component_iid, &component},
                        {v3_audio_processor_iid, &processor},
                        {v3_process_context_requirements_iid, &requirements},
                        {v3_edit_controller_iid, &controller},
                        {v3_midi_mapping_iid, &mapping},
                        {v3_unit_information_iid, &units}});
}

}  // namespace aliquot::plugin::vst3
