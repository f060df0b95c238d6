#pragma once

#include <span>
#include <string>
#include <vector>

#include "design/math/audio.h"
#include "engine/core/decibels.h"

namespace aliquot {

using Signal = std::vector<double>;

/// A measured impulse response from its onset on, in one or two channels.
struct Response {
  double rate_hz = 0;
  std::vector<Signal> channels;
  std::size_t lead_in_frames = 0;  ///< What was cut from before the onset.
  std::vector<std::string> warnings;

  std::size_t frames() const { return channels.front().size(); }
};

inline constexpr double kLongestResponseS = 30;

/// Cuts the silence from both ends and warns of clipping. Throws InputError, naming `source`, for a
/// response that is silent, not finite or too short.
Response prepare_response(const Audio& audio, const std::string& source);

/// The samples in flat tops at the sound's peak.
std::size_t count_clipped_samples(const Audio& audio);

double energy(std::span<const double> signal);

/// The frames after which what is left of the energy lies `drop_db` under the whole.
std::size_t decay_frames(std::span<const double> signal, double drop_db);

/// The channel with the most energy.
const Signal& loudest_channel(const Response& response);

}  // namespace aliquot
