#pragma once

#include <chrono>
#include <string_view>

namespace aliquot {

/// Prints "aliquot: MESSAGE" on stderr.
void print_notice(std::string_view message);
void print_warning(std::string_view message);

/// A line on stderr that rewrites itself and is erased with the object. Silent unless that is a terminal.
class ProgressLine {
 public:
  ProgressLine();
  ~ProgressLine();
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;

  /// Cheap enough to call for every block. `fraction` runs from 0 to 1.
  void show(std::string_view label, double fraction);

 private:
  bool is_terminal_;
  std::chrono::steady_clock::time_point next_update_{};
};

/// From now on Ctrl+C, SIGTERM and SIGHUP only set a flag, so that work can end tidily. A second signal of
/// the same kind ends the program at once.
void catch_interrupts();
bool was_interrupted();

}  // namespace aliquot
