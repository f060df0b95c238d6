// What is in a loop's line and filters would leave them, if nothing came round again, as one short wave. The
// closed loop answers that wave as it does any force, so a pole's phasor is its gain times the wave's
// z-transform there. The transform is worked out filter by filter from their states, without running them.

#include "engine/strings/loop_transform.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/strings/loop_transform.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "engine/dsp/complex_floats.h"

HWY_BEFORE_NAMESPACE();
namespace aliquot::HWY_NAMESPACE {

struct Poles {
  ComplexFloats z, back, step;  // z, 1 / z and 1 - 1 / z.
};

using Loops = std::array<Waveguide::State, 2>;

// Here and below the two loops take turns, as do even and odd samples, so that no sum waits for its last
// term.
HWY_INLINE void transform_lines(const Loops& loops, const Poles& poles, ComplexFloats* waves) {
  const ComplexFloats twice_back = poles.back * poles.back;
  const int delay = loops[0].delay_samples;
  ComplexFloats even[2] = {complex_of(0), complex_of(0)}, odd[2] = {complex_of(0), complex_of(0)};
  for (int n = (delay - 1) / 2 * 2; n >= 0; n -= 2) {
    for (int j = 0; j < 2; ++j) {
      even[j] = even[j] * twice_back + loops[j].past(delay - n);
      odd[j] = odd[j] * twice_back + (n + 1 < delay ? loops[j].past(delay - n - 1) : 0);
    }
  }
  const float fraction = loops[0].fraction_coefficient;
  for (int j = 0; j < 2; ++j) {
    waves[j] = ((poles.back + fraction) * (even[j] + odd[j] * poles.back) + loops[j].fraction_state) /
               (poles.back * fraction + 1);
  }
}

struct SectionTransforms {
  ComplexFloats band, bands;  // Of `band`, and of `band + next`.
};

HWY_INLINE SectionTransforms transform_section(const LoopSection& section, Waveguide::SectionState state,
                                               ComplexFloats input, const Poles& poles) {
  const ComplexFloats start = poles.z * state.band;
  const ComplexFloats band =
      (poles.step * (start + input * section.loss) + -section.loss * state.low) /
      (poles.step * (poles.z * poles.step + section.loss) + section.loss * section.coupling);
  return {.band = band, .bands = (poles.z + 1) * band - start};
}

void find_loop_phasors(const Loops& loops, const PoleLanes& lanes, std::array<ComplexLanes, 2>& phasors) {
  const Waveguide::State& design = loops[0];
  for (int lane = 0; lane < kLanes; lane += kFloats) {
    const ComplexFloats step = load_complex(lanes.step.real, lanes.step.imaginary, lane);
    const ComplexFloats back = complex_of(1) - step;
    const Poles poles{.z = complex_of(1) / back, .back = back, .step = step};
    ComplexFloats waves[2] = {complex_of(0), complex_of(0)};
    transform_lines(loops, poles, waves);
    for (std::size_t i = 0; i < design.dispersion.size(); ++i) {
      for (int j = 0; j < 2; ++j)
        waves[j] =
            waves[j] -
            transform_section(design.dispersion[i], loops[j].dispersion_states[i], waves[j], poles).bands;
    }
    for (int j = 0; j < 2; ++j) {
      for (std::size_t i = 0; i < design.loss.size(); ++i) {
        const LoopSection& section = design.loss[i];
        const auto [band, bands] = transform_section(section, loops[j].loss_states[i], waves[j], poles);
        const ComplexFloats low = (band * section.coupling + loops[j].loss_states[i].low) / step;
        waves[j] = waves[j] * section.direct + bands * section.band_gain + low * section.low_gain;
      }
      store_complex(waves[j] * design.gain * load_complex(lanes.gain.real, lanes.gain.imaginary, lane),
                    phasors[j].real, phasors[j].imaginary, lane);
    }
  }
}

}  // namespace aliquot::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aliquot {

HWY_EXPORT(find_loop_phasors);

std::array<ComplexLanes, 2> loop_phasors(const std::array<Waveguide::State, 2>& loops,
                                         const PoleLanes& poles) noexcept {
  std::array<ComplexLanes, 2> phasors;
  HWY_DYNAMIC_DISPATCH(find_loop_phasors)(loops, poles, phasors);
  return phasors;
}

}  // namespace aliquot
#endif
