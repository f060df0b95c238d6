#pragma once

#include "design/instrument/tuning.h"
#include "design/preset/yaml_node.h"
#include "design/preset/yaml_writer.h"

namespace aliquot {

Tuning read_tuning(const YamlNode& node);
void write_tuning(YamlWriter& writer, const Tuning& tuning);

}  // namespace aliquot
