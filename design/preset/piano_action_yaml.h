#pragma once

#include "design/instrument/piano_description.h"
#include "design/preset/yaml_node.h"
#include "design/preset/yaml_writer.h"

namespace aliquot {

/// The fields `dampers`, `soft_pedal`, `resonance` and `noises` of the map `piano`.
void read_piano_action(const YamlNode& node, PianoDescription& piano);
void write_piano_action(YamlWriter& writer, const PianoDescription& piano);

}  // namespace aliquot
