#pragma once

// Replaces the global operators new and delete, so only one file of a test program may include it.

#include <cstddef>
#include <cstdlib>
#include <new>

namespace aliquot::test {

inline thread_local long heap_calls_so_far = 0;

/// How often `work` allocates or frees on this thread.
template <typename Work>
long count_heap_calls(const Work& work) {
  const long before = heap_calls_so_far;
  work();
  return heap_calls_so_far - before;
}

}  // namespace aliquot::test

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define ALIQUOT_SANITIZER_OWNS_HEAP
#elif defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define ALIQUOT_SANITIZER_OWNS_HEAP
#endif
#endif

#ifdef ALIQUOT_SANITIZER_OWNS_HEAP

// A sanitizer needs its own operators, and reports every call to these hooks.
extern "C" void __sanitizer_malloc_hook(const volatile void*, std::size_t) {
  ++aliquot::test::heap_calls_so_far;
}
extern "C" void __sanitizer_free_hook(const volatile void*) { ++aliquot::test::heap_calls_so_far; }

#else

// The array and nothrow forms call these.
void* operator new(std::size_t bytes, std::align_val_t alignment) {
  ++aliquot::test::heap_calls_so_far;
  const auto step = static_cast<std::size_t>(alignment);
  if (void* memory = std::aligned_alloc(step, (bytes / step + 1) * step)) return memory;
  throw std::bad_alloc();
}
void* operator new(std::size_t bytes) {
  return operator new (bytes, std::align_val_t{alignof(std::max_align_t)});
}
void operator delete(void* memory) noexcept {
  aliquot::test::heap_calls_so_far += memory != nullptr ? 1 : 0;
  std::free(memory);
}
void operator delete(void* memory, std::size_t) noexcept { operator delete(memory); }
void operator delete(void* memory, std::align_val_t) noexcept { operator delete(memory); }
void operator delete(void* memory, std::size_t, std::align_val_t) noexcept { operator delete(memory); }

#endif
