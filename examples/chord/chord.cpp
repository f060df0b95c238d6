// Plays a chord for three seconds, as raw stereo floats on stdout.

#include <aliquot/synthesizer.h>

#include <array>
#include <cstdio>
#include <vector>

int main() {
  constexpr int kRateHz = 48000, kBlockFrames = 256;
  aliquot::Patch patch(PRESET_FOLDER "/grand.yaml");
  patch.set("room_db", -9);
  aliquot::Synthesizer synthesizer(patch, kRateHz);

  constexpr std::uint8_t kC3[] = {0x90, 48, 80}, kE4[] = {0x90, 64, 70}, kG4[] = {0x90, 67, 75};
  std::vector<aliquot::MidiEvent> events = {
      {.frame = 0, .bytes = kC3}, {.frame = 100, .bytes = kE4}, {.frame = 200, .bytes = kG4}};
  std::array<float, kBlockFrames> left{}, right{};
  for (int block = 0; block < 3 * kRateHz / kBlockFrames; ++block) {
    synthesizer.process(events, left.data(), right.data(), kBlockFrames);  // Safe in an audio callback.
    events.clear();
    for (int i = 0; i < kBlockFrames; ++i)
      std::fwrite(std::array{left[i], right[i]}.data(), sizeof(float), 2, stdout);
  }
}
