#include <complex>

#include "design/compile/loop_poles.h"
#include "engine/strings/free_partials.h"
#include "engine/strings/waveguide_bank.h"
#include "tests/engine/dsp/kernel.h"

namespace aliquot {
namespace {

struct DirectForm {
  double b0, b1, b2, a1, a2;
  double x1 = 0, x2 = 0, y1 = 0, y2 = 0;

  double operator()(double x) {
    const double y = b0 * x + b1 * x1 + b2 * x2 - a1 * y1 - a2 * y2;
    x2 = x1, x1 = x, y2 = y1, y1 = y;
    return y;
  }
};

std::vector<double> plain_waveguide(const WaveguideModel& model, const std::vector<float>& input) {
  const double fraction = (1 - model.fraction_samples) / (1 + model.fraction_samples);
  std::vector<DirectForm> filters{{fraction, 1, 0, fraction, 0}};
  for (const Allpass& section : model.dispersion) {
    const double g = section.corner, a0 = 1 + section.damping * g + g * g;
    const double a1 = 2 * (g * g - 1) / a0, a2 = (1 - section.damping * g + g * g) / a0;
    filters.push_back({a2, a1, 1, a1, a2});
  }
  for (const LoopSection& s : model.loss) {
    const double q = s.loss, qc = q * s.coupling, a1 = qc + q - 2, a2 = 1 - q;
    filters.push_back({s.direct + s.band_gain * q, s.direct * a1 + s.low_gain * qc,
                       s.direct * a2 - s.band_gain * q, a1, a2});
  }
  std::vector<double> output(input.size());
  for (int n = 0; n < std::ssize(input); ++n) {
    double wave = n >= model.delay_samples ? output[n - model.delay_samples] : 0;
    for (DirectForm& filter : filters) wave = filter(wave);
    output[n] = input[n] + model.gain * wave;
  }
  return output;
}

TEST_P(Kernel, PackedWaveguidesMatchPlainOnesAsTheyWake) {
  constexpr int kFrames = 5000, kStrings = 21;
  std::vector<WaveguideModel> models;
  for (int i = 0; i < kStrings; ++i) {
    models.push_back(
        design_waveguide({55 * std::exp2(0.31 * i), 1e-4 * std::exp2(0.35 * i), {{0.5, 0.2, -0.001}, 9000}},
                         48000, 0)
            .model);
  }
  const std::vector<float> input = burst(kFrames, 40);
  WaveguideBank bank(models);
  std::vector<std::vector<float>> outputs(kStrings);
  // One more string wakes with each block, so the others are repacked while they ring.
  for (int block = 0, first = 0, frames = 0; first < kFrames; ++block, first += frames) {
    frames = block_size(kFrames - first);
    const auto is_awake = [&](int string) { return string * 8 % kStrings <= block; };
    for (int string = 0; string < kStrings; ++string) {
      if (!is_awake(string)) continue;
      bank.wake(string);
      std::copy_n(&input[outputs[string].size()], frames, bank[string].block.begin());
    }
    bank.process(frames);
    for (int string = 0; string < kStrings; ++string) {
      if (is_awake(string))
        std::copy_n(bank[string].block.begin(), frames, std::back_inserter(outputs[string]));
    }
  }
  for (int string = 0; string < kStrings; ++string) {
    std::vector<double> wanted = plain_waveguide(models[string], input);
    wanted.resize(outputs[string].size());
    EXPECT_LT(error_db(outputs[string], wanted), -65) << "string " << string;
  }
}

TEST_P(Kernel, WaveguidesThatSleepOrGoApartLeaveTheOthersAloneAndWakeEmpty) {
  constexpr int kStrings = 24, kTicks = 30, kSleeper = 5, kApart = 11, kLeaveTick = 10, kWakeTick = 15;
  std::vector<WaveguideModel> models;
  for (int i = 0; i < kStrings; ++i)
    models.push_back(design_waveguide({220 * std::exp2(0.1 * i), 4e-4, {{0.5, 0.2}, 9000}}, 48000, 0).model);
  const std::vector<float> input = burst(kTicks * kTickFrames, 40);
  WaveguideBank bank(models);
  std::vector<std::vector<float>> outputs(kStrings);
  const auto listen = [&](int string) {
    std::ranges::copy(bank[string].block, std::back_inserter(outputs[string]));
  };
  const auto expect_plain = [&](int string) {
    std::vector<double> wanted = plain_waveguide(models[string], input);
    wanted.resize(outputs[string].size());
    EXPECT_LT(error_db(outputs[string], wanted), -65) << "string " << string;
    outputs[string].clear();
  };
  for (int tick = 0; tick < kTicks; ++tick) {
    if (tick == kLeaveTick) {
      bank.set_apart(std::array{kApart});
      bank.process_apart(kTickFrames);
      listen(kApart);
      for (const int string : {kSleeper, kApart}) {
        expect_plain(string);
        bank.sleep(string);
      }
    }
    std::vector<int> awake;
    for (int string = 0; string < kStrings; ++string) {
      if ((string == kSleeper || string == kApart) && tick >= kLeaveTick && tick < kWakeTick) continue;
      awake.push_back(string);
      bank.wake(string);
      std::copy_n(input.begin(), kTickFrames, bank[string].block.begin());
      bank[string].count_force(outputs[string].empty(), kTickFrames);
    }
    bank.process(kTickFrames);
    std::ranges::for_each(awake, listen);
  }
  for (int string = 0; string < kStrings; ++string) expect_plain(string);
}

/// A tick of a smooth pulse, with nothing at 0 Hz or near the Nyquist frequency, where no partial lies.
void put_pulse(double middle_frames, double width_frames, Waveguide& string) {
  for (int t = 0; t < kTickFrames; ++t) {
    const double x = (t - middle_frames) / width_frames;
    string.block[t] = static_cast<float>(x * std::exp(-x * x / 2));
  }
}

TEST_P(Kernel, FreePartialsGoOnAsTheirWaveguidesWould) {
  constexpr int kHop = 4 * kTickFrames, kHops = 12;
  constexpr float kLeftGain = 0.8F, kRightGain = 0.6F;
  for (const double frequency_hz : {55.0, 311.0, 1760.0}) {
    const WaveguideDesign design =
        design_waveguide({frequency_hz, frequency_hz * 1.5e-6, {{0.5, 0.2}, 9000}}, 48000, 14000);
    const std::vector<Resonance> poles = loop_poles(design.model, design.modes);
    ASSERT_EQ(poles.size(), design.modes.size());
    WaveguideBank bank({design.model, design.model});
    for (int tick = 0; tick < 3; ++tick) {
      for (int string = 0; string < 2; ++string) {
        bank.wake(string);
        put_pulse(32 - 7 * string, 6 - 3 * string, bank[string]);
        bank[string].count_force(tick == 0, kTickFrames);
      }
      bank.process(kTickFrames);
    }
    bank.set_apart(std::array{0, 1});
    FreePartials partials(poles, kLeftGain, kRightGain, kHop);
    partials.take(bank[0], &bank[1]);

    SpectralMix spectral(kHop, 1);
    std::vector<float> got, got_force;
    std::vector<double> wanted, wanted_force;
    for (int hop = 0; hop < kHops; ++hop) {
      std::array<float, kTickFrames> force{};
      partials.add_force(1, spectral, force.data());
      partials.ring({}, spectral);
      spectral.finish_hop(0);
      std::ranges::copy(force, std::back_inserter(got_force));
      for (int first = 0; first < kHop; first += kTickFrames) {
        std::array<float, kTickFrames> left{}, right{};
        spectral.play(0, first, left.data(), right.data(), kTickFrames);
        bank.process_apart(kTickFrames);
        const auto &main = bank[0].block, &side = bank[1].block;
        for (int t = 0; t < kTickFrames; ++t) {
          const double risen = hop == 0 ? 1.0 * (first + t) / kHop : 1;
          got.insert(got.end(), {left[t], right[t]});
          wanted.insert(wanted.end(),
                        {risen * kLeftGain * (main[t] + side[t]), risen * kRightGain * (main[t] - side[t])});
          if (t % 4 == 3) wanted_force.push_back((main[t - 3] + main[t - 2] + main[t - 1] + main[t]) / 4);
        }
      }
    }
    EXPECT_LT(error_db(got, wanted), -60) << frequency_hz;
    EXPECT_LT(error_db(got_force, wanted_force), -35) << frequency_hz;  // It lacks the partials over 4.8 kHz.
  }
}

}  // namespace
}  // namespace aliquot
