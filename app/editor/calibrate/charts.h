#pragma once

#include <bitset>
#include <string>
#include <vector>

#include "app/editor/ui/plot.h"
#include "design/calibration/calibrate.h"
#include "design/math/response.h"

namespace aliquot::panel {

/// A plot's contents, which any thread may work out.
struct Chart {
  struct Trace {
    std::string name;
    ImU32 colour = 0;
    bool is_dotted = false;
    std::vector<Point> points{};
    float thickness = 1.6F;
  };

  Axis x, y;
  std::vector<Trace> traces;

  void draw(Rect area) const;
};

/// The notes that a preset describes, which a calibration has measured.
std::vector<const NoteDescription*> described_notes(const Preset& preset);

/// One note's decay polynomial and loop filter, with the rates in `measured` if there are any.
Chart decay_chart(const NoteDescription& note, std::span<const DecayPoint> measured);

/// The keys in `measured` stand out from those that came from the base preset.
using KeySet = std::bitset<kMidiKeys>;
Chart inharmonicity_chart(const Preset& preset, const KeySet& measured);
Chart tuning_chart(const Preset& preset, const KeySet& measured);

/// The preset's body, against the response that it was fitted to if that is given.
Chart body_chart(const Body& body, const Response* target);

/// A body against what a calibration found its notes to have in common.
Chart body_chart(const Body& body, const BodyTarget& target);

/// The modes that a pair of knocks has shown.
Chart pedal_chart(const PedalResonance& pedal);

/// A piano's sympathetic bank, or the modes of a guitar's bridge. It compiles the piano, which takes a while.
Chart resonance_chart(const Preset& preset);

}  // namespace aliquot::panel
