#pragma once

// ThreadSanitizer does not understand the queue's fences, and the library explains them only to Clang's.
#if defined(__SANITIZE_THREAD__) && !defined(__clang__)
#include <sanitizer/tsan_interface.h>
inline int lock_free_queue_fence;
#define AE_TSAN_ANNOTATE_RELEASE() __tsan_release(&lock_free_queue_fence)
#define AE_TSAN_ANNOTATE_ACQUIRE() __tsan_acquire(&lock_free_queue_fence)
#endif

#include <readerwriterqueue/readerwriterqueue.h>

namespace aliquot {

/// For one producer and one consumer. try_enqueue() and try_dequeue() neither wait nor allocate.
template <typename T>
using LockFreeQueue = moodycamel::ReaderWriterQueue<T>;

}  // namespace aliquot
