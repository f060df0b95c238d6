#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "design/math/audio.h"
#include "tests/support/shared_files.h"

namespace aliquot::test {

using Words = std::vector<std::string>;

/// Polls until `condition` holds, and says whether it did before a generous deadline.
bool eventually(const std::function<bool()>& condition, double patience_s = 30);
void sleep_seconds(double seconds);
bool is_installed(const std::string& program);

/// A child process, which is ended with the object.
class Process {
 public:
  Process(const Words& command, const std::map<std::string, std::string>& environment,
          const std::filesystem::path& folder);
  ~Process();
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;

  void signal(int number) const;
  bool is_running();

  /// The exit status, 128 plus the signal, or -1 if it does not end in time.
  int wait(double patience_s = 120);

  std::string output() const;
  std::string errors() const;

  /// Waits until stderr has had `text` that many times.
  bool says(const std::string& text, int times = 1, double patience_s = 30) const;

 private:
  int id_ = 0;
  int status_ = -1;
  std::filesystem::path output_file_, error_file_;
};

/// A working folder, home and set of servers of a test's own. Programs started in it see no real device,
/// display or settings.
class Sandbox {
 public:
  Sandbox();
  ~Sandbox();

  std::filesystem::path operator/(const std::string& name) const { return folder_ / name; }

  std::unique_ptr<Process> start(const Words& command) const;
  std::unique_ptr<Process> start_aliquot(Words arguments) const;

  /// These wait for the end.
  std::unique_ptr<Process> run(const Words& command) const;
  std::unique_ptr<Process> run_aliquot(const Words& arguments) const;

  void set_variable(const std::string& name, const std::string& value) { environment_[name] = value; }

  /// Each returns once its server answers.
  Process& start_jack(int rate_hz = 48000, int block_frames = 256);
  Process& start_pulseaudio();

  /// With no sink yet. It answers as PulseAudio, and as JACK to a command that starts with pw-jack.
  Process& start_pipewire();
  void start_display(const std::string& size = "1280x800");

  const std::string& display_name() const { return environment_.at("DISPLAY"); }
  const std::string& jack_server_name() const { return environment_.at("JACK_DEFAULT_SERVER"); }

 private:
  ScratchFolder folder_;
  std::map<std::string, std::string> environment_;
  int jack_name_lock_ = -1;
  std::unique_ptr<Process> jack_, pulseaudio_, display_, pipewire_, wireplumber_, pipewire_pulse_;
};

/// Of the first channel. Negative times count from the end.
double rms_between(const Audio& audio, double from_s, double to_s);

/// The strongest frequency within a semitone of `near_hz`, in cents from it.
double cents_from(double near_hz, const Audio& audio, double from_s, double to_s);

}  // namespace aliquot::test

#define SKIP_WITHOUT_PROGRAM(name) \
  if (!aliquot::test::is_installed(name)) GTEST_SKIP() << "needs " << (name)
