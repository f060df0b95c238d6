#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <variant>
#include <vector>

namespace aliquot {

/// Flags that make no sense together. Exit status 2; any other exception gives 1.
class UsageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// One flag or positional argument, and the variable that receives it. The variable's first value is
/// the default. For example:
///   Flag{"-o,--output", &output_, "The file to write"}.shown_as("FILE").required()
struct Flag {
  using Target = std::variant<bool*, int*, double*, std::string*, std::filesystem::path*, std::optional<int>*,
                              std::optional<double>*, std::vector<std::string>*>;

  std::string names;  ///< "-o,--output", or a word without dashes for a positional argument.
  Target target;
  std::string help;
  std::string value_name{};
  bool is_required = false;
  std::optional<std::pair<double, double>> range{};
  std::vector<std::string> choices{};

  Flag shown_as(std::string name) &&;
  Flag required() &&;
  Flag within(double low, double high) &&;
  Flag one_of(std::vector<std::string> words) &&;
};

/// A subcommand. List it in commands.cpp.
class Command {
 public:
  virtual ~Command() = default;

  /// The flags, which point into this object.
  virtual std::vector<Flag> flags() = 0;

  /// Results go to stdout, progress and warnings to stderr. Fails by throwing.
  virtual void run() = 0;
};

struct CommandEntry {
  const char* group;  ///< "fit" for `aliquot fit decay`; empty at the top level.
  const char* name;
  const char* summary;
  std::unique_ptr<Command> (*make)();
};

std::span<const CommandEntry> all_commands();

/// Parses the arguments, runs the command that they name and returns the exit status.
int run_command_line(int argument_count, const char* const* arguments);

}  // namespace aliquot
