#pragma once

#include <string>
#include <vector>

namespace aliquot {

struct ProgramCost {
  double cpu_s = 0;  ///< User and system time of all threads.
  double wall_s = 0;
  double peak_memory_mb = 0;

  /// Keeps the lesser of each figure, since a busy machine only ever adds to them.
  void keep_least(const ProgramCost& other);
};

/// Runs a program to its end, discarding what it prints. Throws if it does not start or fails.
ProgramCost measure_program(std::vector<std::string> command);

}  // namespace aliquot
