#include "app/cli/terminal.h"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <csignal>
#include <cstdio>
#include <string>

namespace aliquot {
namespace {

constexpr const char* kEraseLine = "\r\033[K";
constexpr std::size_t kBarWidth = 24;

std::atomic<bool> interrupted{false};

// Unlike fmt::print, this does not throw once the terminal has gone.
void write_to_stderr(const std::string& text) { std::fputs(text.c_str(), stderr); }

}  // namespace

void print_notice(std::string_view message) {
  write_to_stderr(fmt::format("{}aliquot: {}\n", isatty(STDERR_FILENO) != 0 ? kEraseLine : "", message));
}

void print_warning(std::string_view message) { print_notice(fmt::format("warning: {}", message)); }

ProgressLine::ProgressLine() : is_terminal_(isatty(STDERR_FILENO) != 0) {}

ProgressLine::~ProgressLine() {
  if (is_terminal_) write_to_stderr(kEraseLine);
}

void ProgressLine::show(std::string_view label, double fraction) {
  if (!is_terminal_) return;
  const auto now = std::chrono::steady_clock::now();
  if (now < next_update_) return;
  next_update_ = now + std::chrono::milliseconds(100);
  fraction = fraction > 0 ? std::min(fraction, 1.0) : 0.0;
  const std::string bar(static_cast<std::size_t>(fraction * kBarWidth), '#');
  write_to_stderr(fmt::format("{}[{:<{}}] {:3.0f}% {}", kEraseLine, bar, kBarWidth, 100 * fraction, label));
}

void catch_interrupts() {
  struct sigaction action {};
  action.sa_handler = [](int) { interrupted = true; };
  action.sa_flags = static_cast<int>(SA_RESETHAND | SA_RESTART);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) sigaction(signal, &action, nullptr);
}

bool was_interrupted() { return interrupted; }

}  // namespace aliquot
