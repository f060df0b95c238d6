#pragma once

#include <gmock/gmock.h>

#include <chrono>
#include <thread>

#include "app/editor/editor.h"
#include "engine/dsp/peak.h"
#include "tests/support/shared_files.h"

namespace aliquot::test {

/// An editor with no window and a session with no device. Controls are found by name.
class EditorRig {
 public:
  explicit EditorRig(const std::string& preset)
      : session({.library = {folder / "presets", ALIQUOT_SOURCE_DIR "/presets"}, .source = preset}) {
    editor.emplace(session, panel::EditorSettings{.takes_folder = folder / "takes"});
    editor->keep_landmarks();
    settle();
  }

  /// From now on each frame plays 20 ms of sound.
  void start_audio() {
    session.performer().set_rate(48000);
    has_audio_ = true;
    settle();
  }

  void frame() {
    if (has_audio_) {
      std::array<float, 960> left{}, right{};
      session.performer().play(left.data(), right.data(), left.size());
      session.performer().monitor(left.data(), right.data(), left.size());
      peak = peak_of(left);
    }
    editor->update();
    session.update();
    editor->fit_to(surface);
    vertices = editor->draw(0.02).TotalVtxCount;
  }

  /// Draws until the input is used up and new windows have found their size.
  void settle() {
    while (editor->has_waiting_input()) frame();
    for (int i = 0; i < 4; ++i) frame();
  }

  /// For what other threads do.
  bool eventually(const std::function<bool()>& condition) {
    const auto deadline =
        std::chrono::steady_clock::now() + std::chrono::seconds(ALIQUOT_TEST_TIMEOUT_S - 50);
    for (; !condition() && std::chrono::steady_clock::now() < deadline; frame())
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
    settle();
    return condition();
  }

  void send(std::initializer_list<panel::InputEvent> events) {
    for (const panel::InputEvent& event : events) editor->handle(event);
    settle();
  }

  /// The last one drawn, which is the one on top.
  std::optional<panel::Landmark> control(const std::string& name) const {
    std::optional<panel::Landmark> found;
    for (const panel::Landmark& each : editor->landmarks()) {
      if (each.kind != panel::Landmark::Kind::kText && each.name == name) found = each;
    }
    return found;
  }
  bool is_disabled(const std::string& name) const {
    return control(name).value().kind == panel::Landmark::Kind::kDisabledControl;
  }
  bool shows(const std::string& part) const {
    return std::ranges::any_of(editor->landmarks(), [&](const panel::Landmark& each) {
      return each.name.find(part) != std::string::npos;
    });
  }

  /// `across` and `down` are shares of the control.
  panel::MouseMove place_of(const std::string& name, float across = 0.5F, float down = 0.5F) const {
    const auto found = control(name);
    if (!found) throw std::runtime_error("no control is named " + name);
    const float scale = editor->pixels_per_point();
    return {scale * (found->area.x + across * found->area.width),
            scale * (found->area.y + down * found->area.height)};
  }
  void click_at(panel::MouseMove place, int button = 0) {
    send({place, panel::MouseButton{button, true}, panel::MouseButton{button, false}});
  }
  void click(const std::string& name) { click_at(place_of(name)); }
  void slide(const std::string& name, float position) { click_at(place_of(name, position, 0.8F)); }
  void pick(const std::string& menu, const std::string& item) {
    click(menu);
    click(item);
  }
  void press(int place, bool with_control = false) {
    const char letter = place < 128 ? static_cast<char>(std::tolower(place)) : '\0';
    send({panel::KeyStroke{.place = place, .is_down = true, .with_control = with_control, .letter = letter},
          panel::KeyStroke{.place = place, .letter = letter}});
  }
  void enter(const std::string& text) {
    for (const char letter : text) editor->handle(panel::TypedCharacter{static_cast<unsigned>(letter)});
    press(panel::kEnterKey);
  }
  void drop(const std::filesystem::path& file) { send({panel::DroppedFiles{{file}}}); }

  ScratchFolder folder;
  Session session;
  std::optional<panel::Editor> editor;
  panel::Surface surface{1280, 720};
  int vertices = 0;
  float peak = 0;

 private:
  bool has_audio_ = false;
};

}  // namespace aliquot::test
