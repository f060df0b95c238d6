#include "design/preset/piano_yaml.h"

#include "design/preset/note_yaml.h"
#include "design/preset/piano_action_yaml.h"

namespace aliquot {
namespace {

HammerModel read_hammer(const YamlNode& node) {
  node.allow_only({"mass_kg", "felt_force_n", "felt_exponent", "string_impedance_kg_s"});
  HammerModel hammer;
  hammer.mass_kg = node["mass_kg"].number_or(hammer.mass_kg, 0.001, 0.05);
  hammer.felt_force_n = node["felt_force_n"].number_or(hammer.felt_force_n, 1, 1e9);
  hammer.felt_exponent = node["felt_exponent"].number_or(hammer.felt_exponent, 1, 6);
  hammer.string_impedance_kg_s =
      node["string_impedance_kg_s"].number_or(hammer.string_impedance_kg_s, 0.5, 100);
  return hammer;
}

std::vector<ClatterPoint> read_clatter(const YamlNode& node) {
  const YamlTable table = node.table({{"velocity", 0, 128}, {"delay_s", 0.01, 1}, {"gain", 0, 1}}, kMidiKeys);
  std::vector<ClatterPoint> points;
  for (std::size_t row = 0; row < table.size(); ++row) {
    const ClatterPoint point{.velocity = static_cast<float>(table[row][0]),
                             .delay_s = static_cast<float>(table[row][1]),
                             .gain = static_cast<float>(table[row][2])};
    if (row > 0 && point.velocity <= points.back().velocity)
      node.fail_at(table.lines[row], "velocities must rise");
    points.push_back(point);
  }
  return points;
}

std::vector<PianoNote> read_notes(const YamlNode& node) {
  std::vector<PianoNote> notes;
  for (const YamlNode& item : node.items(kMidiKeys)) {
    PianoNote note{read_note(item, {"hammer", "strike_position", "clatter"}), read_hammer(item["hammer"])};
    note.strike_position = item["strike_position"].number_or(note.strike_position, 0.01, 0.5);
    note.clatter = read_clatter(item["clatter"]);
    if (!notes.empty() && note.key <= notes.back().key) item["key"].fail("keys must rise from note to note");
    notes.push_back(std::move(note));
  }
  if (notes.empty()) node.fail("a piano needs at least one note");
  return notes;
}

std::vector<HammerSpeed> read_speeds(const YamlNode& node) {
  const YamlTable table = node.table({{"velocity", 1, 127}, {"speed_m_s", 0.005, 20}}, kMidiKeys);
  std::vector<HammerSpeed> speeds;
  for (std::size_t row = 0; row < table.size(); ++row) {
    if (row > 0 && table[row][0] <= speeds.back().velocity)
      node.fail_at(table.lines[row], "velocities must rise");
    speeds.push_back({table[row][0], table[row][1]});
  }
  if (speeds.size() < 2) node.fail("needs at least two rows");
  return speeds;
}

void write_piano_note(YamlWriter& writer, const PianoNote& note) {
  writer.begin_item();
  write_note(writer, note);
  writer.number("strike_position", note.strike_position, 4);
  if (!note.clatter.empty()) {
    writer.begin_table("clatter", {{"velocity"}, {"delay_s", 3}, {"gain", 2}});
    for (const ClatterPoint& point : note.clatter) writer.row({point.velocity, point.delay_s, point.gain});
    writer.end();
  }
  writer.begin_map("hammer");
  writer.number("mass_kg", note.hammer.mass_kg, 4);
  writer.number("felt_force_n", note.hammer.felt_force_n, 4);
  writer.number("felt_exponent", note.hammer.felt_exponent, 4);
  writer.number("string_impedance_kg_s", note.hammer.string_impedance_kg_s, 4);
  writer.end();
  writer.end();
}

}  // namespace

PianoDescription read_piano(const YamlNode& node) {
  node.allow_only({"hammer_speeds", "dampers", "sympathetic_coupling", "duplex_coupling", "knock_coupling",
                   "resonance", "soft_pedal", "knock_noise_rise_s", "noises", "notes"});
  PianoDescription piano;
  piano.hammer_speeds = read_speeds(node["hammer_speeds"]);
  read_piano_action(node, piano);
  piano.sympathetic_coupling = node["sympathetic_coupling"].number_or(piano.sympathetic_coupling, 0, 2);
  piano.duplex_coupling = node["duplex_coupling"].number_or(piano.duplex_coupling, 0, 2);
  piano.knock_coupling = node["knock_coupling"].number_or(piano.knock_coupling, 0, 30);
  piano.knock_noise_rise_s = node["knock_noise_rise_s"].number_or(0, 0, 0.1);
  piano.notes = read_notes(node["notes"]);
  return piano;
}

void write_piano(YamlWriter& writer, const PianoDescription& piano) {
  writer.begin_table("hammer_speeds", {{"velocity"}, {"speed_m_s", 4}});
  for (const HammerSpeed& point : piano.hammer_speeds) writer.row({point.velocity, point.speed_m_s});
  writer.end();
  writer.number("sympathetic_coupling", piano.sympathetic_coupling, 4);
  writer.number("duplex_coupling", piano.duplex_coupling, 4);
  writer.number("knock_coupling", piano.knock_coupling, 4);
  writer.number("knock_noise_rise_s", piano.knock_noise_rise_s, 3);
  write_piano_action(writer, piano);
  writer.begin_list("notes");
  for (const PianoNote& note : piano.notes) write_piano_note(writer, note);
  writer.end();
}

}  // namespace aliquot
