#include "app/standalone/window.h"

#include <GLFW/glfw3.h>
#include <backends/imgui_impl_glfw.h>
#include <backends/imgui_impl_opengl3.h>
#include <imgui.h>

#include <algorithm>
#include <cmath>
#include <string_view>
#include <utility>

#include "app/editor/ui/theme.h"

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

template <typename T>
std::size_t hash_of(const ImVector<T>& items) {
  return std::hash<std::string_view>()({reinterpret_cast<const char*>(items.Data), items.size() * sizeof(T)});
}

std::size_t hash_of(const ImDrawData& picture) {
  std::size_t hash = 1;
  for (int i = 0; i < picture.CmdListsCount; ++i) hash = 31 * hash + hash_of(picture.CmdLists[i]->VtxBuffer);
  return hash;
}

}  // namespace

void Window::connect_to_display() {
  if (glfwInit() == GLFW_FALSE) give_up();
}

Window::Window(int width_points, int height_points) {
  glfwWindowHint(GLFW_CONTEXT_VERSION_MAJOR, 2);
  glfwWindowHint(GLFW_CONTEXT_VERSION_MINOR, 1);
  glfwWindowHint(GLFW_DEPTH_BITS, 0);
  glfwWindowHint(GLFW_STENCIL_BITS, 0);
  glfwWindowHint(GLFW_SCALE_TO_MONITOR, GLFW_TRUE);
  glfwWindowHintString(GLFW_X11_CLASS_NAME, "aliquot");
  glfwWindowHintString(GLFW_X11_INSTANCE_NAME, "aliquot");
  window_ = glfwCreateWindow(width_points, height_points, "Aliquot", nullptr, nullptr);
  if (window_ == nullptr) give_up();
  glfwSetWindowSizeLimits(window_, kLeastWidth * 3 / 4, kLeastHeight * 3 / 4, GLFW_DONT_CARE, GLFW_DONT_CARE);
  glfwMakeContextCurrent(window_);
  glfwSwapInterval(0);  // Waiting for the display would delay the computer's note keys.

  ImGui::CreateContext();
  ImGui::GetIO().IniFilename = nullptr;
  apply_theme();
  ImGui_ImplGlfw_InitForOpenGL(window_, /*install_callbacks=*/false);
  ImGui_ImplOpenGL3_Init("#version 120");
  install_callbacks();
}

Window::~Window() {
  ImGui_ImplOpenGL3_Shutdown();
  ImGui_ImplGlfw_Shutdown();
  ImGui::DestroyContext();
  glfwTerminate();
}

void Window::install_callbacks() {
  glfwSetWindowUserPointer(window_, this);
  glfwSetMouseButtonCallback(window_, ImGui_ImplGlfw_MouseButtonCallback);
  glfwSetScrollCallback(window_, ImGui_ImplGlfw_ScrollCallback);
  glfwSetCursorEnterCallback(window_, ImGui_ImplGlfw_CursorEnterCallback);
  glfwSetKeyCallback(window_, [](GLFWwindow* window, int key, int scancode, int action, int modifiers) {
    owner_of(window).note_key(key, scancode, action, modifiers);
  });
  glfwSetCharCallback(window_, [](GLFWwindow* window, unsigned character) {
    if (ImGui::GetIO().WantTextInput) owner_of(window).typing_.push_back({0, 0, 0, 0, character});
  });
  glfwSetWindowFocusCallback(window_, [](GLFWwindow* window, int has_focus) {
    ImGui_ImplGlfw_WindowFocusCallback(window, has_focus);
    owner_of(window).events_.has_lost_focus |= has_focus == GLFW_FALSE;
  });
  glfwSetDropCallback(window_, [](GLFWwindow* window, int count, const char** paths) {
    auto& files = owner_of(window).events_.dropped_files;
    files.insert(files.end(), paths, paths + count);
  });
  glfwSetWindowCloseCallback(window_,
                             [](GLFWwindow* window) { owner_of(window).events_.wants_to_close = true; });
  glfwSetWindowRefreshCallback(window_, [](GLFWwindow* window) { owner_of(window).painted_hash_ = 0; });
}

void Window::note_key(int key, int scancode, int action, int modifiers) {
  if (action == GLFW_REPEAT || key < 0) return;
  const bool with_control = (modifiers & GLFW_MOD_CONTROL) != 0;
  const char* name = glfwGetKeyName(key, scancode);
  events_.keys.push_back({key, action == GLFW_PRESS, with_control, (modifiers & GLFW_MOD_SHIFT) != 0,
                          name != nullptr ? name[0] : '\0'});
  typing_.push_back({key, scancode, action, modifiers, 0});
}

// ImGui sees only the state of keys at each frame, so a key that edits text gets a frame to itself.
void Window::pass_on_typing() {
  while (!typing_.empty()) {
    const TypedEvent event = typing_.front();
    typing_.pop_front();
    if (event.character != 0) {
      ImGui_ImplGlfw_CharCallback(window_, event.character);
      continue;
    }
    ImGui_ImplGlfw_KeyCallback(window_, event.key, event.scancode, event.action, event.modifiers);
    const bool edits = event.key >= GLFW_KEY_ESCAPE && event.key < GLFW_KEY_LEFT_SHIFT;
    if (edits || (event.modifiers & GLFW_MOD_CONTROL) != 0) return;
  }
}

WindowEvents Window::wait() {
  const bool is_moving = glfwGetTime() - painted_s_ < kSettlingS || !typing_.empty();
  const auto time_left = [this](double frame_s) { return frame_s_ + frame_s - glfwGetTime(); };
  glfwWaitEventsTimeout(std::max(time_left(is_moving ? kMovingFrameS : kStillFrameS), 1e-4));
  while (events_.keys.empty() && time_left(kShortestFrameS) > 1e-3) {
    glfwWaitEventsTimeout(std::max(time_left(kShortestFrameS), 1e-4));
  }
  frame_s_ = glfwGetTime();
  return std::exchange(events_, {});
}

float Window::points_to_window_units() const {
  float content_scale = 1;
  int window_width = 0, pixel_width = 0;
  glfwGetWindowContentScale(window_, &content_scale, nullptr);
  glfwGetWindowSize(window_, &window_width, nullptr);
  glfwGetFramebufferSize(window_, &pixel_width, nullptr);
  return pixel_width > 0 ? content_scale * static_cast<float>(window_width) / static_cast<float>(pixel_width)
                         : 1;
}

std::pair<int, int> Window::size_in_points() const {
  int width = 0, height = 0;
  glfwGetWindowSize(window_, &width, &height);
  const double units = points_to_window_units();
  return {static_cast<int>(width / units), static_cast<int>(height / units)};
}

void Window::begin_frame(float zoom) {
  pass_on_typing();
  ImGuiIO& io = ImGui::GetIO();
  int width = 0, height = 0, pixel_width = 0;
  glfwGetWindowSize(window_, &width, &height);
  glfwGetFramebufferSize(window_, &pixel_width, nullptr);
  const ImVec2 size(static_cast<float>(std::max(width, 320)), static_cast<float>(std::max(height, 180)));
  const float units =
      std::min({zoom * points_to_window_units(), size.x / kLeastWidth, size.y / kLeastHeight});
  const float scale = units * std::max(static_cast<float>(pixel_width) / size.x, 1.0F);
  if (std::abs(scale - font_scale_) > 0.02F) {
    font_scale_ = scale;
    load_fonts(scale);
    ImGui_ImplOpenGL3_DestroyDeviceObjects();  // The next frame makes them again, with the new glyphs.
    painted_hash_ = 0;
  }

  ImGui_ImplOpenGL3_NewFrame();
  ImGui_ImplGlfw_NewFrame();
  io.DisplaySize = {size.x / units, size.y / units};
  io.DisplayFramebufferScale = {scale, scale};
  if (ImGui::IsMousePosValid(&io.MousePos)) io.MousePos = {io.MousePos.x / units, io.MousePos.y / units};
  ImGui::NewFrame();
}

void Window::end_frame() {
  ImGui::Render();
  const std::size_t hash = hash_of(*ImGui::GetDrawData());
  if (hash == painted_hash_ || glfwGetWindowAttrib(window_, GLFW_ICONIFIED) != 0) return;
  painted_hash_ = hash;
  painted_s_ = glfwGetTime();
  const ImVec4 background = ImGui::ColorConvertU32ToFloat4(colour::kCase);
  glClearColor(background.x, background.y, background.z, 1);
  glClear(GL_COLOR_BUFFER_BIT);
  ImGui_ImplOpenGL3_RenderDrawData(ImGui::GetDrawData());
  glfwSwapBuffers(window_);
}

void Window::set_title(const std::string& title) {
  if (std::exchange(title_, title) != title) glfwSetWindowTitle(window_, title.c_str());
}

}  // namespace aliquot::panel
