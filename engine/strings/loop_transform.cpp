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

// Even and odd samples are summed apart, so that neither waits for the other.
HWY_INLINE ComplexFloats transform_line(const Waveguide::State& loop, const Poles& poles) {
  const ComplexFloats twice_back = poles.back * poles.back;
  ComplexFloats even = complex_of(0), odd = complex_of(0);
  const auto sample = [&](int n) { return n < loop.delay_samples ? loop.past(loop.delay_samples - n) : 0; };
  for (int n = (loop.delay_samples - 1) / 2 * 2; n >= 0; n -= 2) {
    even = even * twice_back + sample(n);
    odd = odd * twice_back + sample(n + 1);
  }
  return even + odd * poles.back;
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

void find_loop_phasors(const Waveguide::State& loop, const PoleLanes& lanes, ComplexLanes& phasors) {
  for (int lane = 0; lane < kLanes; lane += kFloats) {
    const ComplexFloats step = load_complex(lanes.step.real, lanes.step.imaginary, lane);
    const ComplexFloats back = complex_of(1) - step;
    const Poles poles{.z = complex_of(1) / back, .back = back, .step = step};
    ComplexFloats wave =
        ((back + loop.fraction_coefficient) * transform_line(loop, poles) + loop.fraction_state) /
        (back * loop.fraction_coefficient + 1);
    for (std::size_t i = 0; i < loop.dispersion.size(); ++i)
      wave = wave - transform_section(loop.dispersion[i], loop.dispersion_states[i], wave, poles).bands;
    for (std::size_t i = 0; i < loop.loss.size(); ++i) {
      const LoopSection& section = loop.loss[i];
      const auto [band, bands] = transform_section(section, loop.loss_states[i], wave, poles);
      const ComplexFloats low = (band * section.coupling + loop.loss_states[i].low) / step;
      wave = wave * section.direct + bands * section.band_gain + low * section.low_gain;
    }
    store_complex(wave * loop.gain * load_complex(lanes.gain.real, lanes.gain.imaginary, lane), phasors.real,
                  phasors.imaginary, lane);
  }
}

}  // namespace aliquot::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aliquot {

HWY_EXPORT(find_loop_phasors);

ComplexLanes loop_phasors(const Waveguide::State& loop, const PoleLanes& poles) noexcept {
  ComplexLanes phasors;
  HWY_DYNAMIC_DISPATCH(find_loop_phasors)(loop, poles, phasors);
  return phasors;
}

}  // namespace aliquot
#endif
