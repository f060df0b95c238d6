#pragma once

#include <string_view>

#include "design/instrument/body.h"
#include "design/instrument/bridge.h"
#include "design/instrument/commuted_body.h"
#include "design/instrument/pedal_resonance.h"
#include "design/preset/yaml_node.h"
#include "design/preset/yaml_writer.h"

// Each reader takes the part's map, and each writer adds fields to a map that is already open.

namespace aliquot {

Body read_body(const YamlNode& node);
void write_body(YamlWriter& writer, const Body& body);

PedalResonance read_pedal(const YamlNode& node);
void write_pedal(YamlWriter& writer, const PedalResonance& pedal);

Bridge read_bridge(const YamlNode& node);
void write_bridge(YamlWriter& writer, const Bridge& bridge);

CommutedBody read_commuted(const YamlNode& node);
void write_commuted(YamlWriter& writer, const CommutedBody& commuted);

}  // namespace aliquot
