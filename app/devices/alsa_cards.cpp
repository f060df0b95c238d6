#include "app/devices/alsa_cards.h"

#include <fmt/format.h>

#include <fstream>

#include "app/devices/audio_backend.h"
#include "design/base/text_file.h"

namespace aliquot {
namespace {

snd_pcm_stream_t alsa_stream(Direction direction) {
  return direction == Direction::kOutput ? SND_PCM_STREAM_PLAYBACK : SND_PCM_STREAM_CAPTURE;
}

/// The rest of the first line that starts with `label`, after its colon.
std::string proc_field(const std::string& file, std::string_view label) {
  std::ifstream lines(file);
  for (std::string line; std::getline(lines, line);)
    if (line.starts_with(label)) return std::string(trim(std::string_view(line).substr(line.find(':') + 1)));
  return "";
}

/// ALSA tells two cards of one kind apart by a number at the end of the second one's id.
std::string card_name(snd_ctl_card_info_t* card) {
  const std::string id = snd_ctl_card_info_get_id(card), name = snd_ctl_card_info_get_name(card);
  const std::size_t mark = id.rfind('_');
  const bool is_twin = mark != std::string::npos && parse_integer(id.substr(mark + 1));
  return is_twin ? fmt::format("{} ({})", name, id) : name;
}

void add_card(snd_ctl_t* control, int number, AlsaDevices& found) {
  snd_ctl_card_info_t* card = nullptr;
  snd_pcm_info_t* pcm = nullptr;
  snd_ctl_card_info_alloca(&card);
  snd_pcm_info_alloca(&pcm);
  if (snd_ctl_card_info(control, card) < 0) return;
  for (int index = -1; snd_ctl_pcm_next_device(control, &index) == 0 && index >= 0;) {
    const auto channels = [&](Direction direction) {
      snd_pcm_info_set_device(pcm, index);
      snd_pcm_info_set_subdevice(pcm, 0);
      snd_pcm_info_set_stream(pcm, alsa_stream(direction));
      return snd_ctl_pcm_info(control, pcm) == 0 ? 2 : 0;
    };
    found.devices.push_back({.api = "alsa",
                             .name = fmt::format("hw:{},{}", card_name(card), index),
                             .outputs = channels(Direction::kOutput),
                             .inputs = channels(Direction::kInput)});
    found.pcm_names.push_back(fmt::format("hw:{},{}", number, index));
  }
}

/// Fills in the channels and rate, or else who holds the device. False if it fails for another reason.
bool probe_alsa_device(const std::string& pcm_name, Direction direction, AudioDevice& device) {
  constexpr unsigned kMostChannels = 64;  // Plug-ins claim thousands.
  int error = 0;
  const AlsaPcm pcm = open_alsa_pcm(pcm_name, direction, error);
  if (error == -EBUSY && device.holder.empty()) device.holder = alsa_holder(pcm_name, direction);
  snd_pcm_hw_params_t* offer = nullptr;
  snd_pcm_hw_params_alloca(&offer);
  if (!pcm || snd_pcm_hw_params_any(pcm.get(), offer) < 0) return error == -EBUSY;
  unsigned channels = 2, rate_hz = 48000;
  snd_pcm_hw_params_get_channels_max(offer, &channels);
  snd_pcm_hw_params_set_rate_near(pcm.get(), offer, &rate_hz, nullptr);
  (direction == Direction::kOutput ? device.outputs : device.inputs) =
      channels > kMostChannels ? 2 : static_cast<int>(channels);
  device.preferred_rate_hz = static_cast<int>(rate_hz);
  return true;
}

}  // namespace

AlsaPcm open_alsa_pcm(const std::string& name, Direction direction, int& error) {
  snd_pcm_t* pcm = nullptr;
  error = snd_pcm_open(&pcm, name.c_str(), alsa_stream(direction), SND_PCM_NONBLOCK);
  return {error < 0 ? nullptr : pcm, snd_pcm_close};
}

AlsaDevices list_alsa_cards() {
  AlsaDevices found;
  for (int card = -1; snd_card_next(&card) == 0 && card >= 0;) {
    snd_ctl_t* control = nullptr;
    if (snd_ctl_open(&control, fmt::format("hw:{}", card).c_str(), SND_CTL_NONBLOCK) < 0) continue;
    add_card(control, card, found);
    snd_ctl_close(control);
  }
  return found;
}

std::string alsa_holder(const std::string& pcm_name, Direction direction) {
  // A name that is no card's, such as "default", leads to the first card unless it is set up otherwise.
  std::string card = "0", index = "0";
  if (const std::size_t hw = pcm_name.find("hw:"); hw != std::string::npos) {
    const std::vector<std::string_view> fields = split(std::string_view(pcm_name).substr(hw + 3), ',');
    const auto value = [](std::string_view field) { return std::string(field.substr(field.find('=') + 1)); };
    card = std::to_string(snd_card_get_index(value(fields[0]).c_str()));
    if (fields.size() > 1) index = value(fields[1]);
  }
  const std::string thread = proc_field(fmt::format("/proc/asound/card{}/pcm{}{}/sub0/status", card, index,
                                                    direction == Direction::kOutput ? 'p' : 'c'),
                                        "owner_pid");
  const std::string process = thread.empty() ? "" : proc_field("/proc/" + thread + "/status", "Tgid");
  if (process.empty()) return "another program";
  return fmt::format("{} (process {})", proc_field("/proc/" + process + "/status", "Name"), process);
}

std::vector<AudioDevice> list_alsa_devices() {
  AudioDevice usual{.api = "alsa",
                    .name = "default",
                    .outputs = 2,
                    .inputs = 2,
                    .is_default_output = true,
                    .is_default_input = true};
  if (!probe_alsa_device("default", Direction::kOutput, usual)) usual.outputs = 0;
  if (!probe_alsa_device("default", Direction::kInput, usual)) usual.inputs = 0;
  auto [devices, pcm_names] = list_alsa_cards();
  for (std::size_t i = 0; i < devices.size(); ++i) {
    if (devices[i].outputs > 0) probe_alsa_device(pcm_names[i], Direction::kOutput, devices[i]);
    if (devices[i].inputs > 0) probe_alsa_device(pcm_names[i], Direction::kInput, devices[i]);
  }
  if (usual.outputs + usual.inputs > 0) devices.insert(devices.begin(), usual);
  return devices;
}

}  // namespace aliquot
