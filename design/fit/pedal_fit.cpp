#include "design/fit/pedal_fit.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "design/base/input_error.h"
#include "design/fit/body_design.h"
#include "design/fit/pedal_bands.h"
#include "design/fit/time_fit.h"
#include "design/math/bands.h"
#include "design/math/fft.h"
#include "design/math/resample.h"
#include "engine/core/decibels.h"
#include "engine/dsp/random.h"

namespace aliquot {
namespace {

// A mode is dropped under this share of its band's energy, or this gain.
constexpr double kLeastShare = 1e-4, kLeastGain = 1e-3;

constexpr int kCrowdedOctaves = 3, kMostCrowdModes = 48;
constexpr double kLateFromS = 1.2;

// Such partials belong to long strings, which have dampers. A key takes a whole pack of them.
constexpr int kFirstCrowdKey = 36;

using BandModes = std::vector<std::vector<PedalMode>>;

std::size_t to_frames(double seconds, double rate_hz) { return static_cast<std::size_t>(seconds * rate_hz); }

/// The dampers-down response with the other's rate, channels, length, start and level.
Response align(const Response& up, const Response& down, PedalFit& fit) {
  Response aligned{.rate_hz = up.rate_hz, .channels = {}, .warnings = {}};
  for (std::size_t side = 0; side < up.channels.size(); ++side) {
    const Signal& channel = down.channels[std::min(side, down.channels.size() - 1)];
    const auto converted =
        resample(std::vector<float>(channel.begin(), channel.end()), down.rate_hz, up.rate_hz);
    aligned.channels.emplace_back(converted.begin(), converted.end()).resize(up.frames());
  }
  // The strings need time to answer, so the first 20 ms of both knocks are nearly the board alone.
  const auto frames = static_cast<long>(std::min(up.frames(), to_frames(0.02, up.rate_hz)));
  double best_match = 0;
  long best_delay = 0;
  for (long delay = -frames / 4; delay <= frames / 4; ++delay) {
    double product = 0, up_energy = 0, down_energy = 1e-100;
    for (std::size_t side = 0; side < up.channels.size(); ++side) {
      for (long n = 0; n < frames; ++n) {
        const bool is_inside = n >= delay && n - delay < static_cast<long>(up.frames());
        const double sample = is_inside ? aligned.channels[side][n - delay] : 0;
        product += up.channels[side][n] * sample;
        up_energy += up.channels[side][n] * up.channels[side][n];
        down_energy += sample * sample;
      }
    }
    if (const double match = product * product / down_energy; match > best_match) {
      best_match = match;
      best_delay = delay;
      fit.gain = std::copysign(std::sqrt(up_energy / down_energy), product);
    }
  }
  for (Signal& channel : aligned.channels) {
    channel.erase(channel.begin(), channel.begin() + std::max(0L, -best_delay));
    channel.insert(channel.begin(), std::max(0L, best_delay), 0.0);
    channel.resize(up.frames());
    for (double& sample : channel) sample *= fit.gain;
  }
  fit.delay_s = (static_cast<double>(up.lead_in_frames) + static_cast<double>(best_delay)) / up.rate_hz -
                static_cast<double>(down.lead_in_frames) / down.rate_hz;
  return aligned;
}

void drop_repeats(std::vector<PedalMode>& modes, std::span<const PedalMode> band_below) {
  std::erase_if(modes, [band_below](const PedalMode& mode) {
    return std::ranges::any_of(band_below, [&mode](const PedalMode& other) {
      return kTwoPi * std::abs(mode.frequency_hz - other.frequency_hz) <
             0.5 * std::min(mode.decay_rate, other.decay_rate);
    });
  });
}

/// Fits every band's gains, then keeps the `most_modes` that matter most within their bands.
void fit_and_prune(std::span<PedalBand> bands, BandModes& modes, std::size_t most_modes) {
  std::vector<std::vector<double>> shares;
  std::vector<double> ranking;
  for (std::size_t band = 0; band < bands.size(); ++band) {
    std::vector<PedalMode> neighbours;
    for (std::size_t other = 0; other < bands.size(); ++other) {
      if (other != band) neighbours.insert(neighbours.end(), modes[other].begin(), modes[other].end());
    }
    shares.push_back(bands[band].fit_gains(modes[band], neighbours));
    ranking.insert(ranking.end(), shares.back().begin(), shares.back().end());
  }
  std::ranges::sort(ranking, std::greater());
  const double least_share = std::max(kLeastShare, ranking.size() > most_modes ? ranking[most_modes] : 0);
  for (std::size_t band = 0; band < bands.size(); ++band) {
    std::vector<PedalMode> kept;
    for (std::size_t k = 0; k < modes[band].size(); ++k) {
      if (shares[band][k] > least_share && std::abs(modes[band][k].gain) > kLeastGain)
        kept.push_back(modes[band][k]);
    }
    modes[band] = std::move(kept);
  }
}

std::vector<BandDecay> late_decays(std::vector<Signal> channels, double rate_hz) {
  for (Signal& channel : channels)
    channel.erase(channel.begin(), channel.begin() + std::lround(kLateFromS * rate_hz));
  return tail_decays(channels, rate_hz);
}

/// In the top octaves hundreds of weak partials ring on, too close together for poles to be found. Where the
/// fit lacks their late ring, `size` modes stand for them, with its level and decay time.
void add_crowds(const Response& up, int size, PedalFit& fit) {
  constexpr double kLowestCrowdedHz = 1900, kLeastShortfallDb = 2;
  const double late_s = static_cast<double>(up.frames()) / up.rate_hz - kLateFromS - kTailStartS;
  if (size == 0 || late_s < 1) return;
  const auto late_of = [&up](const PedalFit& played) {
    const Audio audio = play_pedal_fit(played, up.frames());
    std::vector<Signal> channels;
    for (std::size_t side = 0; side < up.channels.size(); ++side)
      channels.emplace_back(audio.channels[side].begin(), audio.channels[side].end());
    return late_decays(channels, up.rate_hz);
  };
  const std::vector<BandDecay> wanted = late_decays(up.channels, up.rate_hz), fitted = late_of(fit);
  Random random(1);
  for (std::size_t octave = 0; octave < wanted.size(); ++octave) {
    const BandDecay& band = wanted[octave];
    // Hiss does not decay, and reads as a decay several times as long as the recording.
    if (band.frequency_hz < kLowestCrowdedHz || band.t60_s > 2 * late_s ||
        band.level_db < fitted[octave].level_db + kLeastShortfallDb)
      continue;
    PedalFit crowd{.pedal = {}, .board = fit.board};
    for (int i = 0; i < size; ++i) {
      crowd.pedal.modes.push_back(
          {.frequency_hz = band.frequency_hz * std::exp2((i + 0.5 + random.bipolar() / 2) / size - 0.5),
           .decay_rate = kDecayRateTimesT60 / band.t60_s,
           .gain = std::polar(1.0, kPi * random.bipolar()),
           .key = kFirstCrowdKey + 7 * (i / kLanes) + static_cast<int>(octave)});
    }
    const double gain = std::sqrt((power_of(band.level_db) - power_of(fitted[octave].level_db)) /
                                  power_of(late_of(crowd)[octave].level_db));
    for (PedalMode mode : crowd.pedal.modes) {
      mode.gain *= gain;
      fit.pedal.modes.push_back(mode);
    }
  }
}

/// One pair of knocks cannot measure the matrix. Coupling is made to fall along the bridge, with a mean of 1
/// in each row so that an even blow gives back the measurement.
RegionGains default_region_gains() {
  constexpr double kReachRegions = 4;
  RegionGains gains{};
  for (int row = 0; row < kBridgeRegions; ++row) {
    for (int column = 0; column < kBridgeRegions; ++column)
      gains[row][column] = std::exp(-std::abs(row - column) / kReachRegions);
    const double mean = std::reduce(gains[row].begin(), gains[row].end()) / kBridgeRegions;
    for (double& gain : gains[row]) gain /= mean;
  }
  return gains;
}

}  // namespace

int owning_key(double frequency_hz) {
  constexpr double kSemitonesPerPartial = 0.03;
  int best_key = kLowestPianoKey;
  double least_cost = HUGE_VAL;
  for (int partial = 1; partial <= 12; ++partial) {
    const double pitch = 69 + 12 * std::log2(frequency_hz / partial / 440);
    const int key =
        std::clamp(static_cast<int>(std::lround(pitch)), kLowestPianoKey, kLowestPianoKey + kPianoKeys - 1);
    if (const double cost = std::abs(pitch - key) + kSemitonesPerPartial * partial; cost < least_cost) {
      least_cost = cost;
      best_key = key;
    }
  }
  return best_key;
}

PedalFit fit_pedal(const Response& up, const Response& down, const PedalFitOptions& options) {
  if (up.frames() < to_frames(2 * kTailStartS, up.rate_hz)) {
    throw InputError("the dampers-up response is too short: record at least a second of its ringing");
  }
  PedalFit fit;
  Response board = align(up, down, fit);
  std::vector<Signal> target = up.channels;
  for (std::size_t side = 0; side < target.size(); ++side) {
    std::ranges::transform(target[side], board.channels[side], target[side].begin(), std::minus());
    board.channels[side].resize(std::min(up.frames(), to_frames(3, up.rate_hz)));
  }
  fit.board =
      design_body(board, {.sections = options.board_sections, .placement = PolePlacement::kDualWarped});
  const std::vector<Signal> played_board = impulse_response(fit.board, up.frames(), target.size());

  const int crowd_size = std::min(kMostCrowdModes, options.most_modes / 16);
  std::vector<PedalBand> bands;
  BandModes modes;
  for (int number = 1; number <= kPedalBands && PedalBand::centre_hz(number) < 0.45 * up.rate_hz; ++number) {
    std::vector<PedalMode> found = bands.emplace_back(number, target, played_board, up.rate_hz).find_poles();
    if (!modes.empty()) drop_repeats(found, modes.back());
    modes.push_back(std::move(found));
    if (options.progress) options.progress(0.7 * number / kPedalBands);
  }
  for (const double done : {0.85, 1.0}) {  // The second pass refits what the first one kept.
    fit_and_prune(bands, modes, options.most_modes - kCrowdedOctaves * crowd_size);
    if (options.progress) options.progress(done);
  }

  for (std::size_t band = 0; band < bands.size(); ++band) {
    bands[band].match_envelope(modes[band]);
    fit.pedal.modes.insert(fit.pedal.modes.end(), modes[band].begin(), modes[band].end());
  }
  if (fit.pedal.modes.empty())
    throw InputError("no string rings in the dampers-up response that is not in the dampers-down one");
  for (PedalMode& mode : fit.pedal.modes) mode.key = owning_key(mode.frequency_hz);
  add_crowds(up, crowd_size, fit);
  std::ranges::sort(fit.pedal.modes, {}, &PedalMode::frequency_hz);
  fit.pedal.region_gains = default_region_gains();
  return fit;
}

Audio play_pedal_fit(const PedalFit& fit, std::size_t frames, std::size_t start_frame) {
  const double rate_hz = fit.board.rate_hz;
  ParallelFilterModel strings{.resonances = {}, .fir = {{{1}, {1}}}};
  for (const PedalMode& mode : fit.pedal.modes) {
    strings.resonances.push_back(
        to_resonance({mode.frequency_hz, mode.decay_rate, mode.gain, mode.gain}, rate_hz));
  }
  return play_through(compile_body(fit.board, nullptr, {}, rate_hz),
                      play_impulse(strings, rate_hz, frames, start_frame));
}

std::vector<BandDecay> tail_decays(std::span<const Signal> channels, double rate_hz) {
  const std::size_t frames = channels[0].size(), size = fft_size_for(frames + to_frames(0.5, rate_hz));
  const std::size_t start = to_frames(kTailStartS, rate_hz);
  std::vector<std::vector<Complex>> spectra;
  for (const Signal& channel : channels) spectra.push_back(real_fft(channel, size));
  std::vector<BandDecay> decays;
  for (double centre_hz = 62.5; centre_hz < std::min(9000.0, rate_hz / 3); centre_hz *= 2) {
    Signal tail(frames - start);
    for (std::vector<Complex> spectrum : spectra) {
      for (std::size_t bin = 0; bin < spectrum.size(); ++bin) {
        const double octaves =
            std::log2((static_cast<double>(bin) + 1e-3) * rate_hz / static_cast<double>(size) / centre_hz);
        spectrum[bin] *= std::exp(-std::pow(octaves / 0.6, 4));
      }
      const Signal band = inverse_real_fft(spectrum);
      for (std::size_t n = 0; n < tail.size(); ++n) tail[n] = std::hypot(tail[n], band[start + n]);
    }
    decays.push_back(
        {centre_hz, 4 * static_cast<double>(decay_frames(tail, 15)) / rate_hz, power_db(energy(tail))});
  }
  return decays;
}

}  // namespace aliquot
