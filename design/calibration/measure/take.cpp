#include "design/calibration/measure/take.h"

#include <algorithm>
#include <cmath>

#include "design/base/input_error.h"
#include "design/math/resample.h"
#include "engine/core/constants.h"
#include "engine/core/decibels.h"

namespace aliquot {
namespace {

constexpr double kLongestS = 20;
constexpr double kShortestS = 0.25;
constexpr double kRumbleBelowHz = 20;
constexpr double kOnsetUnderPeakDb = 20;
constexpr double kOnsetMarginS = 0.001;
constexpr double kLongestAttackS = 0.3;
constexpr double kEnvelopeStepS = 0.05;
constexpr double kReleaseMarginS = 0.12;  // A release is found only once the level has begun to fall.

// Editors fade out up to the last quarter of a sample, too gently to tell from decay.
constexpr double kTrustedShareOfFile = 0.78;

std::vector<double> block_powers(const Audio& audio, double block_s) {
  const auto block = std::max<std::size_t>(1, static_cast<std::size_t>(block_s * audio.rate_hz));
  std::vector<double> powers(audio.frames() / block + 1);
  for (const std::vector<float>& channel : audio.channels) {
    for (std::size_t first = 0; first < channel.size(); first += block) {
      double energy = 0;
      for (std::size_t i = first; i < std::min(first + block, channel.size()); ++i)
        energy += 1.0 * channel[i] * channel[i];
      powers[first / block] += energy / static_cast<double>(block);
    }
  }
  return powers;
}

void keep_first(Audio& audio, double seconds) {
  const std::size_t frames =
      std::min(audio.frames(), static_cast<std::size_t>(std::max(seconds, 0.0) * audio.rate_hz));
  for (std::vector<float>& channel : audio.channels) channel.resize(frames);
}

// Two one-pole high-passes.
void remove_rumble(Audio& audio) {
  const double share = kTwoPi * kRumbleBelowHz * 0.6 / audio.rate_hz;
  for (std::vector<float>& channel : audio.channels) {
    double first = 0, second = 0;
    for (float& sample : channel) {
      const double once = sample - first;
      first += share * once;
      sample = static_cast<float>(once - second);
      second += share * sample;
    }
  }
}

// A free string's decay only ever slows. It has been stopped where the level plunges for good, and
// something else has happened where it leaps back up.
double free_decay_s(const Audio& audio) {
  constexpr std::size_t kLookAhead = 6;
  constexpr double kLeapDb = 15, kPlungeDb = 11;
  std::vector<double> levels_db = block_powers(audio, kEnvelopeStepS);
  for (double& level : levels_db) level = power_db(level);
  const std::size_t peak =
      std::max_element(levels_db.begin(), levels_db.begin() + std::min<long>(std::ssize(levels_db), 8)) -
      levels_db.begin();
  for (std::size_t i = peak + 2 * kLookAhead; i < levels_db.size(); ++i) {
    if (levels_db[i] > *std::max_element(&levels_db[i - 2 * kLookAhead], &levels_db[i - 1]) + kLeapDb)
      levels_db.resize(i - 1);
  }
  for (std::size_t i = levels_db.size() - 1; i > 0; --i)
    levels_db[i - 1] = std::max(levels_db[i - 1], levels_db[i]);
  for (std::size_t i = peak + kLookAhead; i + kLookAhead < levels_db.size(); ++i) {
    const double usual_db = (levels_db[peak] - levels_db[i]) * kLookAhead / static_cast<double>(i - peak);
    if (levels_db[i] - levels_db[i + kLookAhead] > kPlungeDb + 1.5 * usual_db)
      return kEnvelopeStepS * static_cast<double>(i);
  }
  return kEnvelopeStepS * static_cast<double>(levels_db.size());
}

bool make_stereo(Audio& audio) {
  if (audio.channels.size() == 1) audio.channels.push_back(audio.channels[0]);
  audio.channels.resize(2);
  std::vector<float>&left = audio.channels[0], &right = audio.channels[1];
  double left_energy = 0, right_energy = 0, product = 0;
  for (std::size_t i = 0; i < left.size(); ++i) {
    left_energy += 1.0 * left[i] * left[i];
    right_energy += 1.0 * right[i] * right[i];
    product += 1.0 * left[i] * right[i];
  }
  if (!std::isfinite(left_energy + right_energy)) throw InputError("it holds samples that are not numbers");
  if (left_energy + right_energy == 0) throw InputError("it is silent");
  // One microphone on one input of a stereo recorder leaves the other channel all but empty.
  const bool one_sided = std::min(left_energy, right_energy) < 1e-3 * std::max(left_energy, right_energy);
  if (!one_sided && product * product < 0.9999 * left_energy * right_energy) return false;
  if (right_energy > left_energy) left = right;
  for (float& sample : left) sample *= std::numbers::sqrt2_v<float> / 2;
  right = left;
  return true;
}

}  // namespace

double Take::hiss_density(double frequency_hz, double half_width_hz) const {
  constexpr double kMeanOverMedian = 1.3;
  return kMeanOverMedian * late.median_between(frequency_hz - half_width_hz, frequency_hz + half_width_hz);
}

double cut_to_onset(Audio& audio) {
  // The loudest stretch belongs to the note, whatever clicks come before or after it.
  constexpr double kStretchS = 0.2, kFineS = 0.0005;
  const std::vector<double> coarse = block_powers(audio, kStretchS);
  const double loudest = *std::ranges::max_element(coarse);
  const auto loud = std::ranges::find_if(coarse, [&](double power) { return power >= loudest / 4; });
  const double loud_s = kStretchS * static_cast<double>(loud - coarse.begin());

  std::vector<double> fine = block_powers(audio, kFineS);
  for (std::size_t i = 0; i + 1 < fine.size(); ++i) fine[i] = (fine[i] + fine[i + 1]) / 2;
  const double step_s = std::floor(kFineS * audio.rate_hz) / audio.rate_hz;
  const auto at = [&](double seconds) {
    return fine.begin() + std::clamp(std::lround(seconds / step_s), 0L, std::ssize(fine));
  };
  const auto first = std::min(at(loud_s - kLongestAttackS), fine.end() - 1),
             last = at(loud_s + 2 * kStretchS);
  const double threshold = *std::max_element(first, last) * power_of(-kOnsetUnderPeakDb);
  const auto crossing = std::find_if(first, last, [&](double power) { return power >= threshold; });
  const double onset_s = std::max(0.0, step_s * static_cast<double>(crossing - fine.begin()) - kOnsetMarginS);
  for (std::vector<float>& channel : audio.channels) {
    channel.erase(channel.begin(),
                  channel.begin() + std::min(std::lround(onset_s * audio.rate_hz), std::ssize(channel)));
  }
  return onset_s;
}

double loudness_db(const Audio& audio) { return power_db(block_powers(audio, 0.5).front()); }

Take prepare_take(Audio audio, double velocity, Ending ending) {
  if (audio.frames() == 0) throw InputError("it is empty");
  Take take;
  take.velocity = velocity;
  for (const std::vector<float>& channel : audio.channels) {
    for (const float sample : channel) take.peak_db = std::max<double>(take.peak_db, std::abs(sample));
  }
  take.peak_db = amplitude_db(take.peak_db);
  take.is_mono = make_stereo(audio);
  remove_rumble(audio);
  take.onset_s = cut_to_onset(audio);
  keep_first(audio, kLongestS / kTrustedShareOfFile);
  if (ending == Ending::kFreeDecayOnly)
    keep_first(audio, std::min({kTrustedShareOfFile * audio.seconds(), free_decay_s(audio)}));
  if (ending == Ending::kUnfaded)
    keep_first(audio, std::min({audio.seconds() - kReleaseMarginS, kLongestS, free_decay_s(audio)}));
  if (audio.seconds() < kShortestS) throw InputError("the note rings for less than a quarter of a second");
  // Transforms of whole seconds are quick at these two rates.
  if (audio.rate_hz != 44100 && audio.rate_hz != 48000) audio = resample(audio, 48000);
  const double late_s = std::min(2.0, 0.4 * audio.seconds());
  take.late = power_density(audio, audio.seconds() - late_s, late_s, late_s);
  take.audio = std::move(audio);
  return take;
}

}  // namespace aliquot
