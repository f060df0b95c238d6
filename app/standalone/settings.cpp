#include "app/standalone/settings.h"

#include <fmt/format.h>

#include "app/media/paths.h"
#include "app/session/player_yaml.h"
#include "design/base/text_file.h"
#include "design/compile/compile.h"
#include "design/preset/yaml_node.h"
#include "design/preset/yaml_writer.h"

namespace aliquot::panel {
namespace {

constexpr std::size_t kMaxSettingsBytes = 1 << 20;

void read_integer(const YamlNode& node, int& value, int low, int high) {
  if (node) value = node.integer(low, high);
}

Settings read_settings(const YamlNode& root) {
  if (!root.is_map()) root.fail("these are not settings");
  Settings settings;
  settings.preset = root["preset"].text_or(settings.preset);
  AudioRequest& output = settings.devices.output;
  output.api = root["audio_api"].text_or("");
  output.device = root["audio_device"].text_or("");
  read_integer(root["rate_hz"], output.rate_hz, static_cast<int>(kLowestRateHz),
               static_cast<int>(kHighestRateHz));
  read_integer(root["buffer_frames"], output.buffer_frames, 16, 8192);
  settings.devices.midi_port = root["midi_port"].text_or("");
  settings.player = read_player(root);
  for (const YamlNode& item : root["recent_pieces"].items(EditorSettings::kMostRecentPieces))
    settings.editor.recent_pieces.emplace_back(item["file"].text());
  read_integer(root["beats_per_minute"], settings.player.metronome.beats_per_minute, 30, 240);
  read_integer(root["beats_per_bar"], settings.player.metronome.beats_per_bar, 1, 12);
  read_integer(root["metronome_db"], settings.player.metronome.level_db, -40, 0);
  settings.editor.takes_folder = root["takes_folder"].text_or(settings.editor.takes_folder.string());
  settings.editor.last_folder = root["last_folder"].text_or("");
  read_integer(root["zoom_percent"], settings.editor.zoom_percent, 50, 400);
  read_integer(root["window_width"], settings.window_width, 1, 32768);
  read_integer(root["window_height"], settings.window_height, 1, 32768);
  return settings;
}

}  // namespace

std::string to_yaml(const Settings& settings) {
  YamlWriter writer;
  writer.text("preset", settings.preset);
  writer.text("audio_api", settings.devices.output.api);
  writer.text("audio_device", settings.devices.output.device);
  writer.number("rate_hz", settings.devices.output.rate_hz);
  writer.number("buffer_frames", settings.devices.output.buffer_frames);
  writer.text("midi_port", settings.devices.midi_port);
  write_player(writer, settings.player);
  writer.begin_list("recent_pieces");
  for (const std::filesystem::path& file : settings.editor.recent_pieces) {
    writer.begin_item();
    writer.text("file", file.string());
    writer.end();
  }
  writer.end();
  writer.number("beats_per_minute", settings.player.metronome.beats_per_minute);
  writer.number("beats_per_bar", settings.player.metronome.beats_per_bar);
  writer.number("metronome_db", settings.player.metronome.level_db);
  writer.text("takes_folder", settings.editor.takes_folder.string());
  writer.text("last_folder", settings.editor.last_folder.string());
  writer.number("zoom_percent", settings.editor.zoom_percent);
  writer.number("window_width", settings.window_width);
  writer.number("window_height", settings.window_height);
  return writer.str();
}

LoadedSettings load_settings(const std::filesystem::path& file) {
  std::error_code error;
  if (!std::filesystem::exists(file, error)) return {};
  try {
    return {read_settings(YamlNode::parse(read_text_file(file, kMaxSettingsBytes), file.filename())), ""};
  } catch (const std::exception& damage) {
    const std::filesystem::path aside = unused_path(file.string() + ".damaged");
    std::filesystem::rename(file, aside, error);
    return {{},
            fmt::format("The settings were damaged ({}), so the usual ones are back. The file {} {}.",
                        damage.what(), error ? "could not be set aside as" : "is set aside as",
                        short_path(aside))};
  }
}

}  // namespace aliquot::panel
