#pragma once

#include <stdexcept>
#include <string>
#include <utility>

struct GLFWwindow;

namespace aliquot::panel {

class Editor;

class NoDisplay : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A GLFW window that shows an editor and passes it the mouse and keys. For tests, it keeps a list of its
/// controls and texts in the file that $ALIQUOT_LANDMARKS names.
class Window {
 public:
  /// This comes first. It and the constructor throw NoDisplay.
  static void connect_to_display();

  /// The window is made smaller if the screen has no room for it.
  Window(Editor& editor, int width_points, int height_points);
  ~Window();
  Window(const Window&) = delete;
  Window& operator=(const Window&) = delete;

  /// Sleeps until something happens or a frame is due, which is seldom while the picture stands still.
  void wait();

  /// Draws a frame, and shows it only if it differs from the last.
  void paint();

  bool take_close_request() { return std::exchange(wants_to_close_, false); }
  void set_title(const std::string& title);
  std::pair<int, int> size_in_points() const;

 private:
  void install_callbacks();
  void pass_on_key(int key, int scancode, int action, int modifiers);
  void publish_landmarks(int width_px, int height_px);
  float pixels_per_unit() const;
  float display_scale() const;

  Editor& editor_;
  GLFWwindow* window_ = nullptr;
  std::string title_, landmarks_file_, published_landmarks_;
  bool wants_to_close_ = false;
  std::size_t painted_hash_ = 0;
  double woken_s_ = 0, drawn_s_ = 0, painted_s_ = 0;
};

}  // namespace aliquot::panel
