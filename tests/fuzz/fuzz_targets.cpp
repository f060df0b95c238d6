// libFuzzer targets, chosen by ALIQUOT_FUZZ_TARGET. Each may refuse its input with an InputError and
// do nothing else wrong. docs/limits.md says how to run them.

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <map>

#include "app/media/midi_piece.h"
#include "design/base/input_error.h"
#include "design/base/text_file.h"
#include "design/calibration/input/decent_sampler.h"
#include "design/calibration/input/sfz.h"
#include "design/calibration/input/soundfont.h"
#include "design/calibration/input/variants.h"
#include "design/compile/compile.h"
#include "design/fit/measurement_tables.h"
#include "engine/synth/synth.h"

namespace aliquot {
namespace {

void require(bool condition, const char* claim) {
  if (condition) return;
  std::fprintf(stderr, "not true: %s\n", claim);
  std::abort();
}

template <typename Work>
void may_refuse(const Work& work) {
  try {
    work();
  } catch (const InputError&) {
  }
}

void fuzz_midi(std::string_view bytes) {
  const MidiPiece piece(std::string(bytes), "fuzz");
  require(piece.seconds() >= 0 && piece.seconds() <= kMaxMidiFileSeconds,
          "a piece's length is within the limit");
  piece.cues();
}

/// A scale, and after a "~" a keymap.
void fuzz_scala(std::string_view bytes) {
  const std::string text = decode_text(bytes);
  const std::size_t mark = text.find('~');
  const Keymap keymap = mark == std::string::npos ? Keymap() : parse_keymap(text.substr(mark + 1), "fuzz");
  map_scale(parse_scale(text.substr(0, mark), "fuzz"), keymap);
}

/// Every include gives the text's second half.
void fuzz_sfz(std::string_view bytes) {
  const std::string text = decode_text(bytes);
  const std::filesystem::path map = "/nonexistent/fuzz.sfz";
  for (const ListedFile& file : list_sfz_variants(
           map, [&](const auto& path) { return path == map ? text : text.substr(text.size() / 2); })) {
    require(std::ranges::all_of(file.hints.keys, [](int key) { return key >= -1 && key < kMidiKeys; }),
            "keys are MIDI keys");
  }
}

void fuzz_dspreset(std::string_view bytes) {
  std::vector<ListedFile> files = list_from_decent_sampler("/nonexistent/fuzz.dspreset", decode_text(bytes));
  const bool had_files = !files.empty();
  for (ListedFile& file : files) name_variant(file, "/nonexistent");
  std::vector<std::string> notices;
  choose_variant(files, "", notices);
  require(files.empty() != had_files, "some variant is kept");
}

void fuzz_sf2(std::string_view bytes) {
  const auto read = [bytes](std::size_t offset, std::size_t count) {
    return std::string(bytes.substr(std::min(offset, bytes.size()), count));
  };
  for (const ListedFile& file : list_from_soundfont("fuzz.sf2", read)) {
    const Audio audio = file.read();
    require(audio.channels.back().size() == audio.frames(), "a sample's sides are equally long");
  }
}

void fuzz_table(std::string_view bytes) {
  const Table table = Table::parse(decode_text(bytes), "fuzz", {"frequency_hz", "file", "b", "b0"});
  may_refuse([&] { list_from_table(table, "/nonexistent"); });
  may_refuse([&] { bridge_modes_from_table(table); });
  may_refuse([&] { cascade_from_table(table); });
  may_refuse([&] {
    require(std::isfinite(energy(response_from_table(table, 500).channels[0])), "a response is finite");
  });
  std::vector<std::string> warnings;
  const DecayPolynomial decay = fit_decay_polynomial(decay_points_from_table(table, warnings)).polynomial;
  require(decay.decay_rate(1000) > 0, "a string decays");
}

void fuzz_preset(std::string_view bytes) {
  const std::string written = to_yaml(parse_preset(decode_text(bytes), "/nonexistent/fuzz.yaml"));
  may_refuse([&] { parse_preset(written, "/nonexistent/fuzz.yaml"); });
}

/// Whatever preset loads must also play.
void fuzz_sound(std::string_view bytes) {
  constexpr int kFrames = 2048;
  Synth synth(kLowestRateHz);
  synth.set_sound(compile(parse_preset(decode_text(bytes), "/nonexistent/fuzz.yaml"), kLowestRateHz));
  const std::vector<TimedMessage> chord{{0, {0xB0, 64, 127}},
                                        {0, {0x90, 40, 127}},
                                        {0, {0x90, 60, 1}},
                                        {0, {0x90, 96, 127}},
                                        {900, {0x80, 40, 64}}};
  std::vector<float> samples(2 * std::size_t{kFrames});
  synth.process(chord, samples.data(), samples.data() + kFrames, kFrames);
  require(std::ranges::all_of(samples, [](float sample) { return std::abs(sample) <= 1; }),
          "the sound is within full scale");
}

auto chosen_target() {
  const std::map<std::string_view, void (*)(std::string_view)> targets{
      {"midi", fuzz_midi}, {"scala", fuzz_scala}, {"sfz", fuzz_sfz},       {"dspreset", fuzz_dspreset},
      {"sf2", fuzz_sf2},   {"table", fuzz_table}, {"preset", fuzz_preset}, {"sound", fuzz_sound}};
  const char* name = std::getenv("ALIQUOT_FUZZ_TARGET");
  require(name != nullptr && targets.contains(name),
          "ALIQUOT_FUZZ_TARGET is midi, scala, sfz, dspreset, sf2, table, preset or sound");
  return targets.at(name);
}

}  // namespace
}  // namespace aliquot

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const auto target = aliquot::chosen_target();
  aliquot::may_refuse([&] { target({reinterpret_cast<const char*>(data), size}); });
  return 0;
}
