#pragma once

#include <deque>
#include <filesystem>
#include <variant>
#include <vector>

namespace aliquot::panel {

/// The keys that print nothing. The others go by the character that a US keyboard has there, in upper case.
enum NamedKey {
  kEscapeKey = 256,
  kEnterKey,
  kTabKey,
  kBackspaceKey,
  kInsertKey,
  kDeleteKey,
  kRightKey,
  kLeftKey,
  kDownKey,
  kUpKey,
  kPageUpKey,
  kPageDownKey,
  kHomeKey,
  kEndKey,
};

/// A key going down or up. Repeats are left out.
struct KeyStroke {
  int place = 0;
  bool is_down = false;
  bool with_control = false;
  bool with_shift = false;
  char letter = 0;  ///< What the user's layout prints on it, in lower case.
};

/// In pixels from the top left.
struct MouseMove {
  float x = 0, y = 0;
};
struct MouseButton {
  int button = 0;  ///< Left, right, middle.
  bool is_down = false;
};
struct MouseWheel {
  float across = 0, up = 0;
};
struct MouseLeft {};
struct TypedCharacter {
  unsigned code_point = 0;
};
struct FocusLost {};
struct DroppedFiles {
  std::vector<std::filesystem::path> files;
};

/// What a window tells the editor, in terms of no window system.
using InputEvent = std::variant<KeyStroke, MouseMove, MouseButton, MouseWheel, MouseLeft, TypedCharacter,
                                FocusLost, DroppedFiles>;

/// Passes events on to the current ImGui context, of any version. ImGui 1.86 sees only the state at each
/// frame, so each click and each editing key gets a frame to itself.
class InputQueue {
 public:
  void push(InputEvent event) { events_.push_back(std::move(event)); }
  bool is_empty() const { return events_.empty(); }

  /// Call it before each frame.
  void feed(float pixels_per_point);

 private:
  std::deque<InputEvent> events_;
  std::variant<MouseLeft, MouseMove> mouse_;
};

}  // namespace aliquot::panel
