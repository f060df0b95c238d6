#include "app/editor/calibrate/charts.h"

#include <algorithm>
#include <cmath>

#include "app/editor/ui/theme.h"
#include "design/compile/compile_piano.h"
#include "design/fit/body_design.h"
#include "design/math/loop_filter.h"
#include "design/report/response_plots.h"
#include "engine/strings/waveguide.h"

namespace aliquot::panel {
namespace {

constexpr double kRateHz = 48000;
constexpr double kBodySpanDb = 50, kTargetSpanDb = 100, kNoteTargetSpanDb = 30;
constexpr float kTargetThickness = 5;
constexpr double kBodySmoothingOctaves = 1.0 / 12;

const Axis kFrequencyAxis{"Hz", 25, 16000, Axis::Scale::kLogarithmic};

/// An axis that holds every point.
Axis fitted(Axis axis, const std::vector<Chart::Trace>& traces) {
  for (const Chart::Trace& trace : traces) {
    for (const Point& point : trace.points) {
      const bool is_logarithmic = axis.scale == Axis::Scale::kLogarithmic;
      if (!std::isfinite(point.y) || (is_logarithmic && point.y <= 0)) continue;
      axis.low = std::min(axis.low, point.y * (is_logarithmic ? 0.8 : 1.15));
      axis.high = std::max(axis.high, point.y * 1.15);
    }
  }
  return axis;
}

Chart chart_by_key(const Preset& preset, const KeySet& measured, const Axis& y,
                   double (*value_of)(const NoteDescription&)) {
  std::vector<Chart::Trace> traces = {{"", measured.any() ? colour::kFaint : colour::kBrass, true},
                                      {measured.any() ? "yours" : "", colour::kIvory, true}};
  for (const NoteDescription* note : described_notes(preset)) {
    traces[measured[note->key] ? 1 : 0].points.push_back({static_cast<double>(note->key), value_of(*note)});
  }
  const bool is_piano = preset.kind == InstrumentKind::kPiano;
  return {
      {"", is_piano ? 19.0 : 34.0, is_piano ? 113.0 : 90.0, Axis::Scale::kKeys}, fitted(y, traces), traces};
}

LoopFilter loop_filter_of(const NoteDescription& note) {
  std::vector<LoopPartial> partials;
  for (int number = 1;
       number == 1 || stiff_partial_hz(note.frequency_hz, note.inharmonicity, number) <= 20000; ++number) {
    partials.push_back({stiff_partial_hz(note.frequency_hz, note.inharmonicity, number),
                        round_trip_s(note.frequency_hz, note.inharmonicity, number)});
  }
  return design_loop_filter(note.decay, kRateHz, partials, {.max_order = 2 * kMaxLossSections});
}

Chart::Trace spectrum_trace(std::string name, ImU32 tint, const Signal& signal, double rate_hz) {
  const Series series = spectrum_plot("", {{"", signal}}, rate_hz, kBodySmoothingOctaves).series.front();
  Chart::Trace trace{std::move(name), tint};
  for (std::size_t i = 0; i < series.x.size(); ++i) trace.points.push_back({series.x[i], series.y[i]});
  return trace;
}

}  // namespace

void Chart::draw(Rect area) const {
  Plot plot(area, x, y);
  for (const Trace& trace : traces) {
    trace.is_dotted ? plot.dots(trace.points, trace.colour, trace.name)
                    : plot.line(trace.points, trace.colour, trace.name, trace.thickness);
  }
}

std::vector<const NoteDescription*> described_notes(const Preset& preset) {
  std::vector<const NoteDescription*> notes;
  for (const PianoNote& note : preset.piano.notes) notes.push_back(&note);
  for (const GuitarNote& note : preset.guitar.notes) notes.push_back(&note);
  std::ranges::stable_sort(notes, {}, &NoteDescription::key);
  return notes;
}

Chart decay_chart(const NoteDescription& note, std::span<const DecayPoint> measured) {
  Chart::Trace partials{measured.empty() ? "" : "heard", colour::kIvory, true};
  Chart::Trace polynomial{"fit", colour::kBrass}, filter{"filter", colour::kVerdigris, true};
  double highest_hz = std::max(measured.empty() ? 6000.0 : 1500.0, 2.5 * note.frequency_hz);
  for (const DecayPoint& point : measured) {
    partials.points.push_back({point.frequency_hz, point.decay_rate});
    highest_hz = std::max(highest_hz, 1.1 * point.frequency_hz);
  }
  for (int step = 0; step <= 100; ++step) {
    polynomial.points.push_back({highest_hz * step / 100, note.decay.decay_rate(highest_hz * step / 100)});
  }

  const LoopFilter loss = loop_filter_of(note);
  for (int step = 1; step < 24; ++step) {
    const double hz = std::lerp(note.frequency_hz, highest_hz, (step - 1) / 23.0);
    const double number = stiff_partial_number(note.frequency_hz, note.inharmonicity, hz);
    const double loss_per_trip = -std::log(std::abs(frequency_response(loss, kTwoPi * hz / kRateHz)));
    filter.points.push_back(
        {hz, loss_per_trip / round_trip_s(note.frequency_hz, note.inharmonicity, number)});
  }
  const std::vector traces = {partials, polynomial, filter};
  return {{"Hz", 0, highest_hz}, fitted({"Decay, 1/s", 1, 4, Axis::Scale::kLogarithmic}, traces), traces};
}

Chart inharmonicity_chart(const Preset& preset, const KeySet& measured) {
  return chart_by_key(preset, measured, {"Stiffness, ppm", 50, 500, Axis::Scale::kLogarithmic},
                      [](const NoteDescription& note) { return std::max(1e6 * note.inharmonicity, 1.0); });
}

Chart tuning_chart(const Preset& preset, const KeySet& measured) {
  return chart_by_key(preset, measured, {"Tuning, cents", -10, 10}, [](const NoteDescription& note) {
    return 1200 * std::log2(note.frequency_hz / 440) - 100 * (note.key - 69);
  });
}

Chart body_chart(const Body& body, const Response* target) {
  const double rate_hz = target != nullptr ? target->rate_hz : kRateHz;
  const std::size_t frames = target != nullptr ? target->frames() : static_cast<std::size_t>(rate_hz);
  std::vector<Chart::Trace> traces;
  if (target != nullptr)
    traces.emplace_back(spectrum_trace("target", colour::kFaint, target->channels[0], rate_hz)).thickness =
        kTargetThickness;
  const std::vector<float> played =
      play_impulse(compile_body(body, nullptr, {}, rate_hz), rate_hz, frames).channels[0];
  traces.push_back(spectrum_trace(target != nullptr ? "fit" : "", colour::kBrass,
                                  {played.begin(), played.end()}, rate_hz));
  double top_db = -HUGE_VAL;
  for (const Point& point : traces.back().points) top_db = std::max(top_db, point.y + 6);
  if (!std::isfinite(top_db)) top_db = 0;
  return {kFrequencyAxis,
          {"Body, left, dB", top_db - (target != nullptr ? kTargetSpanDb : kBodySpanDb), top_db},
          traces};
}

Chart body_chart(const Body& body, const BodyTarget& target) {
  Chart chart = body_chart(body, nullptr);
  chart.traces.front().name = "fit";
  Chart::Trace wanted{"target", colour::kFaint, false, chart.traces.front().points, kTargetThickness};
  for (Point& point : wanted.points) point.y = target.level_db(point.x);
  chart.traces.insert(chart.traces.begin(), wanted);
  chart.y.low = chart.y.high - kNoteTargetSpanDb;
  return chart;
}

Chart pedal_chart(const PedalResonance& pedal) {
  Chart::Trace modes{"", colour::kVerdigris, true};
  for (const PedalMode& mode : pedal.modes)
    modes.points.push_back({mode.frequency_hz, kDecayRateTimesT60 / mode.decay_rate});
  return {kFrequencyAxis,
          fitted({"How long each mode rings, s", 1, 10, Axis::Scale::kLogarithmic}, {modes}),
          {modes}};
}

Chart resonance_chart(const Preset& preset) {
  Chart::Trace modes{"", colour::kVerdigris, true};
  const auto add = [&](double frequency_hz, double decay_rate) {
    if (decay_rate > 0) modes.points.push_back({frequency_hz, kDecayRateTimesT60 / decay_rate});
  };
  if (preset.kind == InstrumentKind::kGuitar) {
    for (const BridgeMode& mode : preset.bridge.value_or(Bridge{}).modes)
      add(mode.frequency_hz, kPi * mode.frequency_hz / mode.q);
    return {
        kFrequencyAxis, fitted({"Bridge T60, s", 0.05, 0.5, Axis::Scale::kLogarithmic}, {modes}), {modes}};
  }
  const SympatheticModel bank = compile_piano_model(preset, kRateHz).sympathetic;
  const auto add_all = [&](const std::vector<Resonance>& resonances, double rate_hz) {
    for (const Resonance& mode : resonances) add(mode.omega * rate_hz / kTwoPi, mode.decay * rate_hz);
  };
  for (const SympatheticKeyModel& key : bank.keys) {
    add_all(key.low, kRateHz / bank.decimation);
    add_all(key.high, kRateHz);
  }
  add_all(bank.duplex, kRateHz);
  return {kFrequencyAxis, fitted({"Sympathetic T60, s", 1, 10, Axis::Scale::kLogarithmic}, {modes}), {modes}};
}

}  // namespace aliquot::panel
