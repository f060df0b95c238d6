#include <fmt/format.h>

#include "tests/app/standalone/file_drop.h"
#include "tests/app/standalone/panel_window.h"

namespace aliquot::test {
namespace {

class LargeScreen : public PanelWindow {
 protected:
  LargeScreen() { screen_ = "2560x1440"; }

  /// Ivory on the screen where a key is said to be shows that the window is painted, and at the right scale.
  void expect_drawn_and_clickable() {
    for (const auto& [tab, control] : {std::pair("Voice", "Decay"), {"Play", "Tempo"}}) {
      click(tab);
      find(control);
    }
    for (const char* name : {"Key B0", "Key B7"}) {
      const Mark key = find(name);
      EXPECT_TRUE(eventually([&] {
        return screen_pixel(sandbox_.display_name(), key.x + key.width / 2, key.y + key.height / 2) ==
               0xEEE7D9;
      })) << name;
    }
  }
};

TEST_F(LargeScreen, TheWindowIsDrawnAndClickableAfterEveryResizeAndZoom) {
  open({"--preset", "textbook"});
  for (const auto& [width, height] :
       {std::pair(1200, 700), {1024, 600}, {800, 480}, {2560, 1440}, {1920, 1080}}) {
    xdotool({"windowsize", window_, std::to_string(width), std::to_string(height)});
    ASSERT_TRUE(shows(fmt::format("Window {}x{}", width, height)));
    expect_drawn_and_clickable();
  }
  for (const auto& [zoom, scale] : {std::pair("75%", "1.12"), {"300%", "1.80"}}) {
    for (const char* name : {"Devices", "Zoom", zoom}) click(name);
    ASSERT_TRUE(shows(std::string("Window 1920x1080 at ") + scale));
    expect_drawn_and_clickable();
  }
  press("ctrl+0");
  EXPECT_TRUE(shows("at 1.50"));
}

class SmallScreen : public PanelWindow {
 protected:
  SmallScreen() { screen_ = "1024x600"; }
};

TEST_F(SmallScreen, TheFirstWindowFitsIt) {
  open({"--preset", "textbook"});
  EXPECT_TRUE(shows("Window 1024x600 at 1.00"));
}

}  // namespace

}  // namespace aliquot::test
