#pragma once

#include <bitset>
#include <condition_variable>
#include <cstdio>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>

#include "app/plugin/core/hosted_audio.h"

namespace aliquot::plugin {

/// What the player has done to a parameter, for the host to record.
struct Edit {
  enum class Step { kGrab, kMove, kLetGo };

  Step step = Step::kMove;
  Parameter parameter{};
  double value = 0;
};

/// One plug-in, in terms of no format: a session, and a thread that looks after it. Members that name no
/// thread may be called from any but the audio thread. None of them throws, or waits for as long as half a
/// second.
class Instance {
 public:
  /// `on_news` is called from any thread but the audio thread once there is something to take. Throws if the
  /// first preset does not load.
  explicit Instance(std::function<void()> on_news = {});

  HostedAudio& audio() noexcept { return audio_; }
  HostParameters& parameters() noexcept { return parameters_; }

  /// While no audio runs. False, with a message, for a rate that the engine cannot play.
  bool activate(double rate_hz);

  /// Empty, with a message, if that fails.
  std::string save();

  /// False, with a message, for a damaged or newer state, which changes nothing.
  bool restore(std::string_view state);

  /// Program 0 stands for any instrument that is not shipped, and the shipped ones follow.
  static int program_count();
  static std::string program_name(int program);
  int program() const noexcept { return program_; }

  /// Choosing the present one keeps its edits. ask_for_program() is for the audio thread, and acts a little
  /// later.
  void choose_program(int program);
  void ask_for_program(int program) noexcept { asked_program_ = program; }

  /// Unlike choose_program(), it always starts afresh. False, with a message, if there is no such preset.
  bool load_preset(const std::string& name);

  /// What has changed on our side since the last call.
  std::vector<Edit> take_edits();

  /// Whether the project has come to need saving since the last call. Any thread.
  bool take_change() noexcept { return has_changed_.exchange(false); }

  /// Runs `work` alone with the session, and passes on what it has changed. Tells its error if it throws.
  bool with_session(const std::function<void(Session&)>& work);

 private:
  void catch_up();
  void start_afresh(SavedSession saved);
  void wait_for_sound(double called_s);
  void look_after(const std::stop_token& stop);

  std::function<void()> on_news_;
  std::mutex mutex_;
  Session session_;
  HostParameters parameters_;
  HostedAudio audio_;

  SavedSession noted_;
  std::bitset<kParameterCount> edited_, grabbed_;
  std::atomic<bool> has_changed_{false};
  std::atomic<int> program_{0}, asked_program_{0};
  std::jthread keeper_;
};

/// For a format's entry points, which must not throw: null, with the reason on standard error, if it fails.
template <typename Plugin, typename... Arguments>
Plugin* try_to_make(Arguments... arguments) noexcept {
  try {
    return new Plugin(arguments...);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "aliquot: %s\n", error.what());
    return nullptr;
  }
}

}  // namespace aliquot::plugin
