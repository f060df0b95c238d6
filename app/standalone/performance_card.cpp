#include "app/standalone/performance_card.h"

#include <fmt/format.h>

#include "app/media/paths.h"
#include "app/standalone/audio_input.h"
#include "app/standalone/device_picker.h"
#include "design/base/text_file.h"
#include "design/calibration/common/performance_source.h"
#include "engine/dsp/peak.h"

namespace aliquot::panel {
namespace {

constexpr double kPatienceWithSilenceS = 5;
constexpr float kFaintestUsefulPeak = 0.003F, kClippingPeak = 0.99F;

std::string warning_about(const PerformanceTake& take) {
  if (take.peak() > kClippingPeak) return "The input has clipped. Turn it down, and start again.";
  if (take.seconds() < kPatienceWithSilenceS) return "";
  if (take.notes() == 0) return "No MIDI has arrived. Is the piano connected?";
  return take.peak() < kFaintestUsefulPeak ? "The input is almost silent. Is it the right one?" : "";
}

}  // namespace

PerformanceCard::PerformanceCard(Workspace& workspace, Studio& studio)
    : workspace_(workspace),
      studio_(studio),
      folder_(unused_path(workspace.settings.takes_folder / ("Performance " + dated_name()))) {
  open_audio_input(studio_);
  studio_.stage().set_muted(true);
  studio_.on_played = [this](const Cue& cue) {
    if (take_) take_->hear(cue);
  };
}

PerformanceCard::~PerformanceCard() {
  stop();
  studio_.on_played = nullptr;
  studio_.stage().set_muted(false);
  studio_.request.input.reset();
}

void PerformanceCard::start() {
  workspace_.session.attempt([this] {
    take_.emplace(folder_ / (dated_name() + ".wav"), studio_.devices.input->rate_hz,
                  studio_.stage().clock_s());
  });
}

void PerformanceCard::stop() {
  if (!take_) return;
  workspace_.session.attempt([this] { take_->finish(); });
  has_music_ |= take_->notes() >= kFewestPerformedNotes;
  take_.reset();
}

void PerformanceCard::update() {
  Audio input;
  studio_.stage().take_captured(input);
  level_ = std::max(0.8F * level_, peak_of(input.channels[0], input.channels[1]));
  if (!take_) return;
  try {
    // After a gap, sound and MIDI would no longer line up. MIDI is timed by the output's clock.
    if (!studio_.devices.input || studio_.devices.input->rate_hz != take_->rate_hz() ||
        !studio_.devices.output)
      throw std::runtime_error("an audio device was lost or changed");
    if (take_->is_full()) throw std::runtime_error("it is as long as one can be");
    take_->hear(input);
  } catch (const std::exception& cause) {
    stop();
    throw std::runtime_error(
        fmt::format("the take has ended and is kept: {}. Press Start for another", cause.what()));
  }
}

bool PerformanceCard::draw(Rect area) {
  const Card card("Record a performance", area);
  if (take_) {
    draw_progress();
  } else {
    paragraph(
        "Connect the piano's MIDI, and put a microphone a metre or two away. Play ten minutes or more of "
        "varied "
        "music, with and without the pedal. Aliquot stays silent meanwhile, so that only your piano is "
        "heard.");
    pick_audio_device(studio_, *studio_.request.input, Direction::kInput);
  }
  if (!studio_.devices.input) paragraph(as_sentence(studio_.devices.input_problem), colour::kAlarm);

  Rect rest = remaining_area();
  const Rect foot = rest.cut_bottom(kControlHeight, kGap);
  draw_input_meter(rest.cut_bottom(16), level_);
  const bool can_finish = has_music_ || (take_ && take_->notes() >= kFewestPerformedNotes);
  if (!take_ && button_in(column_of(foot, 0, 4, 8), "Start", "Record the sound and the MIDI",
                          disabled_if(!studio_.devices.input, "No audio input is open.", Look::kPrimary)
                              .unless(!workspace_.session.is_running(), workspace_.no_audio_reason())))
    start();
  const bool is_cancelled = button_in(column_of(foot, 1, 4, 8), "Cancel",
                                      "Close the input. What has been recorded stays in the takes folder.");
  const bool is_finished =
      button_in(column_of(foot, 3, 4, 8), "Finish", "Use what has been recorded",
                disabled_if(!can_finish, fmt::format("Play at least {} notes first.", kFewestPerformedNotes),
                            Look::kPrimary));
  if (is_finished || is_cancelled) stop();
  if (is_cancelled) folder_.clear();
  return is_finished || is_cancelled;
}

void PerformanceCard::draw_progress() {
  const Rect stage = take_strip(std::max(remaining_area().height - 130, 140.0F));
  const ImVec2 centre = stage.centre();
  const auto seconds = static_cast<int>(take_->seconds());
  draw_text({centre.x, centre.y - 30}, fmt::format("Recording {}:{:02}", seconds / 60, seconds % 60),
            colour::kAlarm, Font::kTitle, {0.5F, 0.5F});
  draw_text({centre.x, centre.y + 10}, counted(take_->notes(), "note") + " played", colour::kIvory,
            Font::kBody, {0.5F, 0.5F});
  draw_text({centre.x, centre.y + 44}, warning_about(*take_), colour::kAlarm, Font::kBody, {0.5F, 0.5F},
            stage.width);
}

}  // namespace aliquot::panel
