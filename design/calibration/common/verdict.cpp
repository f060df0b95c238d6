#include "design/calibration/common/verdict.h"

#include <fmt/format.h>

namespace aliquot {
namespace {

// A smaller difference is within what the choice of material alone makes.
constexpr double kLeastTellingDb = 0.25;
constexpr double kMuchCloserShare = 0.6, kCloserShare = 0.85;

const char* comparison(const Verdict::Score& score) {
  if (score.error_db > score.base_error_db + kLeastTellingDb) return "further from your instrument than";
  if (score.error_db > score.base_error_db - kLeastTellingDb) return "no closer to your instrument than";
  if (score.error_db < kMuchCloserShare * score.base_error_db) return "much closer to your instrument than";
  if (score.error_db < kCloserShare * score.base_error_db) return "closer to your instrument than";
  return "a little closer to your instrument than";
}

}  // namespace

std::string summarise(const std::vector<Verdict::Score>& scores) {
  if (scores.empty())
    return "Too little was recorded to keep any aside, so it is not known how close the result is.";
  std::string text;
  for (const Verdict::Score& score : scores) {
    text += fmt::format("{}On {}, it is {} the preset it started from: {:.1f} dB off, against {:.1f}.",
                        text.empty() ? "" : " ", score.material, comparison(score), score.error_db,
                        score.base_error_db);
  }
  return text;
}

}  // namespace aliquot
