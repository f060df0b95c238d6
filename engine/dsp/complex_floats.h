// A complex number in each lane of a vector. Like fours.h, it is included once for each SIMD target.

#if defined(ALIQUOT_COMPLEX_FLOATS_TOGGLE) == defined(HWY_TARGET_TOGGLE)
#ifdef ALIQUOT_COMPLEX_FLOATS_TOGGLE
#undef ALIQUOT_COMPLEX_FLOATS_TOGGLE
#else
#define ALIQUOT_COMPLEX_FLOATS_TOGGLE
#endif

#include "engine/dsp/fours.h"
#include "engine/dsp/resonator_bank.h"

HWY_BEFORE_NAMESPACE();
namespace aliquot::HWY_NAMESPACE {

struct ComplexFloats {
  Floats x, y;
};

HWY_INLINE ComplexFloats complex_of(float real) { return {hn::Set(FloatTag(), real), hn::Zero(FloatTag())}; }

HWY_INLINE ComplexFloats load_complex(const Lanes& real, const Lanes& imaginary, int lane) {
  return {hn::Load(FloatTag(), &real[lane]), hn::Load(FloatTag(), &imaginary[lane])};
}

HWY_INLINE void store_complex(ComplexFloats value, Lanes& real, Lanes& imaginary, int lane) {
  hn::Store(value.x, FloatTag(), &real[lane]);
  hn::Store(value.y, FloatTag(), &imaginary[lane]);
}

HWY_INLINE ComplexFloats operator+(ComplexFloats a, ComplexFloats b) { return {a.x + b.x, a.y + b.y}; }
HWY_INLINE ComplexFloats operator-(ComplexFloats a, ComplexFloats b) { return {a.x - b.x, a.y - b.y}; }
HWY_INLINE ComplexFloats operator+(ComplexFloats a, float b) { return {a.x + hn::Set(FloatTag(), b), a.y}; }

HWY_INLINE ComplexFloats operator*(ComplexFloats a, float b) {
  return {a.x * hn::Set(FloatTag(), b), a.y * hn::Set(FloatTag(), b)};
}

HWY_INLINE ComplexFloats operator*(ComplexFloats a, ComplexFloats b) {
  return {hn::NegMulAdd(a.y, b.y, a.x * b.x), hn::MulAdd(a.y, b.x, a.x * b.y)};
}

HWY_INLINE ComplexFloats operator/(ComplexFloats a, ComplexFloats b) {
  const Floats scale = hn::Set(FloatTag(), 1.0F) / hn::MulAdd(b.x, b.x, b.y * b.y);
  return a * ComplexFloats{b.x * scale, hn::Neg(b.y) * scale};
}

}  // namespace aliquot::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
