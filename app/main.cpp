#include <csignal>

#include "app/cli/command.h"

int main(int argc, char** argv) {
  // Reaching a file size limit should be a write error that we report, not a sudden death.
  std::signal(SIGXFSZ, SIG_IGN);
  return aliquot::run_command_line(argc, argv);
}
