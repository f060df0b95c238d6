#include "app/editor/views/spectrum.h"

#include <algorithm>
#include <cmath>

#include "app/editor/ui/theme.h"
#include "design/math/fft.h"
#include "engine/dsp/peak.h"

namespace aliquot::panel {
namespace {

constexpr double kSpectrumFloorDb = -100;
constexpr double kSpectrumFallDbPerS = 70;
constexpr int kSpectrumPadding = 4;
constexpr int kSpectrumPoints = 320;

}  // namespace

Spectrum::Spectrum()
    : window_(hann_window(Meters::kHistoryFrames)), spectrum_(kSpectrumPoints, {0, kSpectrumFloorDb}) {}

void Spectrum::draw(const Session& session, Rect area) {
  const Axis frequency{"Hz", 25, 16000, Axis::Scale::kLogarithmic};
  Plot plot(area, frequency, {"Spectrum, dBFS", kSpectrumFloorDb, 0});
  if (!update(session, frequency)) return;
  plot.shade_under(spectrum_, faded(colour::kBrass, 0.18F));
  plot.line(spectrum_, colour::kBrass, "", 1.2F);
}

bool Spectrum::update(const Session& session, const Axis& frequency) {
  std::vector<float> samples = session.performer().meters().history();
  std::vector<std::complex<double>> bins;
  if (session.is_running() && peak_of(samples) > 0) {
    for (std::size_t i = 0; i < samples.size(); ++i) samples[i] *= static_cast<float>(window_[i]);
    bins = real_fft(std::span<const float>(samples), kSpectrumPadding * samples.size());
  }
  const auto size = static_cast<double>(samples.size());
  const auto bin_at = [&](double point) {
    return static_cast<std::size_t>(std::lround(frequency.value_at(point / (kSpectrumPoints - 1)) *
                                                kSpectrumPadding * size / session.performer().rate_hz()));
  };
  bool is_visible = false;
  for (int i = 0; i < kSpectrumPoints; ++i) {
    double power = 1e-30;
    if (!bins.empty()) {
      for (std::size_t bin = bin_at(i - 0.5); bin <= bin_at(i + 0.5) && bin < bins.size(); ++bin) {
        power = std::max(power, std::norm(bins[bin] * 4.0 / size));
      }
    }
    const double fallen_db = spectrum_[i].y - kSpectrumFallDbPerS * ImGui::GetIO().DeltaTime;
    spectrum_[i] = {frequency.value_at(i / (kSpectrumPoints - 1.0)),
                    std::max({10 * std::log10(power), fallen_db, kSpectrumFloorDb})};
    is_visible |= spectrum_[i].y > kSpectrumFloorDb;
  }
  return is_visible;
}

}  // namespace aliquot::panel
