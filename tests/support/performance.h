#pragma once

#include <complex>
#include <map>
#include <string>
#include <vector>

#include "design/math/audio.h"
#include "design/preset/preset.h"
#include "engine/core/midi_message.h"

namespace aliquot::test {

/// A shipped preset with no room and no variation, and then the given NAME=VALUE settings.
Preset dry_preset(const std::string& name, const std::vector<std::string>& settings = {});

/// The same without knock, noises and resonance, which leaves the struck strings alone.
Preset bare_preset(const std::string& name, const std::vector<std::string>& settings = {});

/// MIDI on channel 1, with times in seconds.
class Performance {
 public:
  Performance& send(double time_s, MidiMessage message);
  Performance& press(double time_s, int key, int velocity);
  Performance& release(double time_s, int key, int velocity = 64);
  Performance& note(double time_s, double length_s, int key, int velocity);
  Performance& control(double time_s, int controller, int value);
  Performance& sustain(double time_s, int value) { return control(time_s, 64, value); }

  /// Hands the synth another preset, at the start of the block in which `time_s` falls.
  Performance& change(double time_s, const Preset& preset);

  Audio render(const Preset& preset, double seconds, double rate_hz = 48000, int block_frames = 256) const;

 private:
  std::vector<std::pair<double, MidiMessage>> events_;
  std::multimap<double, Preset> changes_;
};

/// Mean square over both channels.
double level_db(const Audio& audio, double from_s, double to_s);

/// The amplitude over both channels at one frequency, under a Hann window.
double tone_db(const Audio& audio, double frequency_hz, double from_s, double to_s);

/// The power-weighted mean frequency.
double centroid_hz(const Audio& audio, double from_s, double to_s);

/// Of the difference between two sounds, against the first.
double difference_db(const Audio& first, const Audio& second, double from_s, double to_s);

/// How far a lone decaying tone is from `frequency_hz`, and how fast it dies, from two windows of it.
struct Ringing {
  double cents = 0;
  double decay_per_s = 0;
};
Ringing measure_ringing(const std::vector<float>& signal, double rate_hz, double frequency_hz, double from_s,
                        double window_s);

}  // namespace aliquot::test
