// Writes the Turtle files of the LV2 bundle from the parameter table and the shipped presets, during the
// build.

#include <fmt/format.h>

#include "app/plugin/core/host_parameters.h"
#include "app/plugin/core/identity.h"
#include "app/plugin/core/shipped_files.h"
#include "app/plugin/lv2/ports.h"
#include "design/base/text_file.h"

namespace aliquot::plugin::lv2 {
namespace {

constexpr const char* kPrefixes = R"(@prefix atom: <http://lv2plug.in/ns/ext/atom#> .
@prefix doap: <http://usefulinc.com/ns/doap#> .
@prefix foaf: <http://xmlns.com/foaf/0.1/> .
@prefix lv2: <http://lv2plug.in/ns/lv2core#> .
@prefix midi: <http://lv2plug.in/ns/ext/midi#> .
@prefix props: <http://lv2plug.in/ns/ext/port-props#> .
@prefix pset: <http://lv2plug.in/ns/ext/presets#> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix state: <http://lv2plug.in/ns/ext/state#> .
@prefix time: <http://lv2plug.in/ns/ext/time#> .
@prefix ui: <http://lv2plug.in/ns/extensions/ui#> .
@prefix units: <http://lv2plug.in/ns/extensions/units#> .
@prefix urid: <http://lv2plug.in/ns/ext/urid#> .

)";

/// The ports are those of `Port`, in its order.
constexpr const char* kPlugin = R"(<{uri}> a lv2:Plugin, lv2:InstrumentPlugin, doap:Project ;
  doap:name "{name}" ;
  rdfs:comment "{description}" ;
  doap:maintainer [ a foaf:Person ; foaf:name "{maker}" ] ;
  lv2:minorVersion 2 ;
  lv2:microVersion 0 ;
  lv2:requiredFeature urid:map ;
  lv2:optionalFeature lv2:hardRTCapable ;
  lv2:extensionData state:interface ;
  ui:ui <{editor}> ;
  lv2:port [
    a lv2:InputPort, atom:AtomPort ; lv2:index 0 ; lv2:symbol "events" ; lv2:name "MIDI" ;
    atom:bufferType atom:Sequence ; atom:supports midi:MidiEvent, time:Position ; lv2:designation lv2:control
  ], [
    a lv2:OutputPort, atom:AtomPort ; lv2:index 1 ; lv2:symbol "news" ; lv2:name "News" ;
    atom:bufferType atom:Sequence ; lv2:portProperty lv2:connectionOptional
  ], [
    a lv2:OutputPort, lv2:AudioPort ; lv2:index 2 ; lv2:symbol "left" ; lv2:name "Left"
  ], [
    a lv2:OutputPort, lv2:AudioPort ; lv2:index 3 ; lv2:symbol "right" ; lv2:name "Right"
  ], [
    a lv2:InputPort, lv2:ControlPort ; lv2:index 4 ; lv2:symbol "freewheel" ; lv2:name "Freewheel" ;
    lv2:default 0 ; lv2:minimum 0 ; lv2:maximum 1 ; lv2:designation lv2:freeWheeling ;
    lv2:portProperty lv2:toggled, lv2:connectionOptional, props:notOnGUI
  ]{ports} .

<{editor}> lv2:requiredFeature <http://lv2plug.in/ns/ext/instance-access>, ui:idleInterface ;
  lv2:optionalFeature ui:parent, ui:resize, ui:touch ;
  lv2:extensionData ui:idleInterface, ui:resize .
)";

std::string describe_port(std::size_t index, const Voicing& first) {
  const ParameterInfo& row = info(live_parameters()[index]);
  std::string text = fmt::format(
      ", [\n    a lv2:InputPort, lv2:ControlPort ; lv2:index {} ; lv2:symbol \"{}\" ; lv2:name \"{}\" ;\n"
      "    lv2:default {} ; lv2:minimum {} ; lv2:maximum {}",
      kFirstParameterPort + index, row.name, host_label(row.id),
      row.id == Parameter::kVolumeDb ? 0 : first.get(row.id), row.minimum, row.maximum);
  if (row.unit != "x" && !row.unit.empty()) text += " ; units:unit units:" + to_lower(row.unit);
  if (row.taper == Taper::kRatio && row.minimum > 0) text += " ; lv2:portProperty props:logarithmic";
  if (row.taper == Taper::kChoice) text += " ; lv2:portProperty lv2:integer, lv2:enumeration";
  for (std::size_t value = 0; value < row.choices.size(); ++value)
    text +=
        fmt::format(" ;\n    lv2:scalePoint [ rdfs:label \"{}\" ; rdf:value {} ]", row.choices[value], value);
  return text + "\n  ]";
}

std::string describe_plugin(const Voicing& first) {
  std::string ports;
  for (std::size_t index = 0; index < live_parameters().size(); ++index) ports += describe_port(index, first);
  return fmt::format(fmt::runtime(kPlugin), fmt::arg("uri", kUri), fmt::arg("editor", kEditorUri),
                     fmt::arg("name", kName), fmt::arg("description", kDescription),
                     fmt::arg("maker", kMaker), fmt::arg("ports", ports));
}

std::string preset_heading(const std::string& name) {
  return fmt::format("<{0}:{1}> a pset:Preset ; lv2:appliesTo <{2}> ; rdfs:label \"{1}\" ;\n", kPresetKey,
                     name, kUri);
}

std::string describe_preset(const std::string& name, const Voicing& voicing) {
  std::string text = preset_heading(name);
  for (const Parameter parameter : live_parameters()) {
    if (parameter == Parameter::kVolumeDb) continue;  // That is the player's.
    text += fmt::format("  lv2:port [ lv2:symbol \"{}\" ; pset:value {:.6f} ] ;\n", info(parameter).name,
                        voicing.get(parameter));
  }
  return text + fmt::format("  state:state [ <{}> \"{}\" ] .\n\n", kPresetKey, name);
}

void describe_bundle(const PresetLibrary& library, const std::filesystem::path& bundle) {
  std::string manifest = fmt::format(
      "<{}> a lv2:Plugin ; lv2:binary <aliquot.so> ; rdfs:seeAlso <aliquot.ttl> .\n"
      "<{}> a ui:X11UI ; lv2:binary <aliquot.so> ; rdfs:seeAlso <aliquot.ttl> .\n"
      "<{}> a rdf:Property ; rdfs:label \"Shipped preset\" .\n",
      kUri, kEditorUri, kPresetKey);
  std::string presets;
  for (const std::string& name : shipped_preset_names()) {
    manifest += preset_heading(name) + "  rdfs:seeAlso <presets.ttl> .\n";
    presets += describe_preset(name, library.load(name).voicing);
  }
  std::filesystem::create_directories(bundle);
  write_file_atomically(bundle / "manifest.ttl", kPrefixes + manifest);
  write_file_atomically(bundle / "aliquot.ttl",
                        kPrefixes + describe_plugin(library.load(kFirstPreset).voicing));
  write_file_atomically(bundle / "presets.ttl", kPrefixes + presets);
}

}  // namespace
}  // namespace aliquot::plugin::lv2

int main(int count, char** arguments) {
  try {
    if (count != 3) throw std::runtime_error("give the folder of the presets and that of the bundle");
    aliquot::plugin::lv2::describe_bundle({.user_folder = {}, .shipped_folder = arguments[1]}, arguments[2]);
  } catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 1;
  }
}
