#include "app/cli/command.h"

namespace aliquot {

// Each is defined in the file named after its command.

std::span<const CommandEntry> all_commands() {
  static const std::vector<CommandEntry> entries = {
      // {group, name, summary, make},
  };
  return entries;
}

}  // namespace aliquot
