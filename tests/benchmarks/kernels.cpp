#include <benchmark/benchmark.h>
#include <hwy/targets.h>

#include <cmath>
#include <memory>
#include <string>

#include "design/compile/waveguide_design.h"
#include "design/instrument/scala.h"
#include "engine/dsp/denormals.h"
#include "engine/piano/blow_bank.h"
#include "engine/strings/waveguide_bank.h"

namespace aliquot {
namespace {

constexpr double kRateHz = 48'000;

using Block = std::array<float, kTickFrames>;

/// Strings spread evenly over a piano's compass, with a grand's rough stiffness and losses.
std::vector<WaveguideModel> piano_strings(int count) {
  std::vector<WaveguideModel> models;
  for (int index = 0; index < count; ++index) {
    const double key = kLowestPianoKey + std::floor((index + 0.5) * kPianoKeys / count);
    const StringSpec spec{.frequency_hz = equal_tempered_hz(key),
                          .inharmonicity = std::max(1e-4, 3e-4 * std::exp2((key - 60) / 8)),
                          .decay = {{0.5, 0.4}}};
    models.push_back(design_waveguide(spec, kRateHz, 10'000).model);
  }
  return models;
}

void waveguide_bank(benchmark::State& state, int count) {
  WaveguideBank bank(piano_strings(count));
  for (int index = 0; index < count; ++index) bank.wake(index);
  const Block force{1e-3F};
  for ([[maybe_unused]] auto tick : state) {
    for (int index = 0; index < count; ++index) bank[index].block = force;
    bank.process(kTickFrames);
    benchmark::DoNotOptimize(bank[0].block);
  }
}

void resonator_bank(benchmark::State& state, int count) {
  std::vector<Resonance> resonances;
  for (int index = 0; index < count; ++index)
    resonances.push_back({.omega = 0.01 + 2.0 * index / count, .decay = 1e-4, .left = 1, .right = 1});
  ResonatorBank bank(resonances);
  const auto mix = std::make_unique<ResonatorMix>();
  const Block force{1e-3F};
  for ([[maybe_unused]] auto tick : state) {
    Block left{}, right{};
    bank.mix_into(*mix, force.data(), 0, kTickFrames);
    mix->finish(left.data(), right.data(), kTickFrames);
    benchmark::DoNotOptimize(left);
    benchmark::DoNotOptimize(right);
  }
}

/// The first tick of a loud chord, when every hammer is on its string.
void blow_bank(benchmark::State& state, int count) {
  std::vector<Hammer> hammers(count, Hammer({}, kRateHz));
  std::vector<TouchFilter> touches(count, TouchFilter(kRateHz));
  for (TouchFilter& touch : touches) touch.start({0, 1, 2, 3, 2, 1, 0});
  std::vector<Block> forces(count);
  BlowBank bank;
  for ([[maybe_unused]] auto tick : state) {
    for (int index = 0; index < count; ++index) {
      hammers[index].strike(3 + 2.0 * index / count, 1);
      bank.add({&hammers[index].state(), &touches[index].state(), forces[index].data()});
    }
    bank.run(kTickFrames);
    benchmark::DoNotOptimize(forces[0]);
  }
}

/// One iteration is one tick.
void add_sweep(const std::string& name, void (*kernel)(benchmark::State&, int),
               std::initializer_list<int> counts) {
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    const auto run = [=](benchmark::State& state) {
      const ScopedFlushDenormals flush_denormals;
      hwy::SetSupportedTargetsForTest(target);
      kernel(state, static_cast<int>(state.range(0)));
      hwy::SetSupportedTargetsForTest(0);
    };
    auto* sweep = benchmark::RegisterBenchmark((name + "/" + hwy::TargetName(target)).c_str(), run);
    sweep->Unit(benchmark::kMicrosecond);
    for (const int count : counts) sweep->Arg(count);
  }
}

}  // namespace
}  // namespace aliquot

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 1;
  aliquot::add_sweep("waveguide_bank", aliquot::waveguide_bank, {1, 6, 16, 32, 88});
  aliquot::add_sweep("resonator_bank", aliquot::resonator_bank, {16, 64, 256, 1024, 4096});
  aliquot::add_sweep("blow_bank", aliquot::blow_bank, {1, 10, 88});
  benchmark::RunSpecifiedBenchmarks();
}
