#pragma once

#include <deque>
#include <filesystem>
#include <stdexcept>
#include <string>
#include <vector>

struct GLFWwindow;

namespace aliquot::panel {

class NoDisplay : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A key going down or up, by GLFW's code for its place on the keyboard. Repeats are left out.
struct KeyStroke {
  int key = 0;
  bool is_down = false;
  bool with_control = false;
  bool with_shift = false;
  char letter = 0;  ///< What the user's layout prints on it.
};

struct WindowEvents {
  std::vector<KeyStroke> keys;
  std::vector<std::filesystem::path> dropped_files;
  bool has_lost_focus = false;
  bool wants_to_close = false;
};

/// The GLFW window and its ImGui context. Views draw in points, on at least kLeastWidth by kLeastHeight.
class Window {
 public:
  static constexpr int kLeastWidth = 1280;
  static constexpr int kLeastHeight = 720;

  /// This comes first. It and the constructor throw NoDisplay.
  static void connect_to_display();

  Window(int width_points, int height_points);
  ~Window();
  Window(const Window&) = delete;
  Window& operator=(const Window&) = delete;

  /// Sleeps until something happens or a frame is due, which is seldom while the picture stands still.
  WindowEvents wait();

  /// `zoom` multiplies the display's own scale.
  void begin_frame(float zoom);

  /// Paints the frame only if it differs from the last.
  void end_frame();

  void set_title(const std::string& title);
  std::pair<int, int> size_in_points() const;

 private:
  struct TypedEvent {
    int key, scancode, action, modifiers;
    unsigned character;
  };

  void install_callbacks();
  void note_key(int key, int scancode, int action, int modifiers);
  void pass_on_typing();
  float points_to_window_units() const;

  GLFWwindow* window_ = nullptr;
  WindowEvents events_;
  std::deque<TypedEvent> typing_;
  std::string title_;
  float font_scale_ = 0;
  std::size_t painted_hash_ = 0;
  double frame_s_ = 0, painted_s_ = 0;
};

}  // namespace aliquot::panel
