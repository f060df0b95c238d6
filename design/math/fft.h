#pragma once

#include <complex>
#include <span>
#include <vector>

// Forward transforms are unscaled and inverse ones divide by the size. Any thread may call these.

namespace aliquot {

/// The least quick transform size (a multiple of 4 with no factor over 5) that holds `samples`.
std::size_t fft_size_for(std::size_t samples);

/// Bins 0 to size / 2 of `signal`, cut or padded with zeros to an even `size`.
std::vector<std::complex<double>> real_fft(std::span<const double> signal, std::size_t size);
std::vector<std::complex<double>> real_fft(std::span<const float> signal, std::size_t size);

/// The 2 * (bins - 1) samples that have this half spectrum.
std::vector<double> inverse_real_fft(std::span<const std::complex<double>> spectrum);

std::vector<std::complex<double>> fft(std::span<const std::complex<double>> signal);
std::vector<std::complex<double>> inverse_fft(std::span<const std::complex<double>> spectrum);

/// The whole linear convolution.
std::vector<double> convolve(std::span<const double> a, std::span<const double> b);

/// The minimum-phase half spectrum with these magnitudes, by the folded cepstrum.
std::vector<std::complex<double>> minimum_phase_spectrum(std::span<const double> magnitudes);

/// A Hann window sampled at the middles of `size` equal steps.
std::vector<double> hann_window(std::size_t size);

}  // namespace aliquot
