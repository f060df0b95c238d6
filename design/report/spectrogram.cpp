#include "design/report/spectrogram.h"

#include <png.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>

#include "design/math/fft.h"
#include "design/math/response.h"

namespace aliquot {
namespace {

constexpr int kWidth = 200, kHeight = 120, kShades = 32;
constexpr double kRangeDb = 80;

/// From black through purple and orange to pale yellow.
std::vector<png_byte> palette() {
  constexpr std::array<std::array<double, 3>, 5> kStops{
      {{0, 0, 8}, {70, 20, 115}, {185, 55, 100}, {248, 145, 40}, {252, 250, 190}}};
  std::vector<png_byte> colours;
  for (int shade = 0; shade < kShades; ++shade) {
    const int stop = shade * 4 / kShades;
    for (int part = 0; part < 3; ++part) {
      colours.push_back(static_cast<png_byte>(
          std::lerp(kStops[stop][part], kStops[stop + 1][part], shade * 4.0 / kShades - stop)));
    }
  }
  return colours;
}

std::string encode(const std::vector<png_byte>& pixels) {
  png_image image{};
  image.version = PNG_IMAGE_VERSION;
  image.width = kWidth;
  image.height = kHeight;
  image.format = PNG_FORMAT_RGB_COLORMAP;
  image.colormap_entries = kShades;
  std::string bytes(2 * pixels.size(), '\0');
  png_alloc_size_t size = bytes.size();
  if (png_image_write_to_memory(&image, bytes.data(), &size, 0, pixels.data(), 0, palette().data()) == 0) {
    throw std::runtime_error(std::string("cannot encode a spectrogram: ") + image.message);
  }
  return bytes.substr(0, size);
}

}  // namespace

std::string spectrogram_png(std::span<const std::vector<float>> channels, double rate_hz, double lowest_hz) {
  const std::vector<double> window =
      hann_window(static_cast<std::size_t>(rate_hz * std::clamp(5 / lowest_hz, 0.04, 0.17)));
  const std::size_t size = fft_size_for(window.size());
  const auto bin_at = [&](int row) {
    const double hz = lowest_hz * std::pow(rate_hz / 2 / lowest_hz, static_cast<double>(row) / kHeight);
    return std::min(size / 2,
                    static_cast<std::size_t>(std::lround(hz / rate_hz * static_cast<double>(size))));
  };
  std::vector<png_byte> pixels(std::size_t{kWidth} * kHeight);
  std::vector<double> segment(window.size());
  for (int column = 0; column < kWidth; ++column) {
    std::vector<double> powers(size / 2 + 1);
    for (const auto& samples : channels) {
      const long start = std::ssize(samples) * column / kWidth - std::ssize(window) / 2;
      for (long n = 0; n < std::ssize(window); ++n) {
        const bool is_inside = start + n >= 0 && start + n < std::ssize(samples);
        segment[n] = is_inside ? samples[start + n] * window[n] * 4 / static_cast<double>(window.size()) : 0;
      }
      for (std::size_t bin = 0; const auto value : real_fft(segment, size))
        powers[bin++] += std::norm(value) / static_cast<double>(channels.size());
    }
    for (int row = 0; row < kHeight; ++row) {
      const double power = *std::max_element(powers.data() + bin_at(row),
                                             powers.data() + std::max(bin_at(row) + 1, bin_at(row + 1)));
      pixels[(kHeight - 1 - row) * kWidth + column] =
          static_cast<png_byte>(std::clamp(kShades * (1 + power_db(power) / kRangeDb), 0.0, kShades - 1.0));
    }
  }
  return encode(pixels);
}

}  // namespace aliquot
