#pragma once

#include <gmock/gmock.h>

#include <fstream>

#include "app/media/midi_writer.h"
#include "app/media/sound_file.h"
#include "app/standalone/midi_capture.h"
#include "design/base/text_file.h"
#include "tests/support/sandbox.h"

namespace aliquot::test {

inline constexpr double kPatienceWithAFitS = 250;

/// Drives the real window under Xvfb. It finds controls by name in the list that the program keeps for tests,
/// and waits for each to be there.
class PanelWindow : public testing::Test {
 protected:
  struct Mark {
    std::string kind, name;
    int x = 0, y = 0, width = 0, height = 0;
  };

  void SetUp() override {
    for (const char* program : {"Xvfb", "xdotool", "jackd"}) SKIP_WITHOUT_PROGRAM(program);
    sandbox_.start_display(screen_);
  }

  void TearDown() override {
    if (HasFailure()) shoot(testing::UnitTest::GetInstance()->current_test_info()->name());
  }

  void open(Words words = {}) {
    std::filesystem::remove(sandbox_ / "landmarks");
    words.insert(words.begin(), ALIQUOT_PROGRAM);
    words.insert(words.begin(), variables_.begin(), variables_.end());
    words.insert(words.begin(), {"env", "ALIQUOT_LANDMARKS=" + (sandbox_ / "landmarks").string()});
    program_ = sandbox_.start(words);
    ASSERT_TRUE(eventually([this] {
      window_ = trim(xdotool({"search", "--onlyvisible", "--name", " - Aliquot$"}));
      return !window_.empty();
    })) << program_->errors();
    xdotool({"windowmove", window_, "0", "0", "windowfocus", "--sync", window_});
    find("Silence");
  }

  std::string xdotool(Words words) const {
    words.insert(words.begin(), "xdotool");
    return sandbox_.run(words)->output();
  }

  std::vector<Mark> marks() const {
    std::vector<Mark> all;
    std::ifstream file(sandbox_ / "landmarks");
    for (Mark mark; file >> mark.kind >> mark.x >> mark.y >> mark.width >> mark.height >> std::ws &&
                    std::getline(file, mark.name);)
      all.push_back(mark);
    return all;
  }

  /// Waits for an enabled control of that name to stand still, and returns the one on top.
  Mark find(const std::string& name) const {
    Mark found;
    const bool is_there = eventually([&] {
      const Mark before = std::exchange(found, {});
      for (const Mark& mark : marks()) {
        if (mark.kind == "control" && mark.name == name) found = mark;
      }
      return !found.name.empty() && found.x == before.x && found.y == before.y;
    });
    if (!is_there) throw std::runtime_error("no control is named " + name + "\n" + program_->errors());
    return found;
  }

  /// Waits for a control or text that holds `part`.
  bool shows(const std::string& part) const {
    return eventually([&] {
      return std::ranges::any_of(marks(),
                                 [&](const Mark& mark) { return mark.name.find(part) != std::string::npos; });
    });
  }

  /// `across` and `down` are shares of the control.
  void point_at(const std::string& name, double across = 0.5, double down = 0.5) const {
    const Mark mark = find(name);
    xdotool({"mousemove", std::to_string(mark.x + std::lround(across * mark.width)),
             std::to_string(mark.y + std::lround(down * mark.height))});
  }
  void click(const std::string& name, const std::string& button = "1") const {
    point_at(name);
    xdotool({"click", button});
  }
  void press(const std::string& keys) const { xdotool({"key", keys}); }
  void enter(const std::string& text) const {
    find("Typing");
    xdotool({"type", text});
    press("Return");
  }

  /// By the label, so that the slider does not jump first. The steps are paced as a hand's would be.
  void drag(const std::string& name, int distance) const {
    point_at(name, 0.4, 0.2);
    xdotool({"mousedown", "1"});
    for (int step = 1; step <= 8; ++step)
      xdotool({"mousemove_relative", "--", std::to_string(distance / 8), "0", "sleep", "0.05"});
    xdotool({"mouseup", "1"});
  }

  void wait_for_captured_midi() const {
    ASSERT_TRUE(eventually(
        [this] { return !panel::newest_files_in(sandbox_ / ".local/state/aliquot/played").empty(); }));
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

  std::string screen_ = "1280x720";
  Words variables_;  ///< NAME=VALUE, for the program.
  Sandbox sandbox_;
  std::unique_ptr<Process> program_;
  std::string window_;
};

}  // namespace aliquot::test
