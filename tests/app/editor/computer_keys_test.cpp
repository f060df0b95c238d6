#include "app/editor/state/computer_keys.h"

#include <gmock/gmock.h>

#include <random>

namespace aliquot::panel {
namespace {

TEST(ComputerKeys, NoOrderOfKeysLeavesANoteDown) {
  std::map<int, int> held;
  ComputerKeys keys([&](MidiMessage message) {
    held[message.data1] += message.status == 0x80 || message.data2 == 0 ? -1 : 1;
  });
  std::mt19937 random(1);
  for (int i = 0; i < 2000; ++i) {
    const int place = "AWSK;' ZXCV"[random() % 11];
    random() % 2 == 0 ? keys.press(place) : keys.release(place);
  }
  keys.release_all();
  EXPECT_GT(held.size(), 20U);
  EXPECT_THAT(held, testing::Each(testing::Pair(testing::Le(127), 0)));
}

}  // namespace
}  // namespace aliquot::panel
