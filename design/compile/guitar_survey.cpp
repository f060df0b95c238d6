#include "design/compile/guitar_survey.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "design/compile/compile_guitar.h"
#include "engine/midi/general_midi.h"

namespace aliquot {
namespace {

constexpr double kLongestSlurS = 0.08;  // A guitar's MIDI pickup may send a note-off this late.
constexpr double kMostStrayShare = 0.03;
constexpr int kMostFrets = 24;
constexpr int kDeepestDropSemitones = 5;

int string_of(int channel, int first_channel, bool low_first) {
  const int index = channel - first_channel;
  return index < 0 || index >= kGuitarStrings ? kNoString : low_first ? index : kGuitarStrings - 1 - index;
}

}  // namespace

int GuitarSurvey::Channel::notes_outside(int lowest, int highest) const {
  int count = 0;
  for (int key = 0; key < kMidiKeys; ++key) count += key < lowest || key > highest ? notes_by_key[key] : 0;
  return count;
}

int GuitarSurvey::Channel::lowest_key() const {
  return static_cast<int>(std::ranges::find_if(notes_by_key, [](int count) { return count > 0; }) -
                          notes_by_key.begin());
}

void GuitarSurvey::add(double seconds, MidiMessage message) {
  Channel& channel = channels_[message.status & 0x0F];
  const int kind = message.status & 0xF0, key = message.data1 & 0x7F;
  if (kind == 0xE0) channel.bends |= message.data2 != 64 || message.data1 != 0;
  if (kind == 0xC0) channel.plays_fret_noise = key == kFretNoiseProgram;
  if (channel.plays_fret_noise) return;
  if (kind == 0x90 && message.data2 > 0) {
    ++channel.notes;
    ++channel.notes_by_key[key];
    channel.is_down[key] = true;
    channel.latest_key = key;
    channel.latest_onset_s = seconds;
  } else if ((kind == 0x80 || kind == 0x90) && std::exchange(channel.is_down[key], false)) {
    channel.overlaps += key != channel.latest_key && seconds - channel.latest_onset_s > kLongestSlurS;
  }
}

// A string plays one note at a time, and none under its open pitch. Voices wander across strings.
bool GuitarSurvey::fits_strings(const Voicing& voicing, int first_channel, bool low_first) const {
  const std::array<int, kGuitarStrings> open_keys = open_string_keys(voicing);
  int used = 0;
  bool bends = false;
  for (int index = 0; index < kMidiChannels; ++index) {
    const Channel& channel = channels_[index];
    if (channel.notes == 0) continue;
    const int string = string_of(index, first_channel, low_first);
    if (string == kNoString) return false;
    const int open_key = open_keys[string] - voicing.get_integer(Parameter::kTranspose);
    const int strays =
        channel.overlaps +
        channel.notes_outside(open_key - (string == 0 ? kDeepestDropSemitones : 0), open_key + kMostFrets);
    if (strays > kMostStrayShare * channel.notes) return false;
    ++used;
    bends |= channel.bends;
  }
  return used >= (bends ? 2 : 4);
}

std::vector<std::string> GuitarSurvey::adapt(Voicing& voicing) const {
  std::vector<std::string> notices;
  const int first_used =
      static_cast<int>(std::ranges::find_if(channels_, &Channel::notes) - channels_.begin());
  const int usual_first = voicing.get_integer(Parameter::kFirstStringChannel) - 1;
  for (const int first : {usual_first, std::min(first_used, kMidiChannels - kGuitarStrings)}) {
    for (const StringChannels order : {StringChannels::kHighFirst, StringChannels::kLowFirst}) {
      const bool low_first = order == StringChannels::kLowFirst;
      if (voicing.get_integer(Parameter::kStringChannels) != static_cast<int>(StringChannels::kAuto) ||
          !fits_strings(voicing, first, low_first))
        continue;
      voicing.set(Parameter::kStringChannels, static_cast<int>(order));
      voicing.set(Parameter::kFirstStringChannel, first + 1);
      notices.push_back(
          fmt::format("channels {} to {} are played as the six strings, the {} first; --set "
                      "string_channels=off overrides this",
                      first + 1, first + kGuitarStrings, low_first ? "lowest" : "highest"));
    }
  }

  int lowest = kMidiKeys, too_high = 0;
  for (int index = 0; index < kMidiChannels; ++index) {
    const int only = voicing.get_integer(Parameter::kChannel) - 1;
    if (channels_[index].notes == 0 || (only >= 0 && only != index)) continue;
    lowest = std::min(lowest, channels_[index].lowest_key() + voicing.get_integer(Parameter::kTranspose));
    too_high +=
        channels_[index].notes_outside(0, kHighestGuitarKey - voicing.get_integer(Parameter::kTranspose));
  }
  const int capo = voicing.get_integer(Parameter::kCapo), open_key = open_string_keys(voicing).front() + capo;
  if (lowest < open_key) {
    voicing.set(Parameter::kString6Semitones, voicing.get(Parameter::kString6Semitones) + lowest - open_key);
    const int tuned_key = open_string_keys(voicing).front();
    notices.push_back(fmt::format("the piece goes down to {}, so the lowest string is tuned down to {}",
                                  key_name(lowest), key_name(tuned_key)));
  }
  if (too_high > 0)
    notices.push_back(
        fmt::format("notes above {} are beyond a guitar, and are left out", key_name(kHighestGuitarKey)));
  return notices;
}

}  // namespace aliquot
