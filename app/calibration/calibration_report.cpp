#include "app/calibration/calibration_report.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <mutex>

#include "app/calibration/note_player.h"
#include "app/media/sound_file.h"
#include "design/base/parallel_for.h"
#include "design/base/text_file.h"
#include "design/report/report.h"
#include "design/report/spectrogram.h"

namespace aliquot {
namespace {

constexpr double kClipRateHz = 24000;

// Clips get shorter as they get more, which keeps a report of hundreds of notes near 15 MB.
constexpr double kAllClipsS = 600, kShortestClipS = 1.5, kLongestClipS = 6;

double cents_from_equal(const CalibratedKey& key) {
  return 1200 * std::log2(key.frequency_hz / 440) - 100 * (key.key - 69);
}

void plot_keyboard(Report& report, const Calibration& calibration) {
  const Axis keys{"Key (60 is middle C)"};
  Series tuning{.label = "First partial", .is_dotted = true}, inharmonicity{.label = "B", .is_dotted = true};
  Series errors{.label = "Each recording", .is_dotted = true};
  std::vector<Series> decays{
      {.label = "Measured partials", .is_dotted = true}, {"First"}, {"Third"}, {"Eighth"}};
  for (const CalibratedKey& key : calibration.keys) {
    const auto add = [&key](Series& series, double value) {
      series.x.push_back(key.key);
      series.y.push_back(value);
    };
    add(tuning, cents_from_equal(key));
    add(inharmonicity, key.inharmonicity);
    for (const CalibratedTake& take : key.takes) add(errors, take.error_db);
    for (const DecayPoint& point : key.decay_rates) {
      if (point.frequency_hz < 8.5 * key.frequency_hz) add(decays[0], kDecayRateTimesT60 / point.decay_rate);
    }
    for (std::size_t i = 1; const int partial : {1, 3, 8}) {
      const double hz = stiff_partial_hz(key.frequency_hz, key.inharmonicity, partial);
      if (partial == 1 || hz < key.decay.valid_to_hz)
        add(decays[i], kDecayRateTimesT60 / key.decay.decay_rate(hz));
      ++i;
    }
  }
  report.plot({"Tuning", keys, {"Cents from equal temperament"}, {tuning}});
  report.plot({"Inharmonicity", keys, {"B", true}, {inharmonicity}});
  report.plot({"Decay", keys, {"T60 (s)", true, 3}, decays});
  report.plot({"Distance from the recordings that it was fitted to", keys, {"dB"}, {errors}});
}

void list_performances(Report& report, const Calibration& calibration) {
  if (calibration.performances.empty()) return;
  std::vector<TextRow> rows;
  for (const CalibratedPerformance& performance : calibration.performances) {
    rows.push_back({performance.name, fmt::format("{:.0f}", performance.seconds),
                    std::to_string(performance.notes), fmt::format("{:.3f}", performance.offset_s),
                    fmt::format("{:.0f}", 1e6 * performance.drift)});
  }
  report.table("Performances",
               {"Recording", "Seconds", "Notes", "The MIDI starts at (s)", "Drift (parts in a million)"},
               rows);
  Series tuning{.label = "First partial", .is_dotted = true}, inharmonicity{.label = "B", .is_dotted = true};
  for (const PianoNote& note : calibration.preset.piano.notes) {
    tuning.x.push_back(note.key);
    tuning.y.push_back(cents_from_equal(
        {.key = note.key, .frequency_hz = note.frequency_hz, .decay_rates = {}, .decay = {}, .takes = {}}));
    inharmonicity.x.push_back(note.key);
    inharmonicity.y.push_back(std::max(note.inharmonicity, 1e-6));
  }
  if (!calibration.keys.empty()) return;
  report.plot({"Tuning", {"Key (60 is middle C)"}, {"Cents from equal temperament"}, {tuning}});
  report.plot({"Inharmonicity", {"Key (60 is middle C)"}, {"B", true}, {inharmonicity}});
}

void tell_verdict(Report& report, const Calibration& calibration) {
  const Verdict& verdict = calibration.verdict;
  report.paragraph(fmt::format("From {}. {}", describe_takes(calibration), verdict.summary));
  std::vector<TextRow> scores, advice;
  for (const Verdict::Score& score : verdict.scores)
    scores.push_back(
        {score.material, fmt::format("{:.1f}", score.error_db), fmt::format("{:.1f}", score.base_error_db)});
  if (!scores.empty()) {
    report.table("Mean difference of the auditory spectrograms, in dB",
                 {"Judged on", "This preset", "Its base"}, scores);
  }
  for (const std::string& line : verdict.advice) advice.push_back({line});
  if (!advice.empty()) report.table("To come closer", {}, advice);
}

Clip make_clip(std::string caption, const Audio& audio, double from_s, double seconds, double lowest_hz) {
  const Audio excerpt = comparable_excerpt(audio, from_s, seconds, kClipRateHz);
  return {std::move(caption), spectrogram_png(excerpt.channels, kClipRateHz, lowest_hz),
          encode_sound(excerpt, Container::kOgg)};
}

}  // namespace

std::size_t count_takes(const Calibration& calibration) {
  std::size_t count = 0;
  for (const CalibratedKey& key : calibration.keys) count += key.takes.size();
  return count;
}

std::string describe_takes(const Calibration& calibration) {
  const std::string notes =
      counted(count_takes(calibration), "recording") + " of " + counted(calibration.keys.size(), "key");
  if (calibration.performances.empty()) return notes;
  double seconds = 0;
  for (const CalibratedPerformance& performance : calibration.performances) seconds += performance.seconds;
  return fmt::format("{}{} ({:.1f} minutes)", calibration.keys.empty() ? "" : notes + " and ",
                     counted(calibration.performances.size(), "performance"), seconds / 60);
}

double mean_error_db(const Calibration& calibration) {
  double sum = 0;
  for (const CalibratedKey& key : calibration.keys) {
    for (const CalibratedTake& take : key.takes) sum += take.error_db;
  }
  return sum / static_cast<double>(std::max<std::size_t>(1, count_takes(calibration)));
}

std::string calibration_report(const Calibration& calibration, std::span<const NoteSource> sources,
                               const std::function<bool(double)>& progress) {
  const auto takes = static_cast<double>(count_takes(calibration));
  const double longest_s = std::clamp(kAllClipsS / std::max(takes, 1.0), kShortestClipS, kLongestClipS);
  NotePlayer player(calibration.preset);
  std::vector<std::vector<std::array<Clip, 2>>> clips(calibration.keys.size());
  std::mutex progress_mutex;
  double done = 0;
  parallel_for(clips.size(), [&](std::size_t index) {
    const CalibratedKey& key = calibration.keys[index];
    for (const CalibratedTake& take : key.takes) {
      const NoteSource& source = sources[take.source];
      const Audio recording = source.load();
      const double seconds = std::clamp(recording.seconds() - take.onset_s, 0.1, longest_s);
      const double lowest_hz = std::min(0.7 * key.frequency_hz, 100.0);
      clips[index].push_back(
          {make_clip(source.name, recording, take.onset_s, seconds, lowest_hz),
           make_clip(
               fmt::format("Model at velocity {:.0f}, fitted to {:.1f} dB", source.velocity, take.error_db),
               player.play(key.key, source.velocity, seconds), 0, seconds, lowest_hz)});
      const std::lock_guard lock(progress_mutex);
      if (!progress(++done / takes)) throw CalibrationCancelled();
    }
  });

  Report report("Calibration of " + calibration.preset.name);
  tell_verdict(report, calibration);
  if (!calibration.preset.credits.empty()) report.paragraph(calibration.preset.credits);
  std::vector<TextRow> notices;
  for (const std::string& notice : calibration.notices) notices.push_back({notice});
  if (!notices.empty()) report.table("Notices", {}, notices);
  list_performances(report, calibration);
  if (calibration.keys.empty()) return report.html();
  plot_keyboard(report, calibration);
  report.paragraph(
      fmt::format("Each note's first {:.1f} s at most follow, at equal loudness: the recording on the left "
                  "and the model on the right. "
                  "The spectrograms run up to 12 kHz on a logarithmic scale, over 80 dB.",
                  longest_s));
  for (std::size_t index = 0; index < clips.size(); ++index) {
    const CalibratedKey& key = calibration.keys[index];
    report.heading(key_name(key.key));
    report.paragraph(fmt::format("{:.2f} Hz ({:+.1f} cents), B = {:.3g}", key.frequency_hz,
                                 cents_from_equal(key), key.inharmonicity));
    for (const auto& pair : clips[index]) report.side_by_side(pair);
  }
  return report.html();
}

}  // namespace aliquot
