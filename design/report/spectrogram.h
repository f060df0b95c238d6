#pragma once

#include <span>
#include <string>
#include <vector>

namespace aliquot {

/// A PNG file of the sound: time to the right, log frequency upwards from `lowest_hz` to the Nyquist
/// frequency, and 80 dB of level down from that of a sinusoid at full scale.
std::string spectrogram_png(std::span<const std::vector<float>> channels, double rate_hz, double lowest_hz);

}  // namespace aliquot
