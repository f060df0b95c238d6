#include "app/editor/calibrate/verdict_text.h"

#include <fmt/format.h>

#include <algorithm>

#include "app/calibration/calibration_report.h"
#include "app/editor/ui/widgets.h"

namespace aliquot::panel {
namespace {

/// The same as for the verdict's own summary.
constexpr double kLeastDifferenceDb = 0.25;

const char* verdict_headline(const Verdict::Score& score) {
  const double gained_db = score.base_error_db - score.error_db;
  if (gained_db > kLeastDifferenceDb) return "Closer to your instrument";
  return gained_db < -kLeastDifferenceDb ? "Further off than the preset" : "No closer than the preset";
}

void draw_distance(const char* label, double error_db, double longest_db, ImU32 tint) {
  Rect line = take_strip(14);
  draw_text({line.x, line.centre().y}, label, colour::kIvory);
  line.cut_left(130);
  draw_text({line.right(), line.centre().y}, fmt::format("{:.1f} dB off", error_db), colour::kIvory,
            Font::kBody, {1, 0.5F});
  line.cut_right(90);
  draw_bar(line.inset(0, 3), static_cast<float>(error_db / longest_db), tint);
}

}  // namespace

void draw_verdict(const Calibration& result) {
  const Verdict& verdict = result.verdict;
  heading("How close it came");
  if (verdict.scores.empty() && result.keys.empty()) {
    paragraph("Too little music to judge it by", colour::kIvory, Font::kTitle);
  } else if (verdict.scores.empty()) {
    paragraph(fmt::format("Within {:.1f} dB of your recordings", mean_error_db(result)), colour::kIvory,
              Font::kTitle);
    paragraph(fmt::format("That is on the {} that it was fitted to. Other keys are further off.",
                          describe_takes(result)));
  } else {
    paragraph(verdict_headline(verdict.scores.front()), colour::kIvory, Font::kTitle);
  }
  if (!verdict.summary.empty()) paragraph(as_sentence(verdict.summary), colour::kIvory);
  for (const Verdict::Score& score : verdict.scores) {
    paragraph(fmt::format("Judged on {}. Shorter is closer.", score.material), colour::kMuted, Font::kSmall);
    const double longest_db = std::max({score.error_db, score.base_error_db, 1.0});
    draw_distance("Calibrated", score.error_db, longest_db, colour::kBrass);
    draw_distance("Starting preset", score.base_error_db, longest_db, colour::kMuted);
  }
}

}  // namespace aliquot::panel
