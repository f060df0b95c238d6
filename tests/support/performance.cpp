#include "tests/support/performance.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "design/calibration/measure/note_spectrum.h"
#include "design/compile/compile.h"
#include "engine/core/decibels.h"
#include "engine/synth/synth.h"

namespace aliquot::test {
namespace {

std::complex<double> windowed_tone(const std::vector<float>& signal, double omega, std::size_t first,
                                   std::size_t count) {
  std::complex<double> sum = 0, phasor = std::polar(1.0, -omega * first), cycle = 1;
  const auto turn = std::polar(1.0, -omega), cycle_turn = std::polar(1.0, kTwoPi / count);
  for (std::size_t i = 0; i < count; ++i, phasor *= turn, cycle *= cycle_turn) {
    sum += (1 - cycle.real()) * signal.at(first + i) * phasor;
  }
  return 2.0 * sum / static_cast<double>(count);
}

MidiMessage message(int status, int first, int second) {
  return {static_cast<std::uint8_t>(status), static_cast<std::uint8_t>(first),
          static_cast<std::uint8_t>(second)};
}

}  // namespace

Preset dry_preset(const std::string& name, const std::vector<std::string>& settings) {
  static std::map<std::string, Preset> loaded;
  if (!loaded.contains(name))
    loaded[name] = load_preset(std::string(ALIQUOT_SOURCE_DIR) + "/presets/" + name + ".yaml");
  Preset preset = loaded[name];
  preset.voicing.set(Parameter::kRoomDb, kOffDb);
  preset.voicing.set(Parameter::kVariation, 0);
  for (const std::string& setting : settings) preset.voicing.apply(setting);
  return preset;
}

Preset bare_preset(const std::string& name, const std::vector<std::string>& settings) {
  Preset preset = dry_preset(
      name, {"knock_db=-60", "key_noise_db=-60", "damper_noise_db=-60", "pedal_noise_db=-60", "resonance=0"});
  for (const std::string& setting : settings) preset.voicing.apply(setting);
  return preset;
}

Performance& Performance::send(double time_s, MidiMessage sent) {
  events_.insert(std::ranges::upper_bound(events_, time_s, {}, [](const auto& event) { return event.first; }),
                 {time_s, sent});
  return *this;
}

Performance& Performance::press(double time_s, int key, int velocity) {
  return send(time_s, message(0x90, key, velocity));
}
Performance& Performance::release(double time_s, int key, int velocity) {
  return send(time_s, message(0x80, key, velocity));
}
Performance& Performance::control(double time_s, int controller, int value) {
  return send(time_s, message(0xB0, controller, value));
}

Performance& Performance::note(double time_s, double length_s, int key, int velocity) {
  return press(time_s, key, velocity).release(time_s + length_s, key);
}

Performance& Performance::change(double time_s, const Preset& preset) {
  changes_.emplace(time_s, preset);
  return *this;
}

Audio Performance::render(const Preset& preset, double seconds, double rate_hz, int block_frames) const {
  const auto synth = std::make_unique<Synth>(rate_hz);
  synth->set_sound(compile(preset, rate_hz));
  const long frames = std::lround(seconds * rate_hz) + 1;
  Audio audio{rate_hz, {std::vector<float>(frames), std::vector<float>(frames)}};
  auto next = events_.begin();
  auto change = changes_.begin();
  for (long first = 0; first < frames; first += block_frames) {
    const int count = std::min<long>(block_frames, frames - first);
    for (; change != changes_.end() && change->first * rate_hz < first + count; ++change)
      synth->set_sound(compile(change->second, rate_hz));
    std::vector<TimedMessage> messages;
    for (; next != events_.end() && std::lround(next->first * rate_hz) < first + count; ++next) {
      messages.push_back({static_cast<int>(std::lround(next->first * rate_hz) - first), next->second});
    }
    synth->process(messages, &audio.channels[0][first], &audio.channels[1][first], count);
  }
  return audio;
}

double level_db(const Audio& audio, double from_s, double to_s) {
  double energy = 0;
  for (const auto& channel : audio.channels) {
    for (std::size_t i = from_s * audio.rate_hz; i < to_s * audio.rate_hz; ++i)
      energy += 1.0 * channel.at(i) * channel.at(i);
  }
  return power_db(energy / ((to_s - from_s) * audio.rate_hz));
}

double tone_db(const Audio& audio, double frequency_hz, double from_s, double to_s) {
  double power = 0;
  for (const auto& channel : audio.channels) {
    power += std::norm(windowed_tone(channel, kTwoPi * frequency_hz / audio.rate_hz, from_s * audio.rate_hz,
                                     (to_s - from_s) * audio.rate_hz));
  }
  return power_db(power);
}

double centroid_hz(const Audio& audio, double from_s, double to_s) {
  const auto fading = [](double x) { return std::min(1.0, 4 * (1 - x)); };
  const PowerDensity density = power_density(audio, from_s, to_s - from_s, 0, fading);
  double sum = 0, total = 0;
  for (std::size_t bin = 0; bin < density.bins.size(); ++bin) {
    sum += density.bins[bin] * bin * density.bin_hz;
    total += density.bins[bin];
  }
  return sum / total;
}

double difference_db(const Audio& first, const Audio& second, double from_s, double to_s) {
  Audio difference = first;
  for (std::size_t channel = 0; channel < 2; ++channel) {
    for (std::size_t i = 0; i < first.frames(); ++i)
      difference.channels[channel][i] -= second.channels[channel].at(i);
  }
  return level_db(difference, from_s, to_s) - level_db(first, from_s, to_s);
}

Ringing measure_ringing(const std::vector<float>& signal, double rate_hz, double frequency_hz, double from_s,
                        double window_s) {
  const double omega = kTwoPi * frequency_hz / rate_hz;
  const std::size_t first = from_s * rate_hz, count = window_s * rate_hz;
  const auto start = windowed_tone(signal, omega, first, count);
  // The pitch comes from a hop so short that an error of 10 cents cannot wrap its phase.
  const std::size_t short_hop = std::min<double>(count, 400 / omega);
  const double turn = std::arg(windowed_tone(signal, omega, first + short_hop, count) / start) / short_hop;
  return {1200 * std::log2(1 + turn / omega),
          -std::log(std::abs(windowed_tone(signal, omega, first + count, count) / start)) * rate_hz / count};
}

}  // namespace aliquot::test
