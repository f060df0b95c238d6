#include "app/cli/command.h"

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <cstdio>
#include <map>

#include "app/cli/terminal.h"

namespace aliquot {
namespace {

constexpr int kFailureStatus = 1;
constexpr int kUsageStatus = 2;
constexpr const char* kDefaultCommand = "play";

// CLI::Range lets NaN through.
CLI::Validator range_check(double low, double high) {
  const auto check = [=](const std::string& text) {
    double value = 0;
    if (CLI::detail::lexical_cast(text, value) && value >= low && value <= high) return std::string();
    return fmt::format("'{}' is not a number from {} to {}", text, low, high);
  };
  return {check, fmt::format("{}..{}", low, high)};
}

struct OptionAdder {
  CLI::App& parser;
  const Flag& flag;

  CLI::Option* operator()(bool* value) const { return parser.add_flag(flag.names, *value, flag.help); }

  CLI::Option* operator()(std::vector<std::string>* values) const {
    const bool is_positional = !flag.names.starts_with('-');
    return parser.add_option(flag.names, *values, flag.help)->allow_extra_args(is_positional);
  }

  CLI::Option* operator()(std::filesystem::path* path) const {
    return parser.add_option_function<std::string>(
        flag.names, [path](const std::string& text) { *path = text; }, flag.help);
  }

  template <typename Number>
  CLI::Option* operator()(std::optional<Number>* value) const {
    return parser.add_option_function<Number>(
        flag.names, [value](const Number& number) { *value = number; }, flag.help);
  }

  template <typename Value>
  CLI::Option* operator()(Value* value) const {
    CLI::Option* option = parser.add_option(flag.names, *value, flag.help);
    return *value == Value{} || flag.is_required ? option : option->capture_default_str();
  }
};

void add_flag(CLI::App& parser, const Flag& flag) {
  CLI::Option* option = std::visit(OptionAdder{parser, flag}, flag.target);
  option->required(flag.is_required);
  if (!flag.value_name.empty()) option->type_name(flag.value_name);
  if (flag.range) option->check(range_check(flag.range->first, flag.range->second));
  if (!flag.choices.empty()) option->transform(CLI::IsMember(flag.choices, CLI::ignore_case));
}

/// The arguments in the reversed order that CLI11 takes, with the default command put in.
std::vector<std::string> words_to_parse(int argument_count, const char* const* arguments) {
  std::vector<std::string> words(arguments + 1, arguments + argument_count);
  const auto is_global = [](const std::string& word) {
    return word == "-h" || word == "--help" || word == "--version";
  };
  if (words.empty() || (words.front().starts_with('-') && !is_global(words.front()))) {
    words.insert(words.begin(), kDefaultCommand);
  }
  return {words.rbegin(), words.rend()};
}

int report_usage_error(const std::string& message) {
  fmt::print(stderr, "aliquot: {}\nAdd --help to see the usage.\n", message);
  return kUsageStatus;
}

int run_guarded(Command& command) {
  try {
    command.run();
    if (std::fflush(stdout) != 0) throw std::runtime_error("cannot write to standard output");
    return 0;
  } catch (const UsageError& error) {
    return report_usage_error(error.what());
  } catch (const std::exception& error) {
    print_notice(error.what());
    return kFailureStatus;
  }
}

}  // namespace

Flag Flag::shown_as(std::string name) && {
  value_name = std::move(name);
  return std::move(*this);
}

Flag Flag::required() && {
  is_required = true;
  return std::move(*this);
}

Flag Flag::within(double low, double high) && {
  range = {low, high};
  return std::move(*this);
}

Flag Flag::one_of(std::vector<std::string> words) && {
  choices = std::move(words);
  return std::move(*this);
}

int run_command_line(int argument_count, const char* const* arguments) {
  CLI::App program("A physics-based piano and guitar. With no subcommand it plays live.", "aliquot");
  program.set_version_flag("--version", "aliquot " ALIQUOT_VERSION);
  program.require_subcommand(1);
  program.ignore_case();
  program.get_formatter()->column_width(38);

  std::map<std::string, CLI::App*> groups{{"", &program}};
  std::map<CLI::App*, std::unique_ptr<Command>> commands;
  for (const CommandEntry& entry : all_commands()) {
    CLI::App*& group = groups[entry.group];
    if (group == nullptr) {
      group = program.add_subcommand(entry.group, "Design one part of an instrument from a measurement");
      group->require_subcommand(1);
    }
    CLI::App* parser = group->add_subcommand(entry.name, entry.summary);
    commands[parser] = entry.make();
    for (const Flag& flag : commands[parser]->flags()) add_flag(*parser, flag);
  }

  std::vector<std::string> words = words_to_parse(argument_count, arguments);
  const std::string first_word = words.back();
  try {
    program.parse(words);
  } catch (const CLI::Success& request) {
    return program.exit(request);
  } catch (const CLI::ParseError& error) {
    const bool is_unknown = program.get_subcommands().empty();
    return report_usage_error(is_unknown ? fmt::format("there is no command '{}'", first_word)
                                         : error.what());
  }
  for (const auto& [parser, command] : commands) {
    if (parser->parsed()) return run_guarded(*command);
  }
  return report_usage_error("no command given");
}

}  // namespace aliquot
