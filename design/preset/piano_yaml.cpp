#include "design/preset/piano_yaml.h"

#include "design/preset/note_yaml.h"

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

std::vector<PianoNote> read_notes(const YamlNode& node) {
  std::vector<PianoNote> notes;
  for (const YamlNode& item : node.items(kMidiKeys)) {
    PianoNote note{read_note(item, {"hammer", "strike_position"}), read_hammer(item["hammer"])};
    note.strike_position = item["strike_position"].number_or(note.strike_position, 0.01, 0.5);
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

DamperDescription read_dampers(const YamlNode& node) {
  node.allow_only({"first_undamped_key", "bass_t60_s", "treble_t60_s", "fall_s"});
  DamperDescription dampers;
  if (node["first_undamped_key"])
    dampers.first_undamped_key = node["first_undamped_key"].integer(0, kMidiKeys);
  dampers.bass_t60_s = node["bass_t60_s"].number_or(dampers.bass_t60_s, 0.05, 10);
  dampers.treble_t60_s = node["treble_t60_s"].number_or(dampers.treble_t60_s, 0.02, 10);
  dampers.fall_s = node["fall_s"].number_or(dampers.fall_s, 0.001, 0.1);
  return dampers;
}

ActionNoises read_noises(const YamlNode& node) {
  node.allow_only({"key_release", "damper_fall", "pedal_down", "pedal_up"});
  return {read_diffuse(node["key_release"]), read_diffuse(node["damper_fall"]),
          read_diffuse(node["pedal_down"]), read_diffuse(node["pedal_up"])};
}

void write_piano_note(YamlWriter& writer, const PianoNote& note) {
  writer.begin_item();
  write_note(writer, note);
  writer.number("strike_position", note.strike_position, 4);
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
                   "noises", "notes"});
  PianoDescription piano;
  piano.hammer_speeds = read_speeds(node["hammer_speeds"]);
  piano.dampers = read_dampers(node["dampers"]);
  piano.sympathetic_coupling = node["sympathetic_coupling"].number_or(piano.sympathetic_coupling, 0, 2);
  piano.duplex_coupling = node["duplex_coupling"].number_or(piano.duplex_coupling, 0, 2);
  piano.knock_coupling = node["knock_coupling"].number_or(piano.knock_coupling, 0, 30);
  piano.noises = read_noises(node["noises"]);
  piano.notes = read_notes(node["notes"]);
  return piano;
}

void write_piano(YamlWriter& writer, const PianoDescription& piano) {
  writer.begin_table("hammer_speeds", {{"velocity"}, {"speed_m_s", 4}});
  for (const HammerSpeed& point : piano.hammer_speeds) writer.row({point.velocity, point.speed_m_s});
  writer.end();
  writer.begin_map("dampers");
  writer.number("first_undamped_key", piano.dampers.first_undamped_key);
  writer.number("bass_t60_s", piano.dampers.bass_t60_s);
  writer.number("treble_t60_s", piano.dampers.treble_t60_s);
  writer.number("fall_s", piano.dampers.fall_s);
  writer.end();
  writer.number("sympathetic_coupling", piano.sympathetic_coupling, 4);
  writer.number("duplex_coupling", piano.duplex_coupling, 4);
  writer.number("knock_coupling", piano.knock_coupling, 4);
  writer.begin_map("noises");
  write_diffuse(writer, "key_release", piano.noises.key_release);
  write_diffuse(writer, "damper_fall", piano.noises.damper_fall);
  write_diffuse(writer, "pedal_down", piano.noises.pedal_down);
  write_diffuse(writer, "pedal_up", piano.noises.pedal_up);
  writer.end();
  writer.begin_list("notes");
  for (const PianoNote& note : piano.notes) write_piano_note(writer, note);
  writer.end();
}

}  // namespace aliquot
