#pragma once

#include <travesty/audio_processor.h>

#include <vector>

#include "app/plugin/core/instance.h"

namespace aliquot::plugin::vst3 {

/// The parameter that lists the shipped presets. The live ones have their stable ids.
inline constexpr v3_param_id kProgramId = 1;

int program_at(double position) noexcept;

/// Merges a block's notes and parameters, which come apart, into one series in order of time.
class BlockEvents {
 public:
  BlockEvents() { events_.reserve(kMostEvents); }

  /// The audio thread, between begin() and end().
  void play(const v3_process_data& block, Instance& instance) noexcept;

 private:
  static constexpr std::size_t kMostEvents = 16384;

  struct Event {
    int frame = 0;
    int round = 0;  ///< How many values its parameter has had on this frame. Notes come after all.
    int rank = 0;
    std::size_t arrival = 0;
    MidiMessage message{};
    std::optional<Parameter> parameter{};
    double value = 0;
  };

  void add(Event event) noexcept;
  void gather_values(v3_param_value_queue** queue, Instance& instance) noexcept;
  void gather_note(const v3_event& event) noexcept;

  std::vector<Event> events_;
  bool has_overflowed_ = false;
};

}  // namespace aliquot::plugin::vst3
