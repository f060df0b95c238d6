#pragma once

#include "design/instrument/piano_description.h"
#include "design/preset/yaml_node.h"
#include "design/preset/yaml_writer.h"

namespace aliquot {

PianoDescription read_piano(const YamlNode& node);

/// Writes the fields of a map that the caller has begun.
void write_piano(YamlWriter& writer, const PianoDescription& piano);

}  // namespace aliquot
