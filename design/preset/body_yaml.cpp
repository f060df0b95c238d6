#include "design/preset/body_yaml.h"

#include <algorithm>

namespace aliquot {
namespace {

constexpr double kHighestHz = 384000;
constexpr double kLargestGain = 1e6;
constexpr std::size_t kMostBurstBands = 64;

constexpr YamlColumn kDecayColumn{"decay_rate", 0.01, 1e8};
constexpr YamlColumn gain_column(std::string_view name) { return {name, -kLargestGain, kLargestGain}; }

}  // namespace

Body read_body(const YamlNode& node) {
  node.allow_only({"rate_hz", "modes", "fir"});
  Body body;
  body.rate_hz = node["rate_hz"].number_or(body.rate_hz, 4000, 2 * kHighestHz);
  const YamlTable modes = node["modes"].table({{"frequency_hz", 0, body.rate_hz / 2},
                                               kDecayColumn,
                                               gain_column("left_re"),
                                               gain_column("left_im"),
                                               gain_column("right_re"),
                                               gain_column("right_im")},
                                              kMostBodyModes);
  for (std::size_t i = 0; i < modes.size(); ++i) {
    const auto row = modes[i];
    body.modes.push_back({row[0], row[1], {row[2], row[3]}, {row[4], row[5]}});
  }
  const auto most_taps =
      std::min<std::size_t>(kMostFirTaps, static_cast<std::size_t>(kLongestFirS * body.rate_hz));
  const YamlTable taps = node["fir"].table({gain_column("left"), gain_column("right")}, most_taps);
  for (std::size_t i = 0; i < taps.size(); ++i) {
    for (int side = 0; side < 2; ++side) body.fir[side].push_back(taps[i][side]);
  }
  return body;
}

void write_body(YamlWriter& writer, const Body& body) {
  writer.number("rate_hz", body.rate_hz);
  // Neighbouring modes partly cancel, so they need more digits than any one of them suggests.
  writer.begin_table("modes", {{"frequency_hz", 9},
                               {"decay_rate", 7},
                               {"left_re", 7},
                               {"left_im", 7},
                               {"right_re", 7},
                               {"right_im", 7}});
  for (const BodyMode& mode : body.modes) {
    writer.row({mode.frequency_hz, mode.decay_rate, mode.left.real(), mode.left.imag(), mode.right.real(),
                mode.right.imag()});
  }
  writer.end();
  if (body.fir[0].empty()) return;
  writer.begin_table("fir", {{"left", 7}, {"right", 7}});
  for (std::size_t n = 0; n < body.fir[0].size(); ++n) writer.row({body.fir[0][n], body.fir[1][n]});
  writer.end();
}

PedalResonance read_pedal(const YamlNode& node) {
  node.allow_only({"modes", "region_gains"});
  PedalResonance pedal;
  const YamlTable modes = node["modes"].table({{"frequency_hz", 1, kHighestHz},
                                               kDecayColumn,
                                               gain_column("gain_re"),
                                               gain_column("gain_im"),
                                               {"key", kLowestPianoKey, kLowestPianoKey + kPianoKeys - 1}},
                                              kMostPedalModes);
  for (std::size_t i = 0; i < modes.size(); ++i) {
    const auto row = modes[i];
    pedal.modes.push_back({row[0], row[1], {row[2], row[3]}, static_cast<int>(row[4])});
  }
  constexpr std::size_t kGains = std::size_t{kBridgeRegions} * kBridgeRegions;
  std::vector<double> gains(kGains, 1.0);
  if (const YamlNode field = node["region_gains"]) {
    gains = field.numbers(-100, 100);
    if (gains.size() != kGains) field.fail("needs 64 numbers: eight rows of eight");
  }
  for (std::size_t i = 0; i < kGains; ++i)
    pedal.region_gains[i / kBridgeRegions][i % kBridgeRegions] = gains[i];
  return pedal;
}

void write_pedal(YamlWriter& writer, const PedalResonance& pedal) {
  std::vector<double> gains;
  for (const auto& row : pedal.region_gains) gains.insert(gains.end(), row.begin(), row.end());
  writer.numbers("region_gains", gains, 4);
  writer.begin_table("modes",
                     {{"frequency_hz", 8}, {"decay_rate", 5}, {"gain_re", 5}, {"gain_im", 5}, {"key"}});
  for (const PedalMode& mode : pedal.modes) {
    writer.row({mode.frequency_hz, mode.decay_rate, mode.gain.real(), mode.gain.imag(),
                static_cast<double>(mode.key)});
  }
  writer.end();
}

Bridge read_bridge(const YamlNode& node) {
  node.allow_only({"conductance", "modes"});
  Bridge bridge{.modes = {}, .conductance = node["conductance"].number_or(0, 0, 100)};
  const YamlTable modes = node["modes"].table({{"frequency_hz", 1, kHighestHz},
                                               {"q", 0.01, 1e4},
                                               {"heave", 0, kLargestGain},
                                               {"cross", -kLargestGain, kLargestGain, 0},
                                               {"rock", -kLargestGain, kLargestGain, 0}},
                                              kMostBridgeModes);
  for (std::size_t i = 0; i < modes.size(); ++i) {
    const auto row = modes[i];
    bridge.modes.push_back({row[0], row[1], row[2], row[3], row[4]});
  }
  return bridge;
}

void write_bridge(YamlWriter& writer, const Bridge& bridge) {
  writer.number("conductance", bridge.conductance, 6);
  writer.begin_table("modes", {{"frequency_hz", 7}, {"q"}, {"heave"}, {"cross"}, {"rock"}});
  for (const BridgeMode& mode : bridge.modes)
    writer.row({mode.frequency_hz, mode.q, mode.heave, mode.cross, mode.rock});
  writer.end();
}

CommutedBody read_commuted(const YamlNode& node) {
  node.allow_only({"burst", "resonators", "residual"});
  CommutedBody commuted{
      .burst = {}, .resonators = read_body(node["resonators"]), .residual = read_body(node["residual"])};
  const YamlNode burst = node["burst"];
  const YamlTable bands = burst.table(
      {{"frequency_hz", 10, kHighestHz}, {"level", 0, kLargestGain}, kDecayColumn}, kMostBurstBands);
  if (bands.size() == 0) burst.fail("needs at least one band");
  for (std::size_t i = 0; i < bands.size(); ++i) {
    if (i > 0 && bands[i][0] <= bands[i - 1][0]) burst.fail_at(bands.lines[i], "frequencies must ascend");
    commuted.burst.push_back({bands[i][0], bands[i][1], bands[i][2]});
  }
  return commuted;
}

void write_commuted(YamlWriter& writer, const CommutedBody& commuted) {
  writer.begin_table("burst", {{"frequency_hz"}, {"level"}, {"decay_rate"}});
  for (const BurstBand& band : commuted.burst) writer.row({band.frequency_hz, band.level, band.decay_rate});
  writer.end();
  writer.begin_map("resonators");
  write_body(writer, commuted.resonators);
  writer.end();
  if (commuted.residual.empty()) return;
  writer.begin_map("residual");
  write_body(writer, commuted.residual);
  writer.end();
}

}  // namespace aliquot
