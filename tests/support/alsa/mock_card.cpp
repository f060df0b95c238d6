// An ALSA plug-in that stands in for a card with one sample format. It writes what it is played to a file.
//
//     pcm_type.mock.lib "libmock_card.so"
//     pcm.card { type mock; format S24_3LE; file "out.raw"; busy 0; underrun_at 4800 }

#include <alsa/asoundlib.h>
#include <alsa/pcm_external.h>
#include <fcntl.h>

#include <chrono>
#include <string>
#include <thread>

namespace {

struct MockCard {
  snd_pcm_ioplug_t plugin{};
  long underrun_at_frame = -1;
  long frames_taken = 0;
};

MockCard& card_of(snd_pcm_ioplug_t* plugin) { return *static_cast<MockCard*>(plugin->private_data); }

snd_pcm_sframes_t take_frames(snd_pcm_ioplug_t* plugin, const snd_pcm_channel_area_t* areas,
                              snd_pcm_uframes_t offset, snd_pcm_uframes_t frames) {
  const unsigned frame_bytes = areas[0].step / 8;
  if (write(plugin->poll_fd, static_cast<char*>(areas[0].addr) + offset * frame_bytes, frames * frame_bytes) <
      0)
    return -errno;
  std::this_thread::sleep_for(std::chrono::duration<double>(static_cast<double>(frames) / plugin->rate));
  card_of(plugin).frames_taken += static_cast<long>(frames);
  return static_cast<snd_pcm_sframes_t>(frames);
}

snd_pcm_sframes_t played_position(snd_pcm_ioplug_t* plugin) {
  MockCard& card = card_of(plugin);
  if (plugin->state != SND_PCM_STATE_RUNNING) return 0;
  if (card.underrun_at_frame < 0 || card.frames_taken < card.underrun_at_frame)
    return static_cast<snd_pcm_sframes_t>(plugin->appl_ptr);
  card.underrun_at_frame = -1;
  return -EPIPE;
}

snd_pcm_ioplug_callback_t mock_callbacks() {
  snd_pcm_ioplug_callback_t callbacks{};
  callbacks.start = callbacks.stop = [](snd_pcm_ioplug_t*) { return 0; };
  callbacks.pointer = played_position;
  callbacks.transfer = take_frames;
  callbacks.close = [](snd_pcm_ioplug_t* plugin) {
    close(plugin->poll_fd);
    delete &card_of(plugin);
    return 0;
  };
  return callbacks;
}

std::string setting(snd_config_t* settings, const char* name, const char* fallback) {
  snd_config_t* node = nullptr;
  char* text = nullptr;
  if (snd_config_search(settings, name, &node) < 0 || snd_config_get_ascii(node, &text) < 0) return fallback;
  const std::string value = text;
  free(text);
  return value;
}

}  // namespace

extern "C" {

SND_PCM_PLUGIN_DEFINE_FUNC(mock) {
  if (setting(conf, "busy", "0") != "0") return -EBUSY;
  static const snd_pcm_ioplug_callback_t callbacks = mock_callbacks();
  auto* card = new MockCard{.underrun_at_frame = std::stol(setting(conf, "underrun_at", "-1"))};
  snd_pcm_ioplug_t& plugin = card->plugin;
  plugin.version = SND_PCM_IOPLUG_VERSION;
  plugin.name = "Mock card";
  plugin.flags = SND_PCM_IOPLUG_FLAG_BOUNDARY_WA;
  plugin.callback = &callbacks;
  plugin.private_data = card;
  plugin.poll_fd = open(setting(conf, "file", "/dev/null").c_str(), O_WRONLY | O_CREAT | O_APPEND, 0600);
  plugin.poll_events = POLLOUT;
  if (const int error = snd_pcm_ioplug_create(&plugin, name, stream, mode); error < 0) return error;

  const unsigned accesses[] = {SND_PCM_ACCESS_RW_INTERLEAVED, SND_PCM_ACCESS_MMAP_INTERLEAVED};
  const auto format = static_cast<unsigned>(snd_pcm_format_value(setting(conf, "format", "S16_LE").c_str()));
  snd_pcm_ioplug_set_param_list(&plugin, SND_PCM_IOPLUG_HW_ACCESS, 2, accesses);
  snd_pcm_ioplug_set_param_list(&plugin, SND_PCM_IOPLUG_HW_FORMAT, 1, &format);
  snd_pcm_ioplug_set_param_minmax(&plugin, SND_PCM_IOPLUG_HW_CHANNELS, 2, 2);
  snd_pcm_ioplug_set_param_minmax(&plugin, SND_PCM_IOPLUG_HW_RATE, 44100, 44100);
  snd_pcm_ioplug_set_param_minmax(&plugin, SND_PCM_IOPLUG_HW_PERIOD_BYTES, 64, 1 << 16);
  snd_pcm_ioplug_set_param_minmax(&plugin, SND_PCM_IOPLUG_HW_PERIODS, 2, 16);
  *pcmp = plugin.pcm;
  return 0;
}

SND_PCM_PLUGIN_SYMBOL(mock)
}
