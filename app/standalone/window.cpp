#include "app/standalone/window.h"

#include <GLFW/glfw3.h>
#include <backends/imgui_impl_opengl3.h>
#include <fmt/format.h>
#include <imgui.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <utility>

#include "app/editor/editor.h"
#include "app/editor/ui/picture_hash.h"

namespace aliquot::panel {
namespace {

constexpr double kShortestFrameS = 1.0 / 60;
constexpr double kMovingFrameS = 1.0 / 30;
constexpr double kStillFrameS = 0.1;
constexpr double kSettlingS = 0.3;

[[noreturn]] void give_up() {
  const char* cause = nullptr;
  glfwGetError(&cause);
  const std::string message = cause != nullptr ? cause : "no window could be opened";
  glfwTerminate();
  throw NoDisplay(message);
}

Window& owner_of(GLFWwindow* window) { return *static_cast<Window*>(glfwGetWindowUserPointer(window)); }

void fit_on_screen(int& width_points, int& height_points) {
  GLFWmonitor* monitor = glfwGetPrimaryMonitor();
  if (monitor == nullptr) return;
  int width = 0, height = 0;
  float scale = 1;
  glfwGetMonitorWorkarea(monitor, nullptr, nullptr, &width, &height);
  glfwGetMonitorContentScale(monitor, &scale, nullptr);
  if (width <= 0 || height <= 0 || !(scale > 0)) return;
  width_points = std::min(width_points, static_cast<int>(static_cast<float>(width) / scale));
  height_points = std::min(height_points, static_cast<int>(static_cast<float>(height) / scale));
}

}  // namespace

void Window::connect_to_display() {
  if (glfwInit() == GLFW_FALSE) give_up();
}

Window::Window(Editor& editor, int width_points, int height_points) : editor_(editor) {
  fit_on_screen(width_points, height_points);
  glfwWindowHint(GLFW_CONTEXT_VERSION_MAJOR, 2);
  glfwWindowHint(GLFW_CONTEXT_VERSION_MINOR, 1);
  glfwWindowHint(GLFW_DEPTH_BITS, 0);
  glfwWindowHint(GLFW_STENCIL_BITS, 0);
  glfwWindowHint(GLFW_SCALE_TO_MONITOR, GLFW_TRUE);
  glfwWindowHintString(GLFW_X11_CLASS_NAME, "aliquot");
  glfwWindowHintString(GLFW_X11_INSTANCE_NAME, "aliquot");
  window_ = glfwCreateWindow(width_points, height_points, "Aliquot", nullptr, nullptr);
  if (window_ == nullptr) give_up();
  glfwSetWindowSizeLimits(window_, Editor::kLeastWidth * 3 / 4, Editor::kLeastHeight * 3 / 4, GLFW_DONT_CARE,
                          GLFW_DONT_CARE);
  glfwMakeContextCurrent(window_);
  glfwSwapInterval(0);  // Waiting for the display would delay the computer's note keys.

  editor_.make_current();
  ImGuiIO& io = ImGui::GetIO();
  io.GetClipboardTextFn = [](void*) { return glfwGetClipboardString(nullptr); };
  io.SetClipboardTextFn = [](void*, const char* text) { glfwSetClipboardString(nullptr, text); };
  ImGui_ImplOpenGL3_Init("#version 120");
  install_callbacks();
  if (const char* file = std::getenv("ALIQUOT_LANDMARKS")) {
    landmarks_file_ = file;
    editor_.keep_landmarks();
  }
}

Window::~Window() {
  editor_.make_current();
  ImGui_ImplOpenGL3_Shutdown();
  glfwTerminate();
}

void Window::install_callbacks() {
  glfwSetWindowUserPointer(window_, this);
  glfwSetCursorPosCallback(window_, [](GLFWwindow* window, double x, double y) {
    const double scale = owner_of(window).pixels_per_unit();
    owner_of(window).editor_.handle(MouseMove{static_cast<float>(scale * x), static_cast<float>(scale * y)});
  });
  glfwSetMouseButtonCallback(window_, [](GLFWwindow* window, int button, int action, int) {
    owner_of(window).editor_.handle(MouseButton{button, action == GLFW_PRESS});
  });
  glfwSetScrollCallback(window_, [](GLFWwindow* window, double across, double up) {
    owner_of(window).editor_.handle(MouseWheel{static_cast<float>(across), static_cast<float>(up)});
  });
  glfwSetCursorEnterCallback(window_, [](GLFWwindow* window, int has_entered) {
    if (has_entered == GLFW_FALSE) owner_of(window).editor_.handle(MouseLeft{});
  });
  glfwSetKeyCallback(window_, [](GLFWwindow* window, int key, int scancode, int action, int modifiers) {
    owner_of(window).pass_on_key(key, scancode, action, modifiers);
  });
  glfwSetCharCallback(window_, [](GLFWwindow* window, unsigned character) {
    owner_of(window).editor_.handle(TypedCharacter{character});
  });
  glfwSetWindowFocusCallback(window_, [](GLFWwindow* window, int has_focus) {
    if (has_focus == GLFW_FALSE) owner_of(window).editor_.handle(FocusLost{});
  });
  glfwSetDropCallback(window_, [](GLFWwindow* window, int count, const char** paths) {
    owner_of(window).editor_.handle(DroppedFiles{{paths, paths + count}});
  });
  glfwSetWindowCloseCallback(window_, [](GLFWwindow* window) { owner_of(window).wants_to_close_ = true; });
  glfwSetWindowRefreshCallback(window_, [](GLFWwindow* window) { owner_of(window).painted_hash_ = 0; });
}

void Window::pass_on_key(int key, int scancode, int action, int modifiers) {
  static_assert(kEscapeKey == GLFW_KEY_ESCAPE && kEndKey == GLFW_KEY_END,
                "the editor numbers keys as GLFW does");
  if (action == GLFW_REPEAT || key < 0) return;
  // For a modifier key itself, X11 reports the modifiers from before the stroke.
  const auto holds = [&](int modifier, int left, int right) {
    return key == left || key == right ? action == GLFW_PRESS : (modifiers & modifier) != 0;
  };
  const char* name = glfwGetKeyName(key, scancode);
  editor_.handle(
      KeyStroke{.place = key == GLFW_KEY_KP_ENTER ? kEnterKey : key,
                .is_down = action == GLFW_PRESS,
                .with_control = holds(GLFW_MOD_CONTROL, GLFW_KEY_LEFT_CONTROL, GLFW_KEY_RIGHT_CONTROL),
                .with_shift = holds(GLFW_MOD_SHIFT, GLFW_KEY_LEFT_SHIFT, GLFW_KEY_RIGHT_SHIFT),
                .letter = name != nullptr ? name[0] : '\0'});
}

void Window::wait() {
  const bool is_moving = glfwGetTime() - painted_s_ < kSettlingS || editor_.has_waiting_input();
  const auto time_left = [this](double frame_s) { return woken_s_ + frame_s - glfwGetTime(); };
  glfwWaitEventsTimeout(std::max(time_left(is_moving ? kMovingFrameS : kStillFrameS), 1e-4));
  while (time_left(kShortestFrameS) > 1e-3) glfwWaitEventsTimeout(std::max(time_left(kShortestFrameS), 1e-4));
  woken_s_ = glfwGetTime();
}

float Window::pixels_per_unit() const {
  int width = 0, width_px = 0;
  glfwGetWindowSize(window_, &width, nullptr);
  glfwGetFramebufferSize(window_, &width_px, nullptr);
  return width > 0 && width_px > 0 ? static_cast<float>(width_px) / static_cast<float>(width) : 1;
}

float Window::display_scale() const {
  float scale = 1;
  glfwGetWindowContentScale(window_, &scale, nullptr);
  return scale;
}

std::pair<int, int> Window::size_in_points() const {
  int width_px = 0, height_px = 0;
  glfwGetFramebufferSize(window_, &width_px, &height_px);
  const double scale = display_scale();
  return {std::max(static_cast<int>(width_px / scale), 1), std::max(static_cast<int>(height_px / scale), 1)};
}

void Window::paint() {
  Surface surface{.display_scale = display_scale()};
  glfwGetFramebufferSize(window_, &surface.width_px, &surface.height_px);
  const bool has_new_fonts = editor_.fit_to(surface);
  ImGui_ImplOpenGL3_NewFrame();
  if (has_new_fonts) {
#if IMGUI_VERSION_NUM < 19200  // Later ones keep their textures up to date themselves.
    ImGui_ImplOpenGL3_DestroyFontsTexture();
    ImGui_ImplOpenGL3_CreateFontsTexture();
#endif
    painted_hash_ = 0;
  }
  const double now_s = glfwGetTime();
  ImDrawData& picture = editor_.draw(now_s - std::exchange(drawn_s_, now_s));
  const std::size_t hash = picture_hash(picture);
  if (hash != painted_hash_ && glfwGetWindowAttrib(window_, GLFW_ICONIFIED) == 0) {
    painted_hash_ = hash;
    painted_s_ = now_s;
    const ImVec4 background = ImGui::ColorConvertU32ToFloat4(colour::kCase);
    glClearColor(background.x, background.y, background.z, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    ImGui_ImplOpenGL3_RenderDrawData(&picture);
    glfwSwapBuffers(window_);
  }
  if (!landmarks_file_.empty()) publish_landmarks(surface.width_px, surface.height_px);
}

// A line each: the kind, the area in pixels, and the name. The window itself comes first.
void Window::publish_landmarks(int width_px, int height_px) {
  const float scale = editor_.pixels_per_point();
  std::string text = fmt::format("text 0 0 {0} {1} Window {0}x{1} at {2:.2f}\n", width_px, height_px, scale);
  for (auto [kind, name, area, is_cut] : editor_.landmarks()) {
    std::ranges::replace(name, '\n', ' ');
    text += fmt::format("{} {:.0f} {:.0f} {:.0f} {:.0f} {}\n",
                        std::array{"control", "disabled", "text"}[static_cast<int>(kind)], scale * area.x,
                        scale * area.y, scale * area.width, scale * area.height, name);
  }
  if (std::exchange(published_landmarks_, text) == text) return;
  std::ofstream(landmarks_file_ + ".new") << text;
  std::rename((landmarks_file_ + ".new").c_str(), landmarks_file_.c_str());
}

void Window::set_title(const std::string& title) {
  if (std::exchange(title_, title) != title) glfwSetWindowTitle(window_, title.c_str());
}

}  // namespace aliquot::panel
