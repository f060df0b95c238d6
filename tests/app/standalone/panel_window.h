#pragma once

#include <gmock/gmock.h>

#include <fstream>

#include "app/media/midi_writer.h"
#include "app/media/sound_file.h"
#include "app/standalone/midi_capture.h"
#include "design/base/text_file.h"
#include "tests/support/sandbox.h"

namespace aliquot::test {

/// In the 1280 by 720 layout.
struct Place {
  int x, y;
};
inline constexpr Place kCalibrateButton{385, 553};

inline constexpr double kPatienceWithAFitS = 250;

/// Drives the real window under Xvfb.
class PanelWindow : public testing::Test {
 protected:
  void SetUp() override {
    for (const char* program : {"Xvfb", "xdotool", "jackd"}) SKIP_WITHOUT_PROGRAM(program);
    sandbox_.start_display("1280x720");
  }

  void open(const Words& flags = {}) {
    program_ = sandbox_.start_aliquot(flags);
    ASSERT_TRUE(eventually([this] {
      window_ = trim(xdotool({"search", "--onlyvisible", "--name", " - Aliquot$"}));
      return !window_.empty();
    })) << program_->errors();
    xdotool({"windowmove", window_, "0", "0", "windowfocus", "--sync", window_, "sleep", "0.5"});
  }

  std::string xdotool(Words words) const {
    words.insert(words.begin(), "xdotool");
    return sandbox_.run(words)->output();
  }

  // The pauses let even a starved window draw a frame between two actions.
  void point_at(Place place) const {
    xdotool({"mousemove", std::to_string(place.x), std::to_string(place.y), "sleep", "0.4"});
  }
  void click(Place place, const std::string& hold_s = "0.3") const {
    point_at(place);
    xdotool({"mousedown", "1", "sleep", hold_s, "mouseup", "1", "sleep", "0.4"});
  }
  void press(const std::string& keys) const { xdotool({"key", keys, "sleep", "0.8"}); }
  void enter(const std::string& text) const {
    xdotool({"type", text});
    press("Return");
  }
  void drag(Place from, int distance) const {
    point_at(from);
    xdotool({"mousedown", "1", "sleep", "0.3"});
    for (int step = 1; step <= 8; ++step)
      xdotool({"mousemove_relative", "--", std::to_string(distance / 8), "0", "sleep", "0.05"});
    xdotool({"sleep", "0.2", "mouseup", "1"});
  }

  bool has_title(const std::string& preset) const {
    return eventually([&] { return xdotool({"getwindowname", window_}) == preset + " - Aliquot\n"; });
  }

  /// Where the environment names a folder, saves a picture of the screen there.
  void shoot(const std::string& name) const {
    if (const char* folder = std::getenv("ALIQUOT_SCREENSHOTS"))
      sandbox_.run({"import", "-window", "root", std::string(folder) + "/" + name + ".png"});
  }

  void expect_tidy_end() { EXPECT_EQ(program_->wait(30), 0) << program_->errors(); }

  Audio latest_take() const {
    return read_sound_file(panel::newest_files_in(sandbox_ / "Music/Aliquot").at(0));
  }

  void render_notes(const std::string& folder) const {
    std::filesystem::create_directory(sandbox_ / folder);
    for (const auto& [name, key] : {std::pair("C5", 72), {"G5", 79}}) {
      const auto number = static_cast<std::uint8_t>(key);
      std::ofstream(sandbox_ / "note.mid")
          << encode_midi_file(std::vector<Cue>{{0.1, {0x90, number, 80}}, {2, {0x80, number, 64}}});
      ASSERT_EQ(
          sandbox_.run_aliquot({"render", "note.mid", "-o", folder + "/" + name + ".wav", "--dry"})->wait(),
          0);
    }
  }

  Sandbox sandbox_;
  std::unique_ptr<Process> program_;
  std::string window_;
};

}  // namespace aliquot::test
