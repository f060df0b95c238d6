#include "app/editor/state/workspace.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "app/base/clock.h"
#include "engine/output/limiter.h"

namespace aliquot::panel {
namespace {

constexpr double kMeterFallDbPerS = 30;
constexpr double kCountingIntervalS = 2;

}  // namespace

Workspace::Workspace(Session& edited, EditorSettings first_settings)
    : session(edited),
      settings(std::move(first_settings)),
      computer_keys([this](MidiMessage message) { session.play(message); }) {
  list_presets();
}

void Workspace::update() {
  for (const Action& action : std::exchange(actions_, {})) {
    session.error.clear();
    session.attempt(action);
  }
  session.attempt([this] { rendering.poll(); });
  read_meters();
  activity = session.is_running() ? session.performer().sound().activity() : Activity{};
}

void Workspace::read_meters() {
  const double now_s = steady_seconds(), elapsed_s = now_s - std::exchange(read_s_, now_s);
  const auto fall = static_cast<float>(std::pow(10, -kMeterFallDbPerS * elapsed_s / 20));
  const Meters::Reading before = std::exchange(meters, session.performer().meters().read());
  for (const int side : {0, 1}) {
    has_clipped |= meters.peaks[side] > Limiter::kKnee;
    meters.peaks[side] = std::max(meters.peaks[side], fall * before.peaks[side]);
  }
  // Figures that changed in every frame could not be read, and would keep an idle window painting.
  if (now_s - counted_s_ < kCountingIntervalS) {
    meters = {meters.peaks, before.load, before.dropouts};
  } else {
    counted_s_ = now_s;
  }
}

void Workspace::silence() {
  computer_keys.release_all();
  session.silence();
}

}  // namespace aliquot::panel
