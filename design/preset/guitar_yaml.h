#pragma once

#include "design/instrument/guitar_description.h"
#include "design/preset/yaml_node.h"
#include "design/preset/yaml_writer.h"

namespace aliquot {

GuitarDescription read_guitar(const YamlNode& node);

/// Writes the fields of a map that the caller has begun.
void write_guitar(YamlWriter& writer, const GuitarDescription& guitar);

}  // namespace aliquot
