#include "engine/midi/key_tunings.h"

#include <algorithm>

#include "engine/midi/system_exclusive.h"

namespace aliquot {
namespace {

enum TuningFormat {
  kKeyDump = 1,
  kSingleNotes = 2,
  kKeyDumpWithBank = 4,
  kScaleDump = 5,
  kFineScaleDump = 6,
  kSingleNotesWithBank = 7,
  kScale = 8,
  kFineScale = 9,
};

constexpr std::size_t kTuningNameBytes = 16;

/// Three bytes give an equal-tempered key and a 14-bit fraction. All ones leave the key as it is.
void read_key_pitch(std::span<const std::uint8_t> bytes, int key, float& semitones) noexcept {
  if ((bytes[0] & bytes[1] & bytes[2]) == 0x7F) return;
  semitones = static_cast<float>(bytes[0] - key) + static_cast<float>(bytes[1] << 7 | bytes[2]) / 16384;
}

/// One byte counts cents from 64, and two span a semitone each way.
float scale_step_semitones(std::span<const std::uint8_t> bytes, int bytes_per_note, int note) noexcept {
  if (bytes_per_note == 1) return static_cast<float>(bytes[note] - 64) / 100;
  return static_cast<float>((bytes[2 * note] << 7 | bytes[2 * note + 1]) - 8192) / 8192;
}

}  // namespace

KeyTunings::Change KeyTunings::receive(MidiMessage packet) noexcept {
  if (packet.status == kExclusiveStart) length_ = 0;
  if (packet.status != kExclusiveStart && length_ == 0) return Change::kNone;
  for (const std::uint8_t byte : {packet.data1, packet.data2}) {
    if (byte >= 0x80) {
      const Bytes message = std::span(message_).first(length_);
      length_ = 0;
      return obey(message);
    }
    if (length_ < message_.size()) message_[length_++] = byte;
  }
  return Change::kNone;
}

KeyTunings::Change KeyTunings::obey(Bytes message) noexcept {
  constexpr int kRoland = 0x41, kRealTime = 0x7F;
  if (!is_tuning_message(message)) return Change::kNone;
  if (message[0] == kRoland) return tune_gs_scale(message.subspan(5)) ? Change::kForAllNotes : Change::kNone;
  const int format = message[3];
  const Bytes data = message.subspan(4);
  const bool is_valid = format == kScale || format == kFineScale ? tune_scales(format == kScale ? 1 : 2, data)
                                                                 : tune_program(format, data);
  return !is_valid ? Change::kNone : message[0] == kRealTime ? Change::kForAllNotes : Change::kForNewNotes;
}

// Checksums are not tested, since senders disagree on how to compute them.
bool KeyTunings::tune_program(int format, Bytes data) noexcept {
  if (data.size() < 3) return false;
  const bool has_bank = format != kKeyDump && format != kSingleNotes;
  const int number = has_bank ? data[0] << 7 | data[1] : data[0];
  data = data.subspan(has_bank ? 2 : 1);

  if (format == kSingleNotes || format == kSingleNotesWithBank) {
    Program& tuned = program(number);
    int count = data[0];
    for (data = data.subspan(1); count > 0 && data.size() >= 4; --count, data = data.subspan(4))
      read_key_pitch(data.subspan(1), data[0], tuned.semitones[data[0]]);
    return true;
  }
  data = data.subspan(std::min(kTuningNameBytes, data.size()));
  if ((format == kKeyDump || format == kKeyDumpWithBank) && data.size() >= 3 * kMidiKeys) {
    Program& tuned = program(number);
    for (int key = 0; key < kMidiKeys; ++key)
      read_key_pitch(data.subspan(3 * key), key, tuned.semitones[key]);
    return true;
  }
  const int bytes_per_note = format == kScaleDump ? 1 : 2;
  if ((format != kScaleDump && format != kFineScaleDump) || std::ssize(data) < 12 * bytes_per_note)
    return false;
  Program& tuned = program(number);
  for (int key = 0; key < kMidiKeys; ++key)
    tuned.semitones[key] = scale_step_semitones(data, bytes_per_note, key % 12);
  return true;
}

bool KeyTunings::tune_scales(int bytes_per_note, Bytes data) noexcept {
  if (std::ssize(data) < 3 + 12 * bytes_per_note) return false;
  const int channels = data[0] << 14 | data[1] << 7 | data[2];
  for (int channel = 0; channel < kMidiChannels; ++channel) {
    for (int note = 0; note < 12 && (channels >> channel & 1) != 0; ++note)
      scales_semitones_[channel][note] = scale_step_semitones(data.subspan(3), bytes_per_note, note);
  }
  return true;
}

// The part, the first note's address, any number of notes, and a checksum.
bool KeyTunings::tune_gs_scale(Bytes data) noexcept {
  if (data.size() < 4) return false;
  const int channel = channel_of_gs_part(data[0] & 0x0F), first_note = data[1] & 0x0F;
  const Bytes steps = data.subspan(2, data.size() - 3);
  for (int i = 0; i < std::ssize(steps) && first_note + i < 12; ++i)
    scales_semitones_[channel][first_note + i] = scale_step_semitones(steps, 1, i);
  return true;
}

KeyTunings::Program& KeyTunings::program(int number) noexcept {
  const auto found = std::ranges::find(programs_, number, &Program::number);
  if (found != programs_.end()) return *found;
  return programs_[programs_made_++ % programs_.size()] = {.number = number};
}

float KeyTunings::semitones(int channel, int key) const noexcept {
  const auto found = std::ranges::find(programs_, selected_[channel], &Program::number);
  return scales_semitones_[channel][key % 12] + (found == programs_.end() ? 0 : found->semitones[key]);
}

void KeyTunings::reset() noexcept {
  for (Program& each : programs_) each.number = -1;
  selected_ = {};
  scales_semitones_ = {};
}

}  // namespace aliquot
