#include "design/preset/preset.h"

#include <fmt/format.h>

#include <algorithm>
#include <tuple>

#include "design/base/input_error.h"
#include "design/base/text_file.h"
#include "design/preset/body_yaml.h"
#include "design/preset/guitar_yaml.h"
#include "design/preset/piano_yaml.h"
#include "design/preset/preset_library.h"
#include "design/preset/stages_yaml.h"
#include "design/preset/tuning_yaml.h"
#include "design/preset/yaml_node.h"
#include "design/preset/yaml_writer.h"

namespace aliquot {
namespace {

constexpr std::size_t kMaxPresetBytes = std::size_t{4} << 20;
constexpr std::size_t kMaxAncestors = 8;

std::string_view whole(std::string_view text) { return text; }

/// What stands before the long tables of a saved preset, if that is enough to list it by.
std::string_view heading(std::string_view text) {
  const std::string_view head = text.substr(0, std::min(text.find("\npiano:\n"), text.find("\nguitar:\n")));
  const bool says_all = head.starts_with("format:") && head.find("\nkind:") != std::string_view::npos &&
                        text.find("\ndescription:", head.size()) == std::string_view::npos;
  return says_all ? head : text;
}

/// The document and those that it extends, the furthest ancestor first.
std::vector<YamlNode> read_lineage(const PresetLibrary& library, std::string_view text,
                                   std::filesystem::path file, std::string_view (*part)(std::string_view)) {
  std::vector<YamlNode> lineage{YamlNode::parse(part(text), file.string())};
  while (true) {
    const YamlNode root = lineage.front();
    if (!root.is_map()) root.fail(root ? "this is not a preset" : "the preset is empty");
    if (const int format = root["format"] ? root["format"].integer(1, 1'000'000) : 1; format > kPresetFormat)
      root["format"].fail(fmt::format("this Aliquot reads format {}, and format {} needs a newer one",
                                      kPresetFormat, format));
    root.allow_only({"format",   "extends",     "name",      "description", "credits",
                     "kind",     "parameters",  "per_key",   "tuning",      "velocity_curve",
                     "body",     "second_body", "equalizer", "pedal",       "bridge",
                     "commuted", "amplifier",   "crosstalk", "piano",       "guitar"});
    const YamlNode extends = root["extends"];
    if (!extends && !root["format"]) root["format"].fail("is missing");
    if (!extends) return lineage;
    if (lineage.size() > kMaxAncestors)
      extends.fail(fmt::format("presets extend each other in a circle, or more than {} deep", kMaxAncestors));
    const std::string base_name = extends.text();
    std::string base_text;
    try {
      file = library.find(base_name, file);
      base_text = read_text_file(file, kMaxPresetBytes);
    } catch (const InputError& error) {
      extends.fail(error.what());
    }
    lineage.insert(lineage.begin(), YamlNode::parse(part(base_text), file.string()));
  }
}

/// The field from the last document that mentions it.
YamlNode inherited(const std::vector<YamlNode>& lineage, std::string_view field) {
  for (auto root = lineage.rbegin(); root != lineage.rend(); ++root)
    if (root->has(field)) return (*root)[field];
  return lineage.back()[field];
}

InstrumentKind read_kind(const YamlNode& node) {
  const std::string kind = node.text_or("piano");
  if (kind != "piano" && kind != "guitar") node.fail("must be piano or guitar");
  return kind == "piano" ? InstrumentKind::kPiano : InstrumentKind::kGuitar;
}

const ParameterInfo& parameter_of(const YamlNode& field) {
  try {
    return info(parameter_named(field.name()));
  } catch (const InputError& error) {
    field.fail(error.what());
  }
}

double read_value(const ParameterInfo& row, const YamlNode& node) {
  const std::string text = node.text();
  try {
    return row.parse(text);
  } catch (const InputError& error) {
    node.fail(error.what());
  }
}

void read_voicing(const YamlNode& root, Voicing& voicing) {
  for (const YamlNode& field : root["parameters"].fields()) {
    const ParameterInfo& row = parameter_of(field);
    voicing.set(row.id, read_value(row, field));
  }
  for (const YamlNode& field : root["per_key"].fields()) {
    const ParameterInfo& row = parameter_of(field);
    if (!row.per_key) field.fail("this parameter cannot be set key by key");
    Curve curve;
    for (const YamlNode& point : field.fields()) {
      const auto key = parse_key(point.name());
      if (!key) point.fail("a key is a number from 0 to 127 or a name such as C4");
      curve[*key] = read_value(row, point);
    }
    voicing.set_curve(row.id, std::move(curve));
  }
}

Curve read_velocity_curve(const YamlNode& node) {
  Curve curve;
  for (const YamlNode& point : node.fields()) {
    const long long received = parse_integer(point.name()).value_or(0);
    if (received < 1 || received > 127) point.fail("a velocity is a whole number from 1 to 127");
    curve[static_cast<int>(received)] = point.number(1, 127);
  }
  return curve;
}

template <typename Part>
std::optional<Part> read_optional(const YamlNode& node, Part (*read)(const YamlNode&)) {
  return node ? std::optional(read(node)) : std::nullopt;
}

template <typename Part>
void write_part(YamlWriter& writer, std::string_view name, const Part& part,
                void (*write)(YamlWriter&, const Part&)) {
  writer.begin_map(name);
  write(writer, part);
  writer.end();
}

void write_curve(YamlWriter& writer, const Curve& curve) {
  for (const auto& [x, value] : curve) writer.number(std::to_string(x), value);
}

void write_parameters(YamlWriter& writer, const Voicing& voicing) {
  for (const ParameterInfo& row : parameter_table())
    if (const double value = voicing.get(row.id); value != row.default_value)
      row.taper == Taper::kChoice ? writer.text(row.name, row.format(value)) : writer.number(row.name, value);
}

void write_key_curves(YamlWriter& writer, const Voicing& voicing) {
  for (const ParameterInfo& row : parameter_table())
    if (!voicing.curve(row.id).empty()) write_part(writer, row.name, voicing.curve(row.id), write_curve);
}

PresetSummary summarize(const PresetLibrary& library, const std::filesystem::path& file, bool is_shipped) {
  PresetSummary summary{file.stem().string(), file, is_shipped, InstrumentKind::kPiano, "", ""};
  try {
    const std::vector<YamlNode> lineage =
        read_lineage(library, read_text_file(file, kMaxPresetBytes), file, heading);
    summary.kind = read_kind(inherited(lineage, "kind"));
    summary.description = inherited(lineage, "description").text_or("");
  } catch (const InputError& error) {
    summary.error = error.what();
  }
  return summary;
}

}  // namespace

Preset load_preset(const std::string& name_or_file) { return PresetLibrary::usual().load(name_or_file); }

Preset parse_preset(std::string_view text, const std::filesystem::path& file) {
  return PresetLibrary::usual().parse(text, file);
}

std::vector<PresetSummary> list_presets() { return PresetLibrary::usual().list(); }

Preset PresetLibrary::load(const std::string& name_or_file) const {
  const std::filesystem::path file = find(name_or_file);
  return parse(read_text_file(file, kMaxPresetBytes), file);
}

Preset PresetLibrary::parse(std::string_view text, const std::filesystem::path& file) const {
  const std::vector<YamlNode> lineage = read_lineage(*this, text, file, whole);
  const auto field = [&](std::string_view name) { return inherited(lineage, name); };
  Preset preset;
  preset.name = lineage.back()["name"].text_or(file.stem().string());
  preset.description = field("description").text_or("");
  preset.credits = field("credits").text_or("");
  preset.kind = read_kind(field("kind"));
  for (const YamlNode& root : lineage) read_voicing(root, preset.voicing);
  preset.tuning = read_tuning(field("tuning"));
  preset.velocity_curve = read_velocity_curve(field("velocity_curve"));
  preset.body = read_optional(field("body"), read_body).value_or(Body{});
  preset.second_body = read_optional(field("second_body"), read_body);
  preset.equalizer = read_optional(field("equalizer"), read_body);
  preset.pedal = read_optional(field("pedal"), read_pedal);
  preset.bridge = read_optional(field("bridge"), read_bridge);
  preset.commuted = read_optional(field("commuted"), read_commuted);
  preset.amplifier = read_optional(field("amplifier"), read_amplifier);
  preset.crosstalk = read_optional(field("crosstalk"), read_crosstalk);

  const YamlNode strings = field(preset.kind == InstrumentKind::kPiano ? "piano" : "guitar");
  if (!strings) strings.fail("is missing; add it, or extend a preset that has it");
  if (preset.kind == InstrumentKind::kPiano) preset.piano = read_piano(strings);
  if (preset.kind == InstrumentKind::kGuitar) preset.guitar = read_guitar(strings);
  return preset;
}

std::string to_yaml(const Preset& preset) {
  YamlWriter writer;
  writer.number("format", kPresetFormat);
  if (!preset.name.empty()) writer.text("name", preset.name);
  if (!preset.description.empty()) writer.text("description", preset.description);
  if (!preset.credits.empty()) writer.text("credits", preset.credits);
  writer.text("kind", preset.kind == InstrumentKind::kPiano ? "piano" : "guitar");
  write_part(writer, "parameters", preset.voicing, write_parameters);
  write_part(writer, "per_key", preset.voicing, write_key_curves);
  write_part(writer, "tuning", preset.tuning, write_tuning);
  write_part(writer, "velocity_curve", preset.velocity_curve, write_curve);
  if (preset.kind == InstrumentKind::kPiano) write_part(writer, "piano", preset.piano, write_piano);
  if (preset.kind == InstrumentKind::kGuitar) write_part(writer, "guitar", preset.guitar, write_guitar);
  if (!preset.body.empty()) write_part(writer, "body", preset.body, write_body);
  if (preset.second_body) write_part(writer, "second_body", *preset.second_body, write_body);
  if (preset.equalizer) write_part(writer, "equalizer", *preset.equalizer, write_body);
  if (preset.pedal) write_part(writer, "pedal", *preset.pedal, write_pedal);
  if (preset.bridge) write_part(writer, "bridge", *preset.bridge, write_bridge);
  if (preset.commuted) write_part(writer, "commuted", *preset.commuted, write_commuted);
  if (preset.amplifier) write_part(writer, "amplifier", *preset.amplifier, write_amplifier);
  if (preset.crosstalk) write_part(writer, "crosstalk", *preset.crosstalk, write_crosstalk);
  return writer.str();
}

void save_preset(const Preset& preset, const std::filesystem::path& file) {
  const std::string text = to_yaml(preset);
  try {
    if (text.size() > kMaxPresetBytes)
      throw InputError(fmt::format("it is larger than {} MB", kMaxPresetBytes >> 20));
    parse_preset(text, file);
  } catch (const InputError& error) {
    throw InputError(
        fmt::format("the preset was not saved, because it could not be loaded again: {}", error.what()));
  }
  write_file_atomically(file, text);
}

std::vector<PresetSummary> PresetLibrary::list() const {
  std::vector<PresetSummary> presets;
  for (const bool is_shipped : {false, true})
    for (const auto& file : preset_files_in(is_shipped ? shipped_folder : user_folder))
      if (std::ranges::count(presets, file.stem().string(), &PresetSummary::name) == 0)
        presets.push_back(summarize(*this, file, is_shipped));
  std::ranges::sort(presets, {},
                    [](const PresetSummary& preset) { return std::tie(preset.kind, preset.name); });
  return presets;
}

}  // namespace aliquot
