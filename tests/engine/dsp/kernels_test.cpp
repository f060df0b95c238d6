#include <gtest/gtest.h>

#include <cmath>
#include <complex>

#include "engine/core/decibels.h"
#include "engine/dsp/band_meter.h"
#include "engine/dsp/burst_filter.h"
#include "engine/dsp/diffuse_noise.h"
#include "engine/dsp/free_modes.h"
#include "engine/dsp/parallel_filter.h"
#include "engine/dsp/partitioned_filter.h"
#include "engine/dsp/reduced_rate_mix.h"
#include "engine/dsp/resonator_bank.h"
#include "engine/dsp/simd_targets.h"
#include "engine/piano/blow_bank.h"
#include "tests/engine/dsp/kernel.h"

namespace aliquot {

INSTANTIATE_TEST_SUITE_P(Simd, Kernel, testing::ValuesIn(simd_targets()),
                         [](const auto& target) { return hwy::TargetName(target.param); });

namespace {

TEST_P(Kernel, ResonatorsMatchComplexOscillators) {
  constexpr int kFrames = 3000;
  constexpr double kDamper = 0.5;
  std::vector<Resonance> resonances(87);
  for (Resonance& r : resonances) {
    r = {std::exp(uniform(-5.5, 0.9)),
         uniform(1e-5, 2e-3),
         {uniform(-1, 1), uniform(-1, 1)},
         {uniform(-1, 1), uniform(-1, 1)},
         uniform(0, 1e-5)};
  }
  const std::vector<float> input = burst(kFrames, 300);
  std::vector<double> wanted_left(kFrames), wanted_right(kFrames);
  for (const Resonance& r : resonances) {
    const auto pole = std::polar(std::exp(-r.decay - kDamper * r.damper_decay), r.omega);
    std::complex<double> state = 0;
    for (int n = 0; n < kFrames; ++n) {
      state = state * pole + 1.0 * input[n];
      wanted_left[n] += (r.left * state).real();
      wanted_right[n] += (r.right * state).real();
    }
  }
  ResonatorBank bank(resonances);
  ResonatorMix mix;
  std::vector<float> left(kFrames), right(kFrames);
  for (int first = 0, frames = 0; first < kFrames; first += frames) {
    frames = block_size(kFrames - first);
    bank.mix_into(mix, first < 300 ? &input[first] : nullptr, kDamper, frames);
    mix.finish(&left[first], &right[first], frames);
  }
  EXPECT_LT(error_db(left, wanted_left), -60);
  EXPECT_LT(error_db(right, wanted_right), -60);
}

TEST_P(Kernel, EachSideOfAParallelFilterHasItsOwnInputAndGains) {
  constexpr int kFrames = 700;
  for (const std::size_t modes : {3, 20, 48, 70}) {
    ParallelFilterModel model;
    for (std::size_t i = 0; i < modes; ++i) {
      model.resonances.push_back({.omega = uniform(0.01, 3),
                                  .decay = uniform(1e-4, 0.01),
                                  .left = {uniform(-1, 1), uniform(-1, 1)},
                                  .right = {uniform(-1, 1), uniform(-1, 1)}});
    }
    const std::array inputs{burst(kFrames, 30), burst(kFrames, 90)};
    auto outputs = inputs;
    ParallelFilter filter(model);
    for (int first = 0, frames = 0; first < kFrames; first += frames) {
      frames = block_size(kFrames - first);
      filter.process(&outputs[0][first], &outputs[1][first], &outputs[0][first], &outputs[1][first], frames);
    }
    for (int side = 0; side < 2; ++side) {
      std::vector<double> wanted(kFrames);
      for (const Resonance& r : model.resonances) {
        const std::complex<double> pole = std::polar(std::exp(-r.decay), r.omega);
        std::complex<double> phasor;
        for (int t = 0; t < kFrames; ++t) {
          phasor = phasor * pole + 1.0 * inputs[side][t];
          wanted[t] += (phasor * (side == 0 ? r.left : r.right)).real();
        }
      }
      EXPECT_LT(error_db(outputs[side], wanted), -70) << modes << " modes, side " << side;
    }
  }
}

TEST_P(Kernel, FreeModesGoOnAsTheirResonatorsWould) {
  for (const int hop : {kTickFrames, 4 * kTickFrames}) {
    std::vector<Resonance> resonances(41);
    for (Resonance& r : resonances) {
      r = {.omega = std::exp(uniform(-6, 1.04)),
           .decay = uniform(0, 0.03 / hop),
           .left = {uniform(-1, 1), uniform(-1, 1)},
           .right = {uniform(-1, 1), uniform(-1, 1)}};
    }
    ResonatorBank plain(resonances), bank(resonances);
    FreeModes modes(bank, hop);
    ResonatorMix mix;
    SpectralMix spectral(hop, 2);
    const std::size_t frames = 12 * static_cast<std::size_t>(hop);
    std::vector<float> wanted(2 * frames), got(2 * frames);
    for (int first = 0; first < 12 * hop; first += kTickFrames) {
      if (first % hop == 0) {
        modes.take(bank, 1, spectral);
        spectral.finish_newcomers(1);
        modes.ring({}, spectral);
        spectral.finish_hop(1);
      }
      // A second blow comes while the first rings.
      const std::vector<float> force = burst(kTickFrames, 10);
      const float* input = first == 0 || first == 5 * hop ? force.data() : nullptr;
      for (const auto& [resonators, output] : {std::pair(&plain, &wanted[first]), {&bank, &got[first]}}) {
        resonators->mix_into(mix, input, 0, kTickFrames);
        mix.finish(output, output + frames, kTickFrames);
      }
      if (spectral.is_sounding(1))
        spectral.play(1, first % hop, &got[first], &got[frames + first], kTickFrames);
    }
    EXPECT_TRUE(bank.is_asleep());
    EXPECT_LT(error_db(got, {wanted.begin(), wanted.end()}), -65) << hop;
    EXPECT_NEAR(modes.prune(0) / plain.prune(0), 1, 0.3) << hop;
  }
}

TEST_P(Kernel, DrivenPhasorsRingOnAsResonatorsDo) {
  constexpr int kHop = kTickFrames, kFrames = 6 * kHop;
  std::vector<Resonance> resonances(103);
  for (Resonance& r : resonances) {
    r = {.omega = std::exp(uniform(-4, 0.9)),
         .decay = uniform(0, 2e-5),
         .left = {uniform(-1, 1), uniform(-1, 1)},
         .right = {uniform(-1, 1), uniform(-1, 1)}};
  }
  ResonatorBank plain(resonances);
  FreeModes modes(plain, kHop);
  ResonatorMix mix;
  SpectralMix spectral(kHop, 1);
  const std::vector<float> force = burst(kFrames, 2 * kHop);
  std::vector<float> got, wanted;
  for (int first = 0; first < kFrames; first += kHop) {
    std::array<float, 2 * kHop> ours{}, theirs{};
    spectral.play(0, 0, ours.data(), &ours[kHop], kHop);
    plain.mix_into(mix, &force[first], 0, kHop);
    mix.finish(theirs.data(), &theirs[kHop], kHop);
    std::vector<PhasorDrive> drives;
    modes.queue_drive(&force[first], 1, spectral, drives);
    drive_phasors(drives, kHop);
    modes.ring({}, spectral);
    spectral.finish_hop(0);
    if (first < 3 * kHop) continue;
    got.insert(got.end(), ours.begin(), ours.end());
    wanted.insert(wanted.end(), theirs.begin(), theirs.end());
  }
  EXPECT_LT(error_db(got, {wanted.begin(), wanted.end()}), -55);
}

TEST_P(Kernel, TheFftMatchesTheDefinition) {
  for (const int size : {64, 128, 256, 512}) {
    const std::vector<float> samples = burst(2 * size, 2 * size);
    std::vector<double> wanted(samples.size());
    for (int k = 0; k < size; ++k) {
      std::complex<double> sum = 0;
      for (int n = 0; n < size; ++n)
        sum += std::complex<double>(samples[n], samples[size + n]) * std::polar(1.0, -kTwoPi * k * n / size);
      wanted[k] = sum.real();
      wanted[size + k] = sum.imag();
    }
    AlignedFloats input(samples.begin(), samples.end()), output(samples.size());
    SplitFft(size).forward({input.data(), &input[size]}, {output.data(), &output[size]});
    EXPECT_LT(error_db({output.begin(), output.end()}, wanted), -125) << size;
  }
}

TEST_P(Kernel, ABandMeterFindsATonesPowerInItsBandAlone) {
  BandMeter meter(1024, 48000);
  std::vector<float> left(1500), right(left.size());
  for (int n = 0; n < std::ssize(left); ++n) {
    left[n] = 0.3 * std::sin(kTwoPi * 1000 * n / 48000);
    right[n] = 0.4 * std::cos(kTwoPi * 1000 * n / 48000);
  }
  meter.hear(left.data(), right.data(), 1500);
  meter.measure();
  EXPECT_NEAR(power_db(meter.power_around(1000)), power_db(0.125), 0.1);
  for (const float frequency_hz : {500.0F, 2000.0F}) EXPECT_LT(meter.power_around(frequency_hz), 1e-6);
}

TEST_P(Kernel, AnUpsamplerKeepsATone) {
  constexpr int kFrames = 3000;
  constexpr double kOmega = 1.1;
  for (const int factor : {2, 4, 16}) {
    std::vector<float> input(kFrames), output(kFrames);
    for (int n = 0; n < kFrames; ++n) input[n] = std::sin(kOmega * n);
    Upsampler upsampler(factor);
    for (int first = 0, frames = 0; first < kFrames; first += frames) {
      frames = block_size(kFrames - first);
      upsampler.process(&input[first / factor], first % factor, &output[first], frames);
    }
    std::vector<double> wanted;
    for (int n = kFrames / 2; n < kFrames; ++n)
      wanted.push_back(std::sin(kOmega * ((n + 0.5) / factor - ReducedRateMix::kDelaySamples - 1)));
    EXPECT_LT(error_db({output.begin() + kFrames / 2, output.end()}, wanted), -45) << factor;
  }
}

TEST_P(Kernel, BurstFilterMatchesConvolutionThroughOverlappingBursts) {
  constexpr int kFrames = 4000;
  const std::vector<float> taps = burst(333, 333);
  BurstFilter filter(taps);
  std::vector<float> input(kFrames), output(kFrames);
  for (int first = 0, frames = 0; first < kFrames; first += frames) {
    frames = block_size(kFrames - first);
    const bool sounds = first < 3000 && uniform(0, 1) < 0.3;
    if (sounds) std::ranges::copy(burst(frames, frames), &input[first]);
    filter.process(sounds ? &input[first] : nullptr, &output[first], frames);
  }
  std::vector<double> wanted(kFrames);
  for (int n = 0; n < kFrames; ++n) {
    for (int m = 0; m < std::ssize(taps) && m <= n; ++m) wanted[n] += 1.0 * taps[m] * input[n - m];
  }
  EXPECT_LT(error_db(output, wanted), -110);
  EXPECT_FALSE(filter.is_active());
}

TEST_P(Kernel, PartitionedFiltersMatchBurstFiltersThroughOverlappingBursts) {
  constexpr int kFrames = 100 * kTickFrames;
  const std::array taps{burst(333, 333), burst(333, 333), burst(70, 70), burst(70, 70)};
  for (const double ratio : {1.0, 0.9, 1.07}) {
    PartitionedFilter filter(
        std::array{PartitionedFilter::Taps{taps[0], taps[1]}, PartitionedFilter::Taps{taps[2], taps[3]}});
    std::vector<BurstFilter> plain(taps.begin(), taps.end());
    for (BurstFilter& one : plain) one.transpose(ratio);
    std::vector<float> got, wanted;
    for (int first = 0, frames = 0; first < kFrames; first += frames) {
      const int phase = first % kTickFrames;
      frames = uniform(0, 1) < 0.6 ? kTickFrames - phase : block_size(kTickFrames - phase);
      const std::vector<float> force = burst(frames, frames);
      const float* input = first < kFrames - 500 && uniform(0, 1) < 0.2 ? force.data() : nullptr;
      if (input != nullptr) filter.prepare(ratio, phase);
      std::array<std::array<float, kTickFrames>, 4> blocks{};
      if (input != nullptr || filter.is_active()) {
        filter.process(input,
                       std::array{PartitionedFilter::Outputs{blocks[0].data(), blocks[1].data()},
                                  PartitionedFilter::Outputs{blocks[2].data(), blocks[3].data()}},
                       frames);
      }
      for (std::size_t i = 0; i < blocks.size(); ++i) {
        got.insert(got.end(), blocks[i].begin(), blocks[i].begin() + frames);
        plain[i].process(input, blocks[i].data(), frames);
        wanted.insert(wanted.end(), blocks[i].begin(), blocks[i].begin() + frames);
      }
    }
    EXPECT_LT(error_db(got, {wanted.begin(), wanted.end()}), -110) << ratio;
    EXPECT_FALSE(filter.is_active());
  }
}

TEST_P(Kernel, DiffuseNoiseHasItsStatedPowerAndDecay) {
  for (const double rate_hz : {44100.0, 96000.0}) {
    DiffuseNoise noise(rate_hz, 1, 3);
    DiffuseBurst powers{};
    for (int band = 12; band < 28; ++band) powers[4][band] = 0.01F / 16;
    noise.add(powers, 1);
    std::vector<float> left(rate_hz + kTickFrames), right = left;
    for (int first = 0; first < rate_hz; first += kTickFrames) {
      noise.tick();
      noise.process(&left[first], &right[first], kTickFrames);
    }
    for (const double from_s : {0.02, 0.7}) {
      double ratio = 0;
      for (int n = from_s * rate_hz; n < (from_s + 0.25) * rate_hz; ++n) {
        ratio += (left[n] * left[n] + right[n] * right[n]) /
                 (0.01 * power_of(-60 * n / rate_hz / kDiffuseT60s[4]));
      }

      EXPECT_NEAR(power_db(ratio / (0.25 * rate_hz)), 0, 1) << rate_hz << " Hz from " << from_s << " s";
    }
  }
}

// The lower bands run at a reduced rate, and every band's two noises come from one generator.
TEST_P(Kernel, EachBandOfDiffuseNoiseHasItsPowerAndItsSidesAreIndependent) {
  for (const double rate_hz : {44100.0, 96000.0}) {
    for (const int band : {10, kLanes - 1, kLanes, 27}) {
      DiffuseNoise noise(rate_hz, 1, 3);
      DiffuseBandGains powers{};
      powers[band] = 1;
      const int ticks = static_cast<int>(rate_hz / kTickFrames);
      double power = 0, product = 0;
      for (int tick = 0; tick < ticks; ++tick) {
        std::array<float, kTickFrames> left{}, right{};
        noise.hold(powers, 1);
        noise.tick();
        noise.process(left.data(), right.data(), kTickFrames);
        for (int t = 0; t < kTickFrames; ++t) {
          power += left[t] * left[t] + right[t] * right[t];
          product += 2 * left[t] * right[t];
        }
      }
      EXPECT_NEAR(power_db(power / ticks / kTickFrames), 0, 0.7) << rate_hz << " Hz, band " << band;
      EXPECT_NEAR(product / power, 0, 0.2) << rate_hz << " Hz, band " << band;
    }
  }
}

TEST_P(Kernel, BlowsSideBySideMatchSingleOnes) {
  constexpr int kFrames = 1200, kBlows = 19;
  std::vector<Hammer> hammers;
  std::vector<TouchFilter> touches;
  std::vector<std::vector<double>> wanted;
  for (int i = 0; i < kBlows; ++i) {
    Hammer hammer = hammers.emplace_back(
        HammerModel{uniform(0.004, 0.012), std::exp(uniform(3, 20)), uniform(1, 6), uniform(2, 15)}, 48000);
    TouchGainsDb gains_db;
    for (float& gain_db : gains_db) gain_db = uniform(-12, 12);
    touches.emplace_back(48000).start(gains_db);
    hammers.back().strike(uniform(0.05, 7), 1);
    hammer = hammers.back();
    std::vector<float> force(kFrames);
    hammer.process(force.data(), kFrames);
    TouchFilter(touches.back()).process(force.data(), kFrames);
    wanted.emplace_back(force.begin(), force.end());
  }
  BlowBank bank;
  std::vector<std::vector<float>> forces(kBlows, std::vector<float>(kFrames));
  for (int first = 0, frames = 0; first < kFrames; first += frames) {
    frames = block_size(kFrames - first);
    for (int i = 0; i < kBlows; ++i) bank.add({&hammers[i].state(), &touches[i].state(), &forces[i][first]});
    bank.run(frames);
  }
  for (int i = 0; i < kBlows; ++i) EXPECT_LT(error_db(forces[i], wanted[i]), -85) << i;
}

TEST(Hammer, NeverReturnsMoreThanTwiceItsMomentumHoweverStiffTheFelt) {
  for (const double felt_force_n : {1.0, 1e3, 1e9}) {
    for (const double exponent : {1.0, 2.5, 6.0}) {
      Hammer hammer({0.004, felt_force_n, exponent, 6}, 44100);
      hammer.strike(7, 1);
      double momentum = 0;
      std::array<float, kTickFrames> impulses;
      while (hammer.in_contact()) {
        hammer.process(impulses.data(), kTickFrames);
        for (const float impulse : impulses) {
          ASSERT_GE(impulse, 0);
          momentum += impulse;
        }
      }
      EXPECT_GT(momentum, 0.9 * 0.004 * 7);
      EXPECT_LT(momentum, 2 * 0.004 * 7);
    }
  }
}

}  // namespace
}  // namespace aliquot
