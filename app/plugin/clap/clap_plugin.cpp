#include "app/plugin/clap/clap_plugin.h"

#include <clap/entry.h>
#include <clap/ext/audio-ports.h>
#include <clap/ext/note-ports.h>
#include <clap/ext/state.h>
#include <clap/plugin-factory.h>

#include "app/plugin/clap/render_extension.h"
#include "app/plugin/core/identity.h"
#include "app/plugin/core/text_fields.h"

namespace aliquot::plugin::clap {

Plugin::Plugin(const clap_host_t* its_host, const clap_plugin_t* functions)
    : host(its_host), face(*functions), instance([this] {
        if (is_initialised) host->request_callback(host);
      }) {
  face.plugin_data = this;
  reported_program = instance.program();
}

namespace {

/// A channel or key of -1 stands for all.
void end_notes(HostedAudio& audio, int frame, const clap_event_note_t& note) noexcept {
  if (note.key >= 0 && note.channel >= 0) {
    if (const auto message = note_message(false, note.channel, note.key, note.velocity))
      audio.add(frame, *message);
    return;
  }
  for (int channel = 0; channel < kMidiChannels; ++channel) {
    if (note.channel >= 0 && note.channel != channel) continue;
    if (note.key < 0)
      audio.add(frame, {.status = static_cast<std::uint8_t>(0xB0 | channel), .data1 = midi::kAllNotesOff});
    if (const auto message = note_message(false, channel, note.key, note.velocity))
      audio.add(frame, *message);
  }
}

void follow_event(HostedAudio& audio, const clap_event_header_t& event) noexcept {
  if (event.space_id != CLAP_CORE_EVENT_SPACE_ID) return;
  const auto frame = static_cast<int>(event.time);
  if (event.type == CLAP_EVENT_MIDI) {
    audio.add(frame, std::span(reinterpret_cast<const clap_event_midi_t&>(event).data));
  } else if (event.type == CLAP_EVENT_MIDI_SYSEX) {
    const auto& exclusive = reinterpret_cast<const clap_event_midi_sysex_t&>(event);
    audio.add(frame, std::span(exclusive.buffer, exclusive.size));
  } else if (event.type == CLAP_EVENT_NOTE_ON) {
    const auto& note = reinterpret_cast<const clap_event_note_t&>(event);
    // Unlike MIDI's, CLAP's velocity of 0 starts a note.
    if (const auto message = note_message(true, note.channel, note.key, std::max(note.velocity, 1e-3)))
      audio.add(frame, *message);
  } else if (event.type == CLAP_EVENT_NOTE_OFF || event.type == CLAP_EVENT_NOTE_CHOKE) {
    end_notes(audio, frame, reinterpret_cast<const clap_event_note_t&>(event));
  } else if (event.type == CLAP_EVENT_TRANSPORT) {
    audio.follow_transport(frame, (reinterpret_cast<const clap_event_transport_t&>(event).flags &
                                   CLAP_TRANSPORT_IS_PLAYING) != 0);
  }
}

clap_process_status process_block(const clap_plugin_t* plugin, const clap_process_t* block) noexcept {
  if (block->audio_outputs_count < 1 || block->audio_outputs->channel_count < 2 ||
      block->audio_outputs->data32 == nullptr)
    return CLAP_PROCESS_ERROR;
  Plugin& self = Plugin::of(plugin);
  HostedAudio& audio = self.instance.audio();
  audio.begin({.left = block->audio_outputs->data32[0],
               .right = block->audio_outputs->data32[1],
               .frames = static_cast<int>(block->frames_count),
               .is_offline = self.is_offline});
  if (block->transport != nullptr)
    audio.follow_transport(0, (block->transport->flags & CLAP_TRANSPORT_IS_PLAYING) != 0);
  const clap_input_events_t* in = block->in_events;
  for (std::uint32_t index = 0, count = in != nullptr ? in->size(in) : 0; index < count; ++index) {
    const clap_event_header_t& event = *in->get(in, index);
    follow_event(audio, event);
    self.follow_parameter(event, /*is_in_block=*/true);
  }
  audio.end();
  block->audio_outputs->constant_mask = 0;
  self.send_edits(block->out_events);
  return CLAP_PROCESS_CONTINUE;  // The editor's keys may start a note at any time.
}

bool save_state(const clap_plugin_t* plugin, const clap_ostream_t* stream) {
  const std::string state = Plugin::of(plugin).instance.save();
  for (std::string_view rest = state; !rest.empty();) {
    const std::int64_t written = stream->write(stream, rest.data(), rest.size());
    if (written <= 0) return false;
    rest.remove_prefix(written);
  }
  return !state.empty();
}

bool load_state(const clap_plugin_t* plugin, const clap_istream_t* stream) {
  Plugin& self = Plugin::of(plugin);
  std::string state;
  std::array<char, 4096> piece{};
  for (std::int64_t size = 0;
       state.size() < kMaxStateBytes && (size = stream->read(stream, piece.data(), piece.size())) > 0;)
    state.append(piece.data(), size);
  if (!self.instance.restore(state)) return false;
  if (const auto* parameters = self.host_extension<clap_host_params_t>(CLAP_EXT_PARAMS))
    parameters->rescan(self.host, CLAP_PARAM_RESCAN_VALUES);
  return true;
}

constexpr clap_plugin_state_t kStateExtension{.save = save_state, .load = load_state};

constexpr clap_plugin_audio_ports_t kAudioPortsExtension{
    .count = [](const clap_plugin_t*, bool is_input) { return is_input ? 0U : 1U; },
    .get =
        [](const clap_plugin_t*, std::uint32_t index, bool is_input, clap_audio_port_info_t* port) {
          *port = {.id = 0,
                   .name = "Output",
                   .flags = CLAP_AUDIO_PORT_IS_MAIN,
                   .channel_count = 2,
                   .port_type = CLAP_PORT_STEREO,
                   .in_place_pair = CLAP_INVALID_ID};
          return index == 0 && !is_input;
        }};

// MIDI is preferred, because only it carries the pedals.
constexpr clap_plugin_note_ports_t kNotePortsExtension{
    .count = [](const clap_plugin_t*, bool is_input) { return is_input ? 1U : 0U; },
    .get =
        [](const clap_plugin_t*, std::uint32_t index, bool is_input, clap_note_port_info_t* port) {
          *port = {.id = 0,
                   .supported_dialects =
                       CLAP_NOTE_DIALECT_MIDI | CLAP_NOTE_DIALECT_MIDI_MPE | CLAP_NOTE_DIALECT_CLAP,
                   .preferred_dialect = CLAP_NOTE_DIALECT_MIDI,
                   .name = "MIDI"};
          return index == 0 && is_input;
        }};

constexpr RenderExtension kRenderExtension{.needs_real_time = [](const clap_plugin_t*) { return false; },
                                           .set_mode =
                                               [](const clap_plugin_t* plugin, std::int32_t mode) {
                                                 Plugin::of(plugin).is_offline =
                                                     mode == RenderExtension::kOffline;
                                                 return true;
                                               }};

const void* find_extension(const clap_plugin_t*, const char* name) {
  const std::initializer_list<std::pair<std::string_view, const void*>> extensions = {
      {CLAP_EXT_AUDIO_PORTS, &kAudioPortsExtension},
      {CLAP_EXT_NOTE_PORTS, &kNotePortsExtension},
      {CLAP_EXT_PARAMS, &kParametersExtension},
      {CLAP_EXT_STATE, &kStateExtension},
      {CLAP_EXT_GUI, &kGuiExtension},
      {CLAP_EXT_TIMER_SUPPORT, &kTimerExtension},
      {RenderExtension::kId, &kRenderExtension}};
  for (const auto& [id, extension] : extensions)
    if (id == name) return extension;
  return nullptr;
}

std::array<const char*, 4> plugin_features = {"instrument", "synthesizer", "stereo", nullptr};

const clap_plugin_descriptor_t kDescriptor{.clap_version = CLAP_VERSION_INIT,
                                           .id = "aliquot.instrument",
                                           .name = kName,
                                           .vendor = kMaker,
                                           .url = "",
                                           .manual_url = "",
                                           .support_url = "",
                                           .version = ALIQUOT_VERSION,
                                           .description = kDescription,
                                           .features = plugin_features.data()};

const clap_plugin_t kFunctions{
    .desc = &kDescriptor,
    .plugin_data = nullptr,
    .init = [](const clap_plugin_t* plugin) { return Plugin::of(plugin).is_initialised = true; },
    .destroy =
        [](const clap_plugin_t* plugin) {
          Plugin::of(plugin).is_initialised = false;
          delete &Plugin::of(plugin);
        },
    .activate = [](const clap_plugin_t* plugin, double rate_hz,
                   auto...) { return Plugin::of(plugin).instance.activate(rate_hz); },
    .deactivate = [](auto...) {},
    .start_processing = [](auto...) { return true; },
    .stop_processing = [](auto...) {},
    .reset = [](const clap_plugin_t* plugin) { Plugin::of(plugin).instance.audio().silence(); },
    .process = process_block,
    .get_extension = find_extension,
    .on_main_thread = [](const clap_plugin_t* plugin) { Plugin::of(plugin).report(); }};

constexpr clap_plugin_factory_t kFactory{
    .get_plugin_count = [](auto...) { return 1U; },
    .get_plugin_descriptor = [](const clap_plugin_factory_t*,
                                std::uint32_t index) { return index == 0 ? &kDescriptor : nullptr; },
    .create_plugin = [](const clap_plugin_factory_t*, const clap_host_t* host,
                        const char* id) -> const clap_plugin_t* {
      if (id == nullptr || std::string_view(id) != kDescriptor.id) return nullptr;
      const Plugin* plugin = try_to_make<Plugin>(host, &kFunctions);
      return plugin != nullptr ? &plugin->face : nullptr;
    }};

}  // namespace
}  // namespace aliquot::plugin::clap

const clap_plugin_entry_t clap_entry{
    .clap_version = CLAP_VERSION_INIT,
    .init = [](const char*) { return true; },
    .deinit = [] {},
    .get_factory = [](const char* id) -> const void* {
      return std::string_view(id) == CLAP_PLUGIN_FACTORY_ID ? &aliquot::plugin::clap::kFactory : nullptr;
    }};
