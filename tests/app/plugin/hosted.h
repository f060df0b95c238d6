#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "app/media/midi_writer.h"
#include "design/math/audio.h"
#include "tests/app/plugin/plugin_host.h"
#include "tests/support/sandbox.h"

namespace aliquot::test {

struct Playback {
  double seconds = 1;
  int block_frames = 256;
  bool is_rolling = true, is_offline = true;
};

/// A test for each format, in a home of its own and with no display.
class Hosted : public testing::TestWithParam<std::string> {
 protected:
  Hosted() {
    setenv("XDG_CACHE_HOME", (sandbox_ / "cache").c_str(), 1);
    setenv("XDG_DATA_HOME", (sandbox_ / "data").c_str(), 1);
    unsetenv("DISPLAY");
  }

  std::unique_ptr<PluginHost> load() const {
    return (GetParam() == "lv2"    ? make_lv2_host
            : GetParam() == "clap" ? make_clap_host
                                   : make_vst3_host)(rate_hz_);
  }

  /// Most tests use a preset that is quick to compile.
  std::unique_ptr<PluginHost> start(const std::string& preset = "textbook-guitar") const {
    std::unique_ptr<PluginHost> host = load();
    host->choose_preset(preset);
    host->activate();
    return host;
  }

  Audio play(PluginHost& host, const std::vector<Cue>& cues, const Playback& how = {}) const {
    const auto total = static_cast<int>(how.seconds * rate_hz_);
    Audio audio{static_cast<double>(rate_hz_), {2, std::vector<float>(total)}};
    auto cue = cues.begin();
    for (int done = 0; done < total; done += how.block_frames) {
      const int frames = std::min(how.block_frames, total - done);
      std::vector<TimedMessage> messages;
      for (; cue != cues.end() && std::llround(cue->seconds * rate_hz_) < done + frames; ++cue)
        messages.push_back({static_cast<int>(std::llround(cue->seconds * rate_hz_)) - done, cue->message});
      host.process({.messages = messages,
                    .left = &audio.channels[0][done],
                    .right = &audio.channels[1][done],
                    .frames = frames,
                    .is_rolling = how.is_rolling,
                    .is_offline = how.is_offline});
    }
    return audio;
  }

  /// The difference against the level of `reference`, over the length of `audio`.
  static double error_db(const Audio& audio, const Audio& reference) {
    double error = 1e-30, energy = 1e-30;
    for (const int side : {0, 1}) {
      for (std::size_t i = 0; i < audio.frames(); ++i) {
        error += std::pow(audio.channels[side][i] - reference.channels[side].at(i), 2);
        energy += std::pow(reference.channels[side][i], 2);
      }
    }
    return 10 * std::log10(error / energy);
  }

  const std::vector<Cue> chord_ = {{0, {0x90, 52, 90}}, {0.1, {0x90, 64, 70}}};
  Sandbox sandbox_;
  int rate_hz_ = 48000;
};

inline const auto kFormats = testing::Values("lv2", "clap", "vst3");
inline const auto kFormatName = [](const auto& format) { return format.param; };

}  // namespace aliquot::test
