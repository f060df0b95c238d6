#pragma once

#include <cmath>
#include <complex>
#include <string>
#include <utility>
#include <vector>

#include "design/compile/compile.h"
#include "engine/synth/synth.h"

namespace aliquot::test {

/// A guitar played through the synth, dry and in equal temperament, with a record of its output.
class GuitarPlayer {
 public:
  static Preset voiced(const std::string& name, const std::vector<std::string>& settings = {}) {
    Preset preset = load_preset((shipped_preset_folder() / (name + ".yaml")).string());
    for (const char* setting : {"room_db=off", "variation=0", "volume_db=-12"}) preset.voicing.apply(setting);
    for (const std::string& setting : settings) preset.voicing.apply(setting);
    return preset;
  }

  explicit GuitarPlayer(const std::vector<std::string>& settings = {})
      : GuitarPlayer(voiced("textbook-guitar", settings), 48000) {}
  GuitarPlayer(const Preset& preset, double rate_hz)
      : rate_hz_(rate_hz), synth_(std::make_unique<Synth>(rate_hz)) {
    synth_->set_sound(compile(preset, rate_hz));
  }

  GuitarPlayer& send(int status, int first, int second) {
    waiting_.push_back({0,
                        {static_cast<std::uint8_t>(status), static_cast<std::uint8_t>(first),
                         static_cast<std::uint8_t>(second)}});
    return *this;
  }
  GuitarPlayer& on(int key, int velocity = 80, int channel = 0) {
    return send(0x90 + channel, key, velocity);
  }
  GuitarPlayer& off(int key, int channel = 0) { return send(0x80 + channel, key, 64); }
  GuitarPlayer& control(int controller, int value, int channel = 0) {
    return send(0xB0 + channel, controller, value);
  }
  GuitarPlayer& bend(double share_of_range, int channel = 0) {
    const int value = std::min(static_cast<int>(8192 * (1 + share_of_range)), 16383);
    return send(0xE0 + channel, value & 127, value >> 7);
  }

  GuitarPlayer& wait(double seconds, int block = 1 << 30) {
    std::vector<float> right(frame_at(seconds));
    samples.resize(samples.size() + right.size());
    float* const left = samples.data() + samples.size() - right.size();
    for (int done = 0, frames = static_cast<int>(right.size()); done < frames;
         done += std::min(block, frames))
      synth_->process(std::exchange(waiting_, {}), left + done, right.data() + done,
                      std::min(block, frames - done));
    for (std::size_t i = 0; i < right.size(); ++i) left[i] += right[i];
    return *this;
  }

  /// Silences the guitar, resets its controllers and starts a new record.
  GuitarPlayer& afresh() {
    for (const int controller : {123, 121, 120})
      for (int channel = 0; channel < kMidiChannels; ++channel) control(controller, 0, channel);
    wait(0.012).samples.clear();
    return *this;
  }

  Activity activity() const { return synth_->activity(); }
  bool is_silent() const { return synth_->is_silent(); }

  double level_db(double from_s, double to_s) const {
    double power = 1e-30;
    for (std::size_t i = frame_at(from_s); i < std::min(frame_at(to_s), samples.size()); ++i)
      power += samples.at(i) * samples[i];
    return 10 * std::log10(power / ((to_s - from_s) * rate_hz_));
  }

  double tone_db(double frequency_hz, double from_s, double to_s) const {
    const std::complex turn = std::polar(1.0, kTwoPi * frequency_hz / rate_hz_);
    std::complex<double> sum = 1e-30;
    const std::size_t first = frame_at(from_s), count = std::min(frame_at(to_s), samples.size()) - first;
    for (std::size_t i = 0; i < count; ++i) {
      const double arch = static_cast<double>(i * (count - i)) / static_cast<double>(count * count);
      const double real =
          sum.real() * turn.real() - sum.imag() * turn.imag() + arch * arch * samples.at(first + i);
      sum = {real, sum.real() * turn.imag() + sum.imag() * turn.real()};
    }
    return 20 * std::log10(60 * std::abs(sum) / static_cast<double>(count));
  }

  /// The peak that lies near a key, which may be fractional, in cents from it.
  double cents_from(double key, double from_s, double to_s) const {
    const double step = std::min(1731 * 0.25 / (to_s - from_s) / equal_tempered_hz(key), 20.0);
    double cents = 0;
    for (int pass = 0; pass < 8; ++pass) {
      const auto at = [&](double offset) {
        return tone_db(equal_tempered_hz(key + (cents + offset) / 100), from_s, to_s);
      };
      const double below = at(-step), middle = at(0), above = at(step);
      const double move = (above - below) / (2 * std::max(2 * middle - below - above, 1e-6));
      cents += step * std::clamp(move, -2.0, 2.0);
      if (std::abs(move) < 0.5) break;
    }
    return cents;
  }

  /// The level of the fourth difference, which stands for the treble and shows any click.
  double treble_db(double from_s, double to_s) const {
    double peak = 1e-30;
    for (std::size_t i = frame_at(from_s) + 4; i < std::min(frame_at(to_s), samples.size()); ++i)
      peak = std::max<double>(peak, std::abs(samples.at(i) - 4 * samples[i - 1] + 6 * samples[i - 2] -
                                             4 * samples[i - 3] + samples[i - 4]));
    return 20 * std::log10(peak);
  }

  std::vector<float> samples;  ///< Left plus right.

 private:
  std::size_t frame_at(double seconds) const { return static_cast<std::size_t>(seconds * rate_hz_); }

  double rate_hz_;
  std::unique_ptr<Synth> synth_;
  std::vector<TimedMessage> waiting_;
};

}  // namespace aliquot::test
