#pragma once

#include "app/session/player_settings.h"
#include "design/preset/yaml_node.h"
#include "design/preset/yaml_writer.h"

namespace aliquot {

/// All but the metronome, as fields of a map that may have others. Reading throws InputError.
PlayerSettings read_player(const YamlNode& root);
void write_player(YamlWriter& writer, const PlayerSettings& player);

}  // namespace aliquot
