#pragma once

#include <sys/resource.h>
#include <unistd.h>

namespace aliquot {

/// Makes this thread, and those that it starts, give way to an audio thread that has no real-time priority.
inline void run_in_background() {
  constexpr int kNiceness = 10;
  setpriority(PRIO_PROCESS, gettid(), kNiceness);
}

}  // namespace aliquot
