#include "tests/support/sandbox.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <complex>
#include <csignal>
#include <fstream>
#include <span>
#include <thread>

#include "app/base/clock.h"
#include "design/base/text_file.h"
#include "engine/core/constants.h"

namespace aliquot::test {
namespace {

std::vector<char*> pointers_to(Words& words) {
  std::vector<char*> pointers;
  for (std::string& word : words) pointers.push_back(word.data());
  pointers.push_back(nullptr);
  return pointers;
}

std::span<const float> excerpt(const Audio& audio, double from_s, double to_s) {
  const auto frame_at = [&](double seconds) {
    const double from_start_s = std::signbit(seconds) ? audio.seconds() + seconds : seconds;
    return static_cast<std::size_t>(std::clamp(from_start_s, 0.0, audio.seconds()) * audio.rate_hz);
  };
  return std::span(audio.channels[0]).subspan(frame_at(from_s), frame_at(to_s) - frame_at(from_s));
}

}  // namespace

void sleep_seconds(double seconds) { std::this_thread::sleep_for(std::chrono::duration<double>(seconds)); }

bool eventually(const std::function<bool()>& condition, double patience_s) {
  for (const double deadline_s = steady_seconds() + patience_s; !condition(); sleep_seconds(0.02)) {
    if (steady_seconds() > deadline_s) return false;
  }
  return true;
}

bool is_installed(const std::string& program) {
  for (const std::string_view folder : split(std::getenv("PATH"), ':')) {
    if (access((std::filesystem::path(folder) / program).c_str(), X_OK) == 0) return true;
  }
  return false;
}

Process::Process(const Words& command, const std::map<std::string, std::string>& environment,
                 const std::filesystem::path& folder) {
  static int count = 0;
  output_file_ = folder / ".logs" / (std::to_string(++count) + ".out");
  error_file_ = folder / ".logs" / (std::to_string(count) + ".err");
  std::filesystem::create_directories(folder / ".logs");
  const int output = open(output_file_.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
  const int errors = open(error_file_.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0600);

  Words words = command, variables;
  for (const auto& [name, value] : environment) variables.push_back(name + "=" + value);
  const std::vector<char*> arguments = pointers_to(words), variable_pointers = pointers_to(variables);
  id_ = fork();
  if (id_ == 0) {
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    if (chdir(folder.c_str()) == 0 && dup2(output, STDOUT_FILENO) >= 0 && dup2(errors, STDERR_FILENO) >= 0) {
      execvpe(arguments[0], arguments.data(), variable_pointers.data());
    }
    _exit(127);
  }
  close(output);
  close(errors);
  if (id_ < 0) throw std::runtime_error("cannot start " + command[0]);
}

Process::~Process() {
  signal(SIGCONT);
  signal(SIGTERM);
  if (wait(10) >= 0) return;
  signal(SIGKILL);
  wait();
}

void Process::signal(int number) const {
  if (status_ < 0) kill(id_, number);
}

bool Process::is_running() {
  if (int status = 0; status_ < 0 && waitpid(id_, &status, WNOHANG) == id_) {
    status_ = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
  }
  return status_ < 0;
}

int Process::wait(double patience_s) {
  eventually([this] { return !is_running(); }, patience_s);
  return status_;
}

std::string Process::output() const { return read_binary_file(output_file_, kMaxTextFileBytes); }
std::string Process::errors() const { return read_binary_file(error_file_, kMaxTextFileBytes); }

bool Process::says(const std::string& text, int times, double patience_s) const {
  return eventually(
      [&] {
        const std::string said = errors();
        int count = 0;
        for (std::size_t at = said.find(text); at != std::string::npos; at = said.find(text, at + 1)) ++count;
        return count >= times;
      },
      patience_s);
}

Sandbox::Sandbox() {
  std::ofstream(folder_ / ".no-alsa-devices") << "\n";
  environment_ = {{"HOME", folder_.path()},
                  {"XDG_RUNTIME_DIR", folder_.path()},
                  {"ALSA_CONFIG_PATH", folder_ / ".no-alsa-devices"},
                  {"PULSE_SERVER", "unix:" + (folder_ / ".pulse-socket").string()},
                  {"DBUS_SESSION_BUS_ADDRESS", "disabled:"},
                  {"JACK_NO_START_SERVER", "1"},
                  {"JACK_NO_AUDIO_RESERVATION", "1"}};
  for (const char* name : {"PATH", "ASAN_OPTIONS", "LSAN_OPTIONS", "TSAN_OPTIONS", "UBSAN_OPTIONS"}) {
    if (const char* value = std::getenv(name)) environment_[name] = value;
  }
  // JACK has room for eight server names and forgets none that crashed, so tests share a few by lock.
  for (int number = 0;; ++number) {
    const std::string name = "aliquot-test-" + std::to_string(getuid()) + "-" + std::to_string(number);
    jack_name_lock_ =
        open((std::filesystem::temp_directory_path() / name).c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    if (jack_name_lock_ < 0) throw std::runtime_error("cannot lock " + name);
    environment_["JACK_DEFAULT_SERVER"] = name;
    if (flock(jack_name_lock_, LOCK_EX | LOCK_NB) == 0) break;
    close(jack_name_lock_);
  }
}

Sandbox::~Sandbox() {
  jack_.reset();
  close(jack_name_lock_);
}

std::unique_ptr<Process> Sandbox::start(const Words& command) const {
  return std::make_unique<Process>(command, environment_, folder_.path());
}

std::unique_ptr<Process> Sandbox::start_aliquot(Words arguments) const {
  arguments.insert(arguments.begin(), ALIQUOT_PROGRAM);
  return start(arguments);
}

std::unique_ptr<Process> Sandbox::run(const Words& command) const {
  auto process = start(command);
  process->wait();
  return process;
}

std::unique_ptr<Process> Sandbox::run_aliquot(const Words& arguments) const {
  auto process = start_aliquot(arguments);
  process->wait();
  return process;
}

Process& Sandbox::start_jack(int rate_hz, int block_frames) {
  jack_.reset();
  jack_ = start({"jackd", "-n", environment_["JACK_DEFAULT_SERVER"], "--no-realtime", "-d", "dummy", "-r",
                 std::to_string(rate_hz), "-p", std::to_string(block_frames)});
  EXPECT_TRUE(eventually([this] {
    return run({"jack_lsp"})->output().find("playback") != std::string::npos;
  })) << jack_->errors();
  return *jack_;
}

Process& Sandbox::start_pulseaudio() {
  pulseaudio_.reset();
  const std::filesystem::path socket = folder_ / ".pulse-socket";
  std::filesystem::remove(socket);
  pulseaudio_ = start({"pulseaudio", "-n", "--daemonize=no", "--exit-idle-time=-1", "--use-pid-file=no",
                       "--disable-shm=yes", "--realtime=no", "--high-priority=no", "-L", "module-null-sink",
                       "-L", "module-native-protocol-unix auth-anonymous=1 socket=" + socket.string()});
  EXPECT_TRUE(eventually([&] { return std::filesystem::exists(socket); })) << pulseaudio_->errors();
  return *pulseaudio_;
}

Process& Sandbox::start_pipewire() {
  // The session manager must look for no real device: these are for its versions 0.4 and 0.5.
  const auto configure = [this](const std::string& name, const char* text) {
    const std::filesystem::path file = folder_ / (".config/wireplumber/" + name);
    std::filesystem::create_directories(file.parent_path());
    std::ofstream(file) << text << "\n";
  };
  configure("main.lua.d/90-enable-all.lua", "load_module('metadata') device_defaults.enable()");
  configure("bluetooth.lua.d/90-enable-all.lua", "");
  configure("wireplumber.conf.d/90-no-devices.conf",
            "wireplumber.profiles = { main = { hardware.audio = disabled hardware.bluetooth = disabled "
            "hardware.video-capture = disabled } }");
  environment_["DBUS_SYSTEM_BUS_ADDRESS"] = "disabled:";
  environment_["PULSE_SERVER"] = "unix:" + (folder_ / "pulse/native").string();

  pipewire_ = start({"pipewire"});
  EXPECT_TRUE(eventually([this] { return std::filesystem::exists(folder_ / "pipewire-0"); }))
      << pipewire_->errors();
  wireplumber_ = start({"wireplumber"});
  pipewire_pulse_ = start({"pipewire-pulse"});
  EXPECT_TRUE(eventually([this] {
    return run({"pactl", "info"})->wait() == 0;
  })) << pipewire_pulse_->errors();
  run({"pw-metadata", "-n", "settings", "0", "clock.min-quantum", "32"});  // In a virtual machine it is 1024.
  return *pipewire_;
}

void Sandbox::start_display(const std::string& size) {
  display_ = start({"Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-noreset", "-screen", "0", size + "x24"});
  EXPECT_TRUE(eventually([this] { return display_->output().ends_with('\n'); })) << display_->errors();
  environment_["DISPLAY"] = ":" + std::string(trim(display_->output()));
}

double rms_between(const Audio& audio, double from_s, double to_s) {
  const std::span<const float> samples = excerpt(audio, from_s, to_s);
  double energy = 0;
  for (const float sample : samples) energy += sample * sample;
  return std::sqrt(energy / static_cast<double>(samples.size()));
}

double cents_from(double near_hz, const Audio& audio, double from_s, double to_s) {
  const std::span<const float> samples = excerpt(audio, from_s, to_s);
  std::pair<double, int> best;
  for (int cents = -100; cents <= 100; ++cents) {
    const std::complex turn = std::polar(1.0, kTwoPi * near_hz * std::exp2(cents / 1200.0) / audio.rate_hz);
    std::complex<double> sum;
    for (std::size_t i = 0; i < samples.size(); ++i) {
      sum = sum * turn + static_cast<double>(i * (samples.size() - i)) * samples[i];
    }
    best = std::max(best, {std::abs(sum), cents});
  }
  return best.second;
}

}  // namespace aliquot::test
