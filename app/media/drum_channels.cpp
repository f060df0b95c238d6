#include "app/media/drum_channels.h"

#include <algorithm>

#include "engine/midi/system_exclusive.h"

namespace aliquot {
namespace {

constexpr int kAny = -1;
constexpr int kBankSelect = 0;
enum Bank { kGm2Drums = 120, kGm2Melody = 121, kXgEffects = 126 };

bool starts_like(std::string_view bytes, std::initializer_list<int> pattern) {
  return bytes.size() >= pattern.size() &&
         std::equal(pattern.begin(), pattern.end(), bytes.begin(),
                    [](int wanted, char byte) { return wanted == kAny || wanted == byte; });
}

bool sets_gs_part(std::string_view exclusive, int address) {
  return starts_like(exclusive, {0x41, kAny, 0x42, 0x12, 0x40, kAny, address, kAny}) &&
         exclusive[5] >> 4 == 1;
}

}  // namespace

void DrumChannels::follow(MidiMessage message) {
  if ((message.status & 0xF0) != 0xB0 || message.data1 != kBankSelect) return;
  const int channel = message.status & 0x0F;
  const int bank = message.data2;
  if (is_xg_) drums_[channel] = bank >= kXgEffects || (channel == kUsualChannel && drums_[channel]);
  if (bank == kGm2Drums || bank == kGm2Melody) drums_[channel] = bank == kGm2Drums;
}

void DrumChannels::follow(std::string_view exclusive) {
  const bool is_gm_reset = starts_like(exclusive, {0x7E, kAny, 0x09});
  const bool is_gs_reset = starts_like(exclusive, {0x41, kAny, 0x42, 0x12, 0x40, 0x00, 0x7F});
  const bool is_xg_reset = starts_like(exclusive, {0x43, kAny, 0x4C, 0x00, 0x00, 0x7E});
  if (is_gm_reset || is_gs_reset || is_xg_reset) {
    *this = {};
    is_xg_ = is_xg_reset;
  } else if (sets_gs_part(exclusive, 0x15)) {
    drums_[channel_of_gs_part(exclusive[5] & 0x0F)] = exclusive[7] != 0;
  } else if (starts_like(exclusive, {0x43, kAny, 0x4C, 0x08, kAny, 0x07, kAny})) {
    drums_[exclusive[4] & 0x0F] = exclusive[6] != 0;
  }
}

}  // namespace aliquot
