#include "app/session/player_yaml.h"

namespace aliquot {
namespace {

KeyboardProfile read_keyboard(const YamlNode& node) {
  KeyboardProfile keyboard;
  for (const auto& [parameter, value] : KeyboardProfile().values) {
    const ParameterInfo& row = info(parameter);
    keyboard.values[parameter] = node[row.name].number_or(value, row.minimum, row.maximum);
  }
  const YamlTable curve = node["velocity_curve"].table({{"received", 1, 127}, {"played", 1, 127}});
  for (std::size_t row = 0; row < curve.size(); ++row) {
    keyboard.velocity_curve[static_cast<int>(curve[row][0])] = curve[row][1];
  }
  return keyboard;
}

void write_keyboard(YamlWriter& writer, const KeyboardProfile& keyboard) {
  writer.begin_map("keyboard");
  for (const auto& [parameter, value] : keyboard.values) writer.number(info(parameter).name, value);
  writer.begin_table("velocity_curve", {{"received"}, {"played"}});
  for (const auto& [received, played] : keyboard.velocity_curve)
    writer.row({static_cast<double>(received), played});
  writer.end();
  writer.end();
}

}  // namespace

PlayerSettings read_player(const YamlNode& root) {
  PlayerSettings player;
  for (const YamlNode& link : root["controllers"].fields()) {
    if (const auto parameter = find_parameter(link.name())) player.learned[link.integer(0, 127)] = *parameter;
  }
  player.keyboard = read_keyboard(root["keyboard"]);
  player.volume_db = root["volume_db"].number_or(0, kOffDb, info(Parameter::kVolumeDb).maximum);
  for (const YamlNode& item : root["programs"].items()) player.programs.push_back(item["preset"].text());
  return player;
}

void write_player(YamlWriter& writer, const PlayerSettings& player) {
  writer.begin_map("controllers");
  for (const auto& [controller, parameter] : player.learned) writer.number(info(parameter).name, controller);
  writer.end();
  write_keyboard(writer, player.keyboard);
  writer.number("volume_db", player.volume_db);
  writer.begin_list("programs");
  for (const std::string& preset : player.programs) {
    writer.begin_item();
    writer.text("preset", preset);
    writer.end();
  }
  writer.end();
}

}  // namespace aliquot
