#include "app/plugin/core/instance.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "app/base/clock.h"
#include "app/plugin/core/identity.h"
#include "app/plugin/core/shipped_files.h"
#include "design/base/input_error.h"
#include "design/compile/compile.h"

namespace aliquot::plugin {
namespace {

constexpr double kLongestCallS = 0.4;
constexpr std::chrono::milliseconds kKeepingInterval{30};

/// A user's preset of the same name must not change what a host lists.
Preset shipped_preset(const PresetLibrary& library, const std::string& name) {
  return PresetLibrary{.user_folder = {}, .shipped_folder = library.shipped_folder}.load(name);
}

SessionSetup hosted_setup() {
  const PresetLibrary library = unpacked_library();
  return {.library = library,
          .source = kFirstPreset,
          .preset = shipped_preset(library, kFirstPreset),
          .is_automated = true};
}

int program_of(const Session& session) {
  const std::vector<std::string>& names = shipped_preset_names();
  const auto found = std::ranges::find(names, session.title());
  return found == names.end() ? 0 : 1 + static_cast<int>(found - names.begin());
}

}  // namespace

Instance::Instance(std::function<void()> on_news)
    : on_news_(std::move(on_news)),
      session_(hosted_setup()),
      parameters_(session_),
      audio_(session_.performer(), parameters_),
      noted_(session_.save()),
      program_(program_of(session_)) {
  // The editor may never be opened.
  session_.on_notice = [](const Notice& notice) {
    if (notice.is_error) std::fprintf(stderr, "aliquot: %s\n", notice.text.c_str());
  };
  keeper_ = std::jthread([this](const std::stop_token& stop) { look_after(stop); });
}

void Instance::look_after(const std::stop_token& stop) {
  std::mutex sleeping;
  std::unique_lock lock(sleeping);
  std::condition_variable_any alarm;
  while (!alarm.wait_for(lock, stop, kKeepingInterval, [&] { return stop.stop_requested(); })) {
    choose_program(asked_program_.exchange(0));
    with_session([](Session&) {});
  }
}

bool Instance::with_session(const std::function<void(Session&)>& work) {
  std::unique_lock lock(mutex_);
  bool has_worked = false;
  session_.attempt([&] {
    catch_up();
    work(session_);
    has_worked = true;
    catch_up();
  });
  const bool has_news = edited_.any() || grabbed_.any() || has_changed_;
  lock.unlock();
  if (has_news && on_news_) on_news_();
  return has_worked;
}

void Instance::catch_up() {
  session_.update();
  if (session_.save() != noted_) has_changed_ = true;
  for (const Parameter parameter : parameters_.exchange_with(session_))
    edited_.set(static_cast<int>(parameter));
  noted_ = session_.save();
  program_ = program_of(session_);
}

std::vector<Edit> Instance::take_edits() {
  const std::lock_guard lock(mutex_);
  std::vector<Edit> edits;
  for (const Parameter parameter : live_parameters()) {
    const int index = static_cast<int>(parameter);
    const auto note = [&](Edit::Step step) {
      edits.push_back({.step = step, .parameter = parameter, .value = parameters_.get(parameter)});
    };
    if (edited_[index] && !grabbed_[index]) note(Edit::Step::kGrab);
    if (edited_[index]) note(Edit::Step::kMove);
    if ((edited_[index] || grabbed_[index]) && !session_.is_dragging) note(Edit::Step::kLetGo);
  }
  grabbed_ = session_.is_dragging ? grabbed_ | edited_ : decltype(grabbed_)();
  edited_.reset();
  return edits;
}

// If the compiling takes longer, the audio thread holds the first notes back until it is done.
void Instance::wait_for_sound(double called_s) {
  session_.performer().sound().wait_until_ready(called_s + kLongestCallS - steady_seconds());
}

bool Instance::activate(double rate_hz) {
  const double called_s = steady_seconds();
  const bool has_started = with_session([&](Session& session) {
    if (!(rate_hz >= kLowestRateHz && rate_hz <= kHighestRateHz))
      throw InputError(fmt::format("the host's sample rate of {} Hz is outside the range {} to {} Hz",
                                   rate_hz, kLowestRateHz, kHighestRateHz));
    session.performer().restart(static_cast<int>(std::lround(rate_hz)));
  });
  audio_.forget_notes();
  wait_for_sound(called_s);
  return has_started;
}

std::string Instance::save() {
  std::string state;
  with_session([&](Session& session) { state = to_state_text(session.save()); });
  return state;
}

void Instance::start_afresh(SavedSession saved) {
  session_.restore(std::move(saved));
  session_.error.clear();
  parameters_.copy_from(session_);
  noted_ = session_.save();
  edited_.reset();
  asked_program_ = 0;
}

bool Instance::restore(std::string_view state) {
  const double called_s = steady_seconds();
  if (!with_session([&](Session& session) { start_afresh(from_state_text(state, session.library())); }))
    return false;
  wait_for_sound(called_s);
  return true;
}

int Instance::program_count() { return 1 + static_cast<int>(shipped_preset_names().size()); }

std::string Instance::program_name(int program) {
  return program > 0 && program < program_count() ? shipped_preset_names()[program - 1] : "(your own)";
}

void Instance::choose_program(int program) {
  if (program > 0 && program < program_count() && program != program_) load_preset(program_name(program));
}

bool Instance::load_preset(const std::string& name) {
  const double called_s = steady_seconds();
  const bool has_loaded = with_session([&](Session& session) {
    // Through Session::restore() alone, so that the host hears of the parameters that have moved.
    session.restore({.draft = Draft(shipped_preset(session.library(), name)),
                     .source = name,
                     .title = name,
                     .is_in_its_file = true,
                     .player = session.player});
  });
  wait_for_sound(called_s);
  return has_loaded;
}

}  // namespace aliquot::plugin
