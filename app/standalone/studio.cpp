#include "app/standalone/studio.h"

#include <utility>

#include "app/base/clock.h"
#include "app/media/paths.h"
#include "design/base/text_file.h"

namespace aliquot::panel {
namespace {

constexpr double kQuietBeforeWritingS = 1;
constexpr double kLongestUnwrittenS = 30;
constexpr double kSettingsIntervalS = 1;

std::filesystem::path settings_file() { return config_folder() / "settings.yaml"; }

}  // namespace

Studio::Studio(const PanelOptions& options) : capture(state_folder() / "played") {
  const LoadedSettings loaded = load_settings(settings_file());
  settings = loaded.settings;
  requested_ = request = options.adjust_devices(settings.devices);

  SessionSetup setup{.library = PresetLibrary::usual(),
                     .source = !options.preset.empty()     ? options.preset
                               : !options.programs.empty() ? options.programs.front()
                                                           : settings.preset,
                     .player = settings.player};
  for (const std::string& name : options.programs) require_readable_file(setup.library.find(name));
  if (!options.programs.empty()) setup.player.programs = flagged_programs_ = options.programs;
  std::string preset_problem;
  try {
    setup.preset = setup.library.load(setup.source);
  } catch (const std::exception& failure) {
    if (!options.preset.empty()) throw;
    preset_problem = failure.what();
    setup.preset = setup.library.load(setup.source = Settings().preset);
  }
  const Voicing unflagged = setup.preset->voicing;
  options.adjust_preset(*setup.preset);
  for (auto& [parameter, value] : setup.player.keyboard.values) {
    if (setup.preset->voicing.get(parameter) == unflagged.get(parameter)) continue;
    overridden_[parameter] = std::exchange(value, info(parameter).default_value);
  }
  setup.make_performer = [this](std::shared_ptr<const Preset> preset) {
    return rig_.emplace(std::move(preset), request).shared_stage();
  };
  session_.emplace(std::move(setup));

  session_->on_notice = [print = options.print](const Notice& notice) { print(notice.text); };
  session_->on_played = [this](const Cue& cue) {
    heard_s_ = steady_seconds();
    capture.hear(cue);
    if (on_played) on_played(cue);
  };
  for (const std::string& problem : {loaded.notice, preset_problem}) {
    if (!problem.empty()) session_->tell({problem, true});
  }
}

void Studio::update() {
  session_->update();
  if (request != requested_) keeper().request(requested_ = request);
  devices = keeper().status();
  follow_take();

  const double now_s = steady_seconds();
  if (!capture.has_unwritten_notes()) captured_s_ = now_s;
  const bool is_quiet = now_s - heard_s_ > kQuietBeforeWritingS;
  if (capture.has_unwritten_notes() && (is_quiet || now_s - captured_s_ > kLongestUnwrittenS)) flush();
  if (now_s - settings_checked_s_ > kSettingsIntervalS) save_settings();
}

void Studio::follow_take() {
  const Recorder::Status earlier = std::exchange(take, stage().recorder().status());
  if (!take.error.empty() && take.error != earlier.error) session_->tell({take.error, true});
  if (take.is_recording != earlier.is_recording) ++files_version;
}

void Studio::flush() {
  if (capture.has_unwritten_notes()) session_->attempt([this] { capture.write(); });
  ++files_version;
  save_settings();
}

void Studio::save_settings() {
  settings_checked_s_ = steady_seconds();
  settings.preset = session_->source();
  const std::vector<std::string> saved_programs = std::exchange(settings.player, session_->player).programs;
  if (!flagged_programs_.empty() && settings.player.programs == flagged_programs_)
    settings.player.programs = saved_programs;
  for (const auto& [parameter, saved] : overridden_) {
    double& value = settings.player.keyboard.values[parameter];
    if (value == info(parameter).default_value) value = saved;
  }
  settings.devices = request;
  const std::string text = to_yaml(settings);
  if (std::exchange(saved_settings_, text) == text) return;
  session_->attempt([&] {
    std::filesystem::create_directories(config_folder());
    write_file_atomically(settings_file(), text);
  });
}

}  // namespace aliquot::panel
