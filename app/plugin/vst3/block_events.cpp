#include "app/plugin/vst3/block_events.h"

#include <algorithm>
#include <climits>
#include <cmath>
#include <tuple>

#include "app/plugin/vst3/midi_parameters.h"
#include "engine/midi/message_bytes.h"

namespace aliquot::plugin::vst3 {

int program_at(double position) noexcept {
  return position > 0
             ? static_cast<int>(std::lround(std::min(position, 1.0) * (Instance::program_count() - 1)))
             : 0;
}

void BlockEvents::add(Event event) noexcept {
  has_overflowed_ |= events_.size() == kMostEvents;
  event.arrival = events_.size();
  if (!has_overflowed_) events_.push_back(event);
}

void BlockEvents::gather_values(v3_param_value_queue** queue, Instance& instance) noexcept {
  const v3_param_value_queue& points = *v3_cpp_obj(queue);
  const v3_param_id id = points.get_param_id(queue);
  const std::optional<MidiParameter> controller = MidiParameter::with_id(id);
  const std::optional<Parameter> parameter = controller ? std::nullopt : live_parameter_with(id);
  int last_frame = -1, round = 0;
  for (int index = 0, count = points.get_point_count(queue); index < count; ++index) {
    int frame = 0;
    double position = 0;
    if (points.get_point(queue, index, &frame, &position) != V3_OK || std::isnan(position)) continue;
    round = std::exchange(last_frame, frame) == frame ? round + 1 : 0;
    if (controller)
      add({.frame = frame,
           .round = round,
           .rank = controller->rank(),
           .message = controller->message(position)});
    if (parameter)
      add({.frame = frame,
           .round = round,
           .parameter = parameter,
           .value = info(*parameter).from_position(position)});
    if (id == kProgramId) instance.ask_for_program(program_at(position));
  }
}

void BlockEvents::gather_note(const v3_event& event) noexcept {
  const auto take = [&](std::optional<MidiMessage> message) {
    if (message) add({.frame = event.sample_offset, .round = INT_MAX, .message = *message});
  };
  if (event.type == V3_EVENT_NOTE_ON)
    take(note_message(true, event.note_on.channel, event.note_on.pitch, event.note_on.velocity));
  if (event.type == V3_EVENT_NOTE_OFF)
    take(note_message(false, event.note_off.channel, event.note_off.pitch, event.note_off.velocity));
  if (event.type == V3_EVENT_DATA && event.data.bytes != nullptr)
    for_each_message(std::span(event.data.bytes, event.data.size), take);
}

void BlockEvents::play(const v3_process_data& block, Instance& instance) noexcept {
  events_.clear();
  has_overflowed_ = false;
  if (v3_event_list** notes = block.input_events) {
    for (int index = 0, count = static_cast<int>(v3_cpp_obj(notes)->get_event_count(notes)); index < count;
         ++index)
      if (v3_event event{}; v3_cpp_obj(notes)->get_event(notes, index, &event) == V3_OK) gather_note(event);
  }
  if (v3_param_changes** changes = block.input_params) {
    for (int index = 0, count = v3_cpp_obj(changes)->get_param_count(changes); index < count; ++index)
      if (auto** queue = v3_cpp_obj(changes)->get_param_data(changes, index)) gather_values(queue, instance);
  }
  std::ranges::sort(events_, {}, [](const Event& event) {
    return std::tie(event.frame, event.round, event.rank, event.arrival);
  });
  HostedAudio& audio = instance.audio();
  for (const Event& event : events_)
    event.parameter ? audio.set(event.frame, *event.parameter, event.value)
                    : audio.add(event.frame, event.message);
  if (has_overflowed_) audio.release_all(block.nframes);  // What was dropped may have ended a note.
}

}  // namespace aliquot::plugin::vst3
