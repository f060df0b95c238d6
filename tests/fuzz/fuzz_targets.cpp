// libFuzzer targets, chosen by ALIQUOT_FUZZ_TARGET. Each may refuse its input with an InputError and
// do nothing else wrong. docs/limits.md says how to run them.

#include <fmt/format.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <map>

#include "app/media/casting.h"
#include "app/media/sound_file.h"
#include "app/session/saved_session.h"
#include "app/standalone/settings.h"
#include "design/base/input_error.h"
#include "design/base/text_file.h"
#include "design/calibration/input/decent_sampler.h"
#include "design/calibration/input/sfz.h"
#include "design/calibration/input/soundfont.h"
#include "design/calibration/input/variants.h"
#include "design/compile/compile.h"
#include "design/fit/measurement_tables.h"
#include "engine/midi/message_bytes.h"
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

const Preset& textbook(InstrumentKind kind) {
  static const Preset piano = load_preset("textbook"), guitar = load_preset("textbook-guitar");
  return kind == InstrumentKind::kPiano ? piano : guitar;
}

/// For readers that take a path. The file is in memory, and cannot be moved.
std::filesystem::path file_with(std::string_view bytes) {
  static const int file = memfd_create("fuzz", 0);
  require(ftruncate(file, 0) == 0 && pwrite(file, bytes.data(), bytes.size(), 0) == std::ssize(bytes),
          "the input can be written");
  return fmt::format("/proc/self/fd/{}", file);
}

void require_sound_in_range(Synth& synth, std::span<const TimedMessage> messages, int frames) {
  std::vector<float> samples(2 * static_cast<std::size_t>(frames));
  synth.process(messages, samples.data(), samples.data() + frames, frames);
  require(std::ranges::all_of(samples, [](float sample) { return std::abs(sample) <= 1; }),
          "the sound is within full scale");
}

void fuzz_midi(std::string_view bytes) {
  const MidiPiece piece(std::string(bytes), "fuzz");
  require(piece.seconds() >= 0 && piece.seconds() <= kMaxMidiFileSeconds,
          "a piece's length is within the limit");
  piece.cues();
  for (const MidiPart& part : piece.parts()) part.describe();
  const auto kind = bytes.size() % 2 == 0 ? InstrumentKind::kPiano : InstrumentKind::kGuitar;
  for (const Role& role : cast_parts(piece, textbook(kind)).roles) role.piece.cues();
}

/// Messages as a port or a host delivers them, each after a byte with its length. The instruments play on
/// from one input to the next, so a finding may need the whole run to repeat.
void fuzz_messages(std::string_view bytes) {
  constexpr int kFrames = 256;
  std::vector<TimedMessage> messages;
  for (std::size_t at = 0; at < bytes.size();) {
    const std::string_view message = bytes.substr(at + 1, static_cast<std::uint8_t>(bytes[at]));
    const std::vector<std::uint8_t> alone(message.begin(), message.end());  // So that an overrun shows.
    const auto frame = static_cast<int>(at * kFrames / bytes.size());
    for_each_message(alone, [&](MidiMessage part) { messages.push_back({frame, part}); });
    at += 1 + message.size();
  }
  static std::map<InstrumentKind, Synth> synths;
  for (const InstrumentKind kind : {InstrumentKind::kPiano, InstrumentKind::kGuitar}) {
    const auto [place, is_new] = synths.try_emplace(kind, kLowestRateHz);
    if (is_new) place->second.set_sound(compile(textbook(kind), kLowestRateHz));
    require_sound_in_range(place->second, messages, kFrames);
  }
}

void fuzz_audio(std::string_view bytes) {
  const Audio audio = read_sound_file(file_with(bytes));
  require(audio.frames() > 0 && audio.channels.back().size() == audio.frames(), "every channel is whole");
}

void fuzz_name(std::string_view bytes) {
  ListedFile file = list_by_name(std::string("/nonexistent/").append(bytes));
  name_variant(file, "/nonexistent");
  require(std::ranges::all_of(file.hints.keys, [](int key) { return key >= 0 && key < kMidiKeys; }),
          "keys are MIDI keys");
}

void fuzz_settings(std::string_view bytes) {
  const panel::LoadedSettings loaded = panel::load_settings(file_with(bytes));
  const panel::LoadedSettings again = panel::load_settings(file_with(to_yaml(loaded.settings)));
  require(again.notice.empty(), "the settings that we write are not damaged");
}

std::string vouched_for(std::string_view body) {
  std::uint64_t hash = 14695981039346656037U;
  for (const char byte : body) hash = (hash ^ static_cast<unsigned char>(byte)) * 1099511628211U;
  return fmt::format("aliquot-state {} {:016x}\n{}", kStateVersion, hash, body);
}

/// As a plug-in's whole state, and as the body of one with a true checksum, which chance would never find.
void fuzz_state(std::string_view bytes) {
  const PresetLibrary library{.user_folder = {}, .shipped_folder = "/nonexistent"};
  may_refuse([&] { from_state_text(bytes, library); });
  const std::string saved = to_state_text(from_state_text(vouched_for(bytes), library));
  try {
    from_state_text(saved, library);
  } catch (const InputError& error) {
    std::fprintf(stderr, "%s\n", error.what());
    require(false, "a project that we save opens again");
  }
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
  require_sound_in_range(synth, chord, kFrames);
}

auto chosen_target() {
  const std::map<std::string_view, void (*)(std::string_view)> targets{
      {"midi", fuzz_midi},         {"messages", fuzz_messages}, {"audio", fuzz_audio},
      {"name", fuzz_name},         {"scala", fuzz_scala},       {"sfz", fuzz_sfz},
      {"dspreset", fuzz_dspreset}, {"sf2", fuzz_sf2},           {"table", fuzz_table},
      {"preset", fuzz_preset},     {"sound", fuzz_sound},       {"settings", fuzz_settings},
      {"state", fuzz_state}};
  const char* name = std::getenv("ALIQUOT_FUZZ_TARGET");
  require(name != nullptr && targets.contains(name), "ALIQUOT_FUZZ_TARGET is a target of docs/limits.md");
  return targets.at(name);
}

}  // namespace
}  // namespace aliquot

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const auto target = aliquot::chosen_target();
  aliquot::may_refuse([&] { target({reinterpret_cast<const char*>(data), size}); });
  return 0;
}
