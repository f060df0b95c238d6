// Plays a chord for three seconds, as raw stereo floats on stdout.

#include <array>
#include <cstdio>
#include <vector>

#include "design/preset/compile.h"
#include "engine/synth.h"

int main() {
  constexpr int kRateHz = 48000, kBlockFrames = 256;
  const auto synth = std::make_unique<aliquot::Synth>(kRateHz);
  synth->set_sound(aliquot::compile(aliquot::load_preset(PRESET_FOLDER "/grand.yaml"), kRateHz));

  // Each message has its frame within the block.
  std::vector<aliquot::TimedMessage> messages = {
      {0, {0x90, 48, 80}}, {100, {0x90, 64, 70}}, {200, {0x90, 67, 75}}};
  std::array<float, kBlockFrames> left{}, right{};
  for (int block = 0; block < 3 * kRateHz / kBlockFrames; ++block) {
    synth->process(messages, left.data(), right.data(), kBlockFrames);  // Safe in an audio callback.
    messages.clear();
    for (int i = 0; i < kBlockFrames; ++i)
      std::fwrite(std::array{left[i], right[i]}.data(), sizeof(float), 2, stdout);
  }
}
