#include "design/api/aliquot/synthesizer.h"

#include <algorithm>

#include "design/api/patch_state.h"
#include "design/compile/compile.h"
#include "engine/midi/message_bytes.h"
#include "engine/synth/synth.h"

namespace aliquot {

struct Synthesizer::State : Synth {
  using Synth::Synth;
};

Synthesizer::Synthesizer(const Patch& patch, double rate_hz) {
  std::unique_ptr<Sound> sound = compile(patch.state_->preset, rate_hz);  // First, since it checks the rate.
  state_ = std::make_unique<State>(rate_hz);
  state_->set_sound(std::move(sound));
}

Synthesizer::~Synthesizer() = default;

double Synthesizer::rate_hz() const noexcept { return state_->rate_hz(); }

void Synthesizer::set_patch(const Patch& patch) {
  state_->set_sound(compile(patch.state_->preset, rate_hz()));
}

void Synthesizer::process(std::span<const MidiEvent> events, float* left, float* right, int frames) noexcept {
  frames = std::max(frames, 0);
  int done = 0;
  for (const MidiEvent& event : events) {
    const int frame = std::clamp(event.frame, done, frames);
    state_->process({}, left + done, right + done, frame - done);
    done = frame;
    for_each_message(event.bytes, [&](MidiMessage message) {
      const TimedMessage now{.frame = 0, .message = message};
      state_->process({&now, 1}, left + done, right + done, 0);
    });
  }
  state_->process({}, left + done, right + done, frames - done);
}

bool Synthesizer::is_silent() const noexcept { return state_->is_silent(); }

}  // namespace aliquot
