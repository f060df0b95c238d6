#pragma once

#include <string_view>
#include <vector>

#include "design/instrument/note_description.h"
#include "design/preset/yaml_node.h"
#include "design/preset/yaml_writer.h"

namespace aliquot {

/// `own_fields` are the further fields that the caller reads from the same map.
NoteDescription read_note(const YamlNode& node, std::vector<std::string_view> own_fields = {});
void write_note(YamlWriter& writer, const NoteDescription& note);

DiffuseBurst read_diffuse(const YamlNode& node);
void write_diffuse(YamlWriter& writer, std::string_view name, const DiffuseBurst& burst);

}  // namespace aliquot
