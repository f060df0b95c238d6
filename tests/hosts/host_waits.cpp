// Prints the longest that each step keeps a host waiting, over every shipped preset at 48 and 192 kHz. Fails
// if one takes more than half a second.

#include <fmt/format.h>

#include <algorithm>
#include <ctime>
#include <filesystem>
#include <functional>

#include "app/base/clock.h"
#include "tests/app/plugin/plugin_host.h"

namespace aliquot::test {

long heap_calls() { return 0; }

namespace {

constexpr double kLongestWaitS = 0.5;

using MakeHost = std::unique_ptr<PluginHost> (*)(int rate_hz);

struct Wait {
  double clock_s = 0;
  double work_s = 0;  ///< The caller's own processor time, which a busy machine does not lengthen.
};

double thread_seconds() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

std::map<std::string, Wait> longest_waits(MakeHost make_host) {
  std::map<std::string, Wait> longest;
  const auto time = [&](const char* step, const std::function<void()>& work) {
    const Wait start{.clock_s = steady_seconds(), .work_s = thread_seconds()};
    work();
    longest[step] = {.clock_s = std::max(longest[step].clock_s, steady_seconds() - start.clock_s),
                     .work_s = std::max(longest[step].work_s, thread_seconds() - start.work_s)};
  };
  for (const int rate_hz : {48000, 192000}) {
    for (const auto& file : std::filesystem::directory_iterator(ALIQUOT_SOURCE_DIR "/presets")) {
      if (file.path().extension() != ".yaml") continue;
      std::unique_ptr<PluginHost> host;
      std::string state;
      time("load", [&] { host = make_host(rate_hz); });
      time("choose a preset", [&] { host->choose_preset(file.path().stem()); });
      time("activate", [&] { host->activate(); });
      time("save", [&] { state = host->save(); });
      time("restore", [&] { host->restore(state); });
      time("destroy", [&] { host.reset(); });
    }
  }
  return longest;
}

}  // namespace
}  // namespace aliquot::test

int main() {
  using namespace aliquot::test;
  bool is_prompt = true;
  for (const auto& [format, make_host] : {std::pair<const char*, MakeHost>{"LV2", make_lv2_host},
                                          {"CLAP", make_clap_host},
                                          {"VST3", make_vst3_host}}) {
    for (const auto& [step, wait] : longest_waits(make_host)) {
      fmt::print("{:5} {:16} {:.3f} s, with {:.3f} s of work\n", format, step, wait.clock_s, wait.work_s);
      is_prompt = is_prompt && wait.clock_s <= kLongestWaitS;
    }
  }
  return is_prompt ? 0 : 1;
}
