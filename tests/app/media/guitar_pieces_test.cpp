#include <gtest/gtest.h>

#include "app/media/adapt_to_piece.h"
#include "tests/engine/guitar/player.h"
#include "tests/support/shared_files.h"

namespace aliquot {
namespace {

using test::GuitarPlayer;

TEST(Pieces, EveryNoteOfTheSharedPiecesRingsOnAString) {
  SKIP_WITHOUT_SHARED("midi/guitar");
  for (const auto& file : std::filesystem::directory_iterator(test::shared_path("midi/guitar"))) {
    if (file.path().extension() != ".mid") continue;
    const std::string name = file.path().filename();
    const MidiPiece piece(file.path());
    Preset preset = GuitarPlayer::voiced("textbook-guitar");
    const std::vector<std::string> notices = adapt_to_piece(piece, preset);
    EXPECT_EQ(notices.size(), name.ends_with("per-string.mid") || name.starts_with("tarrega")) << name;

    const std::unique_ptr<Instrument> guitar = std::move(compile(preset, 22050)->instrument);
    std::array<float, kTickFrames> left, right;
    std::vector<std::pair<double, int>> due;  // When to look for which key.
    double now_s = 0;
    for (const auto& [seconds, message] : piece.cues()) {
      for (; now_s < seconds; now_s += kTickFrames / 22050.0) {
        guitar->tick();
        guitar->process(left.data(), right.data(), kTickFrames);
        for (; !due.empty() && due.front().first < now_s; due.erase(due.begin())) {
          Activity activity;
          guitar->describe(activity);
          EXPECT_GT(activity.string_level[due.front().second], 1e-3) << name << " at " << now_s << " s";
        }
      }
      const int kind = message.status & 0xF0, channel = message.status & 15;
      if (kind == 0x90 && message.data2 > 0) {
        guitar->note_on(channel, message.data1, message.data2);
        due.emplace_back(now_s + 0.04, message.data1);
      } else if (kind == 0x80 || kind == 0x90) {
        guitar->note_off(channel, message.data1, 64);
        std::erase_if(
            due, [key = message.data1](const auto& check) { return check.second == key; });  // A grace note.
      }
    }
  }
}

}  // namespace
}  // namespace aliquot
