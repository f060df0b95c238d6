#include "design/preset/guitar_yaml.h"

#include <algorithm>

#include "design/preset/note_yaml.h"

namespace aliquot {
namespace {

constexpr std::size_t kMostNotes = 256;

struct NumberField {
  std::string_view name;
  double GuitarDescription::*member;
  double minimum, maximum;
};

constexpr std::array<NumberField, 8> kNumberFields{{
    {"scale_length_m", &GuitarDescription::scale_length_m, 0.2, 1.2},
    {"pluck_position", &GuitarDescription::pluck_position, 0.02, 0.5},
    {"across_share", &GuitarDescription::across_share, 0, 1},
    {"split_cents", &GuitarDescription::split_cents, 0, 5},
    {"glide_cents", &GuitarDescription::glide_cents, 0, 50},
    {"release_t60_s", &GuitarDescription::release_t60_s, 0.06, 2},
    {"release_noise_db", &GuitarDescription::release_noise_db, -150, 0},
    {"release_noise_hz", &GuitarDescription::release_noise_hz, 100, 10000},
}};

}  // namespace

GuitarDescription read_guitar(const YamlNode& node) {
  std::vector<std::string_view> known{"tensions_n", "frets", "notes"};
  for (const NumberField& field : kNumberFields) known.push_back(field.name);
  node.allow_only(known);

  GuitarDescription guitar;
  for (const NumberField& field : kNumberFields)
    guitar.*field.member = node[field.name].number_or(guitar.*field.member, field.minimum, field.maximum);
  if (node["frets"]) guitar.frets = node["frets"].integer(12, 24);
  if (node["tensions_n"]) {
    const std::vector<double> tensions_n = node["tensions_n"].numbers(10, 400);
    if (tensions_n.size() != kGuitarStrings)
      node["tensions_n"].fail("needs six numbers, the lowest string's first");
    std::ranges::copy(tensions_n, guitar.tensions_n.begin());
  }
  for (const YamlNode& item : node["notes"].items(kMostNotes)) {
    GuitarNote note{read_note(item, {"string"})};
    note.string = item["string"] ? kGuitarStrings - item["string"].integer(1, kGuitarStrings)
                                 : nearest_string(note.key);
    if (std::ranges::any_of(guitar.notes, [&](const GuitarNote& other) {
          return other.key == note.key && other.string == note.string;
        }))
      item["key"].fail("is given twice for this string");
    guitar.notes.push_back(std::move(note));
  }
  if (guitar.notes.empty()) node["notes"].fail("needs at least one note");
  return guitar;
}

void write_guitar(YamlWriter& writer, const GuitarDescription& guitar) {
  for (const NumberField& field : kNumberFields) writer.number(field.name, guitar.*field.member, 5);
  writer.number("frets", guitar.frets);
  writer.numbers("tensions_n", guitar.tensions_n);
  writer.begin_list("notes");
  for (const GuitarNote& note : guitar.notes) {
    writer.begin_item();
    writer.number("string", kGuitarStrings - note.string);
    write_note(writer, note);
    writer.end();
  }
  writer.end();
}

}  // namespace aliquot
