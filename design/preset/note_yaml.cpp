#include "design/preset/note_yaml.h"

#include <algorithm>
#include <cmath>

#include "engine/core/decibels.h"

namespace aliquot {
namespace {

constexpr std::size_t kMaxPartials = 600;
constexpr std::size_t kMaxModesPerTable = 512;
constexpr double kLoudestDb = 40;
constexpr double kQuietestDb = -400;
constexpr double kDegreesPerRadian = 180 / kPi;

constexpr std::array<std::string_view, kTouchBands> kTouchColumns = {"db_250", "db_500", "db_1k", "db_2k",
                                                                     "db_4k",  "db_8k",  "db_16k"};
constexpr std::array<std::string_view, kDiffuseStages> kDiffuseColumns = {
    "db_60ms", "db_140ms", "db_320ms", "db_700ms", "db_1500ms", "db_3200ms"};

YamlColumn level_column(std::string_view name) { return {name, kQuietestDb, kLoudestDb, kSilentDb}; }
YamlColumn phase_column(std::string_view name) { return {name, -360, 360, 0.0}; }
YamlColumn t60_column() { return {"t60_s", 0.002, 200}; }

std::complex<double> gain_from(double level_db, double phase_deg) {
  return level_db <= kSilentDb ? 0 : std::polar(amplitude_of(level_db), phase_deg / kDegreesPerRadian);
}
double rounded(double value, double steps_per_unit) {
  return std::round(value * steps_per_unit) / steps_per_unit + 0.0;
}
double level_of(std::complex<double> gain) {
  return rounded(std::clamp(amplitude_db(std::abs(gain)), kSilentDb, kLoudestDb), 10);
}
double phase_of(std::complex<double> gain) { return rounded(std::arg(gain) * kDegreesPerRadian, 1); }
double t60_of(double decay_per_s) { return std::clamp(kDecayRateTimesT60 / decay_per_s, 0.002, 200.0); }

DecayPolynomial read_decay(const YamlNode& node) {
  node.allow_only({"coefficients", "valid_to_hz"});
  DecayPolynomial decay{node["coefficients"].numbers(-1e30, 1e30, kMostDecayTerms)};
  if (decay.coefficients.empty()) node["coefficients"].fail("needs at least one number");
  decay.valid_to_hz = node["valid_to_hz"].number_or(decay.valid_to_hz, 1, 100000);
  return decay;
}

std::vector<Partial> read_partials(const YamlNode& node) {
  const YamlTable table = node.table({{"level_db", kQuietestDb, kLoudestDb},
                                      phase_column("phase_deg"),
                                      {"rise_ms", 0, 100, 4.0},
                                      {"stray_cents", -200, 200, 0.0},
                                      level_column("side_db"),
                                      phase_column("side_deg")},
                                     kMaxPartials);
  std::vector<Partial> partials;
  for (std::size_t row = 0; row < table.size(); ++row) {
    partials.push_back({.level_db = table[row][0],
                        .phase_rad = table[row][1] / kDegreesPerRadian,
                        .rise_s = table[row][2] / 1000,
                        .stray_cents = table[row][3],
                        .side = gain_from(table[row][4], table[row][5])});
  }
  return partials;
}

std::vector<BeatMode> read_beats(const YamlNode& node) {
  const YamlTable table = node.table({{"partial", 1, kMaxPartials},
                                      {"offset_hz", -200, 200},
                                      t60_column(),
                                      level_column("along_db"),
                                      phase_column("along_deg"),
                                      level_column("across_db"),
                                      phase_column("across_deg")},
                                     kMaxModesPerTable);
  std::vector<BeatMode> beats;
  for (std::size_t index = 0; index < table.size(); ++index) {
    const auto row = table[index];
    beats.push_back({static_cast<int>(row[0]), row[1], kDecayRateTimesT60 / row[2], gain_from(row[3], row[4]),
                     gain_from(row[5], row[6])});
  }
  return beats;
}

std::vector<Mode> read_modes(const YamlNode& node) {
  const YamlTable table = node.table({{"frequency_hz", 5, 24000},
                                      t60_column(),
                                      level_column("left_db"),
                                      phase_column("left_deg"),
                                      level_column("right_db"),
                                      phase_column("right_deg")},
                                     kMaxModesPerTable);
  std::vector<Mode> modes;
  for (std::size_t index = 0; index < table.size(); ++index) {
    const auto row = table[index];
    modes.push_back(
        {row[0], kDecayRateTimesT60 / row[1], gain_from(row[2], row[3]), gain_from(row[4], row[5])});
  }
  return modes;
}

TouchCurve read_touch(const YamlNode& node) {
  std::vector<YamlColumn> columns{{"velocity", 0, 128}};
  for (const std::string_view name : kTouchColumns) columns.push_back({name, -100, 100, 0.0});
  const YamlTable table = node.table(columns, kMidiKeys);
  TouchCurve curve;
  for (std::size_t row = 0; row < table.size(); ++row) {
    TouchPoint point{static_cast<float>(table[row][0])};
    for (int band = 0; band < kTouchBands; ++band)
      point.gains_db[band] = static_cast<float>(table[row][band + 1]);
    if (row > 0 && point.velocity <= curve.back().velocity)
      node.fail_at(table.lines[row], "velocities must rise");
    curve.push_back(point);
  }
  return curve;
}

void write_modes(YamlWriter& writer, std::string_view name, const std::vector<Mode>& modes) {
  if (modes.empty()) return;
  writer.begin_table(
      name, {{"frequency_hz", 6}, {"t60_s", 3}, {"left_db"}, {"left_deg"}, {"right_db"}, {"right_deg"}});
  for (const Mode& mode : modes) {
    writer.row({mode.frequency_hz, t60_of(mode.decay_per_s), level_of(mode.left), phase_of(mode.left),
                level_of(mode.right), phase_of(mode.right)});
  }
  writer.end();
}

void write_partials(YamlWriter& writer, const std::vector<Partial>& partials) {
  if (partials.empty()) return;
  std::vector<YamlWriter::Column> columns{{"level_db"}, {"phase_deg"}, {"rise_ms"}, {"stray_cents"}};
  if (std::ranges::any_of(partials, [](const Partial& partial) { return partial.side != 0.0; }))
    columns.insert(columns.end(), {{"side_db"}, {"side_deg"}});
  writer.begin_table("partials", columns);
  for (const Partial& partial : partials) {
    const std::array row{level_of(amplitude_of(partial.level_db)),
                         phase_of(std::polar(1.0, partial.phase_rad)),
                         rounded(partial.rise_s * 1000, 2),
                         rounded(partial.stray_cents, 10),
                         level_of(partial.side),
                         phase_of(partial.side)};
    writer.row(std::span(row).first(columns.size()));
  }
  writer.end();
}

void write_touch(YamlWriter& writer, std::string_view name, const TouchCurve& curve) {
  if (curve.empty()) return;
  std::vector<YamlWriter::Column> columns{{"velocity"}};
  for (const std::string_view column : kTouchColumns) columns.push_back({column});
  writer.begin_table(name, columns);
  for (const TouchPoint& point : curve) {
    std::vector<double> row{point.velocity};
    for (const float gain_db : point.gains_db)
      row.push_back(rounded(std::clamp(gain_db, -100.0F, 100.0F), 10));
    writer.row(row);
  }
  writer.end();
}

}  // namespace

DiffuseBurst read_diffuse(const YamlNode& node) {
  std::vector<YamlColumn> columns{{"band_hz", 10, 24000}};
  for (const std::string_view name : kDiffuseColumns) columns.push_back(level_column(name));
  const YamlTable table = node.table(columns, kMaxModesPerTable);
  DiffuseBurst burst{};
  for (std::size_t row = 0; row < table.size(); ++row) {
    int band = 0;
    while (band + 1 < kDiffuseBands && diffuse_band_hz(band + 0.5) < table[row][0]) ++band;
    for (int stage = 0; stage < kDiffuseStages; ++stage) {
      const double level_db = table[row][stage + 1];
      if (level_db > kSilentDb) burst[stage][band] += static_cast<float>(power_of(level_db));
    }
  }
  return burst;
}

void write_diffuse(YamlWriter& writer, std::string_view name, const DiffuseBurst& burst) {
  std::vector<std::vector<double>> rows;
  for (int band = 0; band < kDiffuseBands; ++band) {
    std::vector<double> row{std::round(diffuse_band_hz(band))};
    for (const auto& stage : burst) row.push_back(level_of(std::sqrt(stage[band])));
    if (*std::max_element(row.begin() + 1, row.end()) > kSilentDb) rows.push_back(row);
  }
  if (rows.empty()) return;
  std::vector<YamlWriter::Column> columns{{"band_hz"}};
  for (const std::string_view column : kDiffuseColumns) columns.push_back({column});
  writer.begin_table(name, columns);
  for (const std::vector<double>& row : rows) writer.row(row);
  writer.end();
}

NoteDescription read_note(const YamlNode& node, std::vector<std::string_view> own_fields) {
  own_fields.insert(own_fields.end(),
                    {"key", "frequency_hz", "inharmonicity", "level_db", "pan", "decay", "partials", "beats",
                     "touch", "phantoms", "knock", "diffuse", "knock_touch", "attack"});
  node.allow_only(own_fields);
  NoteDescription note;
  note.key = node["key"].integer(0, kMidiKeys - 1);
  note.frequency_hz = node["frequency_hz"].number_or(equal_tempered_hz(note.key), 8, 13000);
  note.inharmonicity = node["inharmonicity"].number(0, 0.1);
  note.level_db = node["level_db"].number_or(0, -100, 100);
  note.pan = node["pan"].number_or(0, -1, 1);
  note.decay = read_decay(node["decay"]);
  note.partials = read_partials(node["partials"]);
  note.beats = read_beats(node["beats"]);
  note.touch = read_touch(node["touch"]);
  note.phantoms = read_modes(node["phantoms"]);
  note.knock = read_modes(node["knock"]);
  note.attack = read_modes(node["attack"]);
  note.diffuse = read_diffuse(node["diffuse"]);
  note.knock_touch = read_touch(node["knock_touch"]);
  return note;
}

void write_note(YamlWriter& writer, const NoteDescription& note) {
  writer.number("key", note.key);
  writer.number("frequency_hz", note.frequency_hz, 7);
  writer.number("inharmonicity", note.inharmonicity, 5);
  writer.number("level_db", rounded(note.level_db, 100));
  writer.number("pan", rounded(note.pan, 1000));
  writer.begin_map("decay");
  writer.numbers("coefficients", note.decay.coefficients, 9);
  writer.number("valid_to_hz", note.decay.valid_to_hz, 5);
  writer.end();
  write_partials(writer, note.partials);
  if (!note.beats.empty()) {
    writer.begin_table("beats", {{"partial"},
                                 {"offset_hz"},
                                 {"t60_s", 3},
                                 {"along_db"},
                                 {"along_deg"},
                                 {"across_db"},
                                 {"across_deg"}});
    for (const BeatMode& beat : note.beats) {
      writer.row({static_cast<double>(beat.partial), rounded(beat.offset_hz, 1000), t60_of(beat.decay_per_s),
                  level_of(beat.along), phase_of(beat.along), level_of(beat.across), phase_of(beat.across)});
    }
    writer.end();
  }
  write_touch(writer, "touch", note.touch);
  write_modes(writer, "attack", note.attack);
  write_modes(writer, "phantoms", note.phantoms);
  write_modes(writer, "knock", note.knock);
  write_diffuse(writer, "diffuse", note.diffuse);
  write_touch(writer, "knock_touch", note.knock_touch);
}

}  // namespace aliquot
