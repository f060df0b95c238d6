#include "design/preset/tuning_yaml.h"

#include "design/base/input_error.h"

namespace aliquot {

Tuning read_tuning(const YamlNode& node) {
  Tuning tuning;
  if (node.is_map()) {
    node.allow_only({"name", "scale", "keymap"});
    tuning.scale = node["scale"].text_or("");
    tuning.keymap = node["keymap"].text_or("");
  }
  tuning.name = (node.is_map() ? node["name"] : node).text_or(tuning.scale.empty() ? "concert" : "scale");
  try {
    if (tuning.scale.empty()) require_tuning_name(tuning.name);
    if (!tuning.scale.empty()) parse_scale(tuning.scale, "scale");
    if (!tuning.keymap.empty()) parse_keymap(tuning.keymap, "keymap");
  } catch (const InputError& error) {
    node.fail(error.what());
  }
  return tuning;
}

void write_tuning(YamlWriter& writer, const Tuning& tuning) {
  writer.text("name", tuning.name);
  if (!tuning.scale.empty()) writer.text("scale", tuning.scale);
  if (!tuning.keymap.empty()) writer.text("keymap", tuning.keymap);
}

}  // namespace aliquot
