#include "design/report/plot.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "design/base/text_file.h"

namespace aliquot {
namespace {

constexpr double kLeft = 72, kRight = 880, kTop = 34, kBottom = 294;
constexpr std::array kColours{"#8b95a1", "#d1541f", "#1f74c4", "#2b9460", "#9559c2", "#b08a00"};

/// Maps one coordinate of every series onto a stretch of pixels.
class Scale {
 public:
  Scale(const Plot& plot, const Axis& axis, std::vector<double> Series::*values, double from, double to)
      : is_logarithmic_(axis.is_logarithmic), from_(from), to_(to) {
    for (const Series& series : plot.series) {
      for (const double value : series.*values) {
        if (!std::isfinite(warp(value))) continue;
        low_ = std::min(low_, warp(value));
        high_ = std::max(high_, warp(value));
      }
    }
    if (low_ > high_) low_ = high_ = 0;
    if (axis.most_span > 0) low_ = std::max(low_, high_ - axis.most_span);
    const double margin = std::max(0.03 * (high_ - low_), 1e-4 * std::abs(high_) + 1e-30);
    low_ -= margin;
    high_ += margin;
  }

  /// NaN for a value that cannot be drawn.
  double pixel(double value) const {
    const double along = (warp(value) - low_) / (high_ - low_);
    return std::isfinite(along) ? std::lerp(from_, to_, std::clamp(along, 0.0, 1.0)) : NAN;
  }

  std::vector<double> ticks() const {
    std::vector<double> ticks;
    if (is_logarithmic_ && high_ - low_ > 0.9) {
      const double stride = std::ceil((high_ - low_) / 10);
      for (double decade = std::floor(low_); decade < high_; decade += stride) {
        for (const double digit : {1, 2, 5}) {
          const double value = digit * std::pow(10, decade);
          if (warp(value) > low_ && warp(value) < high_ && (digit == 1 || high_ - low_ < 4))
            ticks.push_back(value);
        }
      }
      return ticks;
    }
    const double low = is_logarithmic_ ? std::pow(10, low_) : low_,
                 high = is_logarithmic_ ? std::pow(10, high_) : high_;
    const double power = std::pow(10, std::floor(std::log10((high - low) / 4))), steps = (high - low) / power;
    const double step = power * (steps > 20 ? 5 : steps > 8 ? 2 : 1);
    for (double index = std::ceil(low / step); index * step < high; ++index)
      ticks.push_back(index * step + 0.0);
    return ticks;
  }

 private:
  double warp(double value) const { return is_logarithmic_ ? std::log10(value) : value; }

  bool is_logarithmic_;
  double from_, to_, low_ = HUGE_VAL, high_ = -HUGE_VAL;
};

std::string trace(const Series& series, const Scale& across, const Scale& up) {
  std::vector<std::pair<double, double>> points;
  for (std::size_t i = 0; i < std::min(series.x.size(), series.y.size()); ++i) {
    const double x = across.pixel(series.x[i]), y = up.pixel(series.y[i]);
    if (std::isfinite(x + y)) points.emplace_back(x, y);
  }
  std::string path;
  for (auto first = points.begin(); first != points.end();) {
    if (series.is_dotted) {
      path += fmt::format("M{:.1f} {:.1f}h0", first->first, first->second);
      ++first;
      continue;
    }
    const auto end = std::find_if(
        first, points.end(), [&](const auto& point) { return std::abs(point.first - first->first) >= 1; });
    const auto [least, most] =
        std::minmax_element(first, end, [](const auto& a, const auto& b) { return a.second < b.second; });
    for (const auto point : {std::min(least, most), std::max(least, most)}) {
      path += fmt::format("{}{:.1f} {:.1f}", path.empty() ? 'M' : 'L', point->first, point->second);
      if (least == most) break;
    }
    first = end;
  }
  return path;
}

std::string label(double x, double y, std::string_view attributes, std::string_view text) {
  return fmt::format(R"(<text x="{:.0f}" y="{:.0f}" {}>{}</text>)", x, y, attributes, escape_html(text));
}

}  // namespace

std::string escape_html(std::string_view text) {
  std::string escaped;
  for (const char c : decode_text(text)) {
    if (std::string_view("<>&\"'").find(c) != std::string_view::npos) {
      escaped += c == '<' ? "&lt;" : c == '>' ? "&gt;" : c == '&' ? "&amp;" : c == '"' ? "&quot;" : "&#39;";
    } else {
      escaped += static_cast<unsigned char>(c) < ' ' ? ' ' : c;
    }
  }
  return escaped;
}

std::string to_svg(const Plot& plot) {
  const Scale across(plot, plot.x, &Series::x, kLeft, kRight), up(plot, plot.y, &Series::y, kBottom, kTop);
  std::string svg =
      fmt::format(R"(<svg viewBox="0 0 900 340" role="img" aria-label="{}">)", escape_html(plot.title));
  std::string grid;
  for (const double tick : across.ticks()) {
    grid += fmt::format("M{:.0f} {}V{}", across.pixel(tick), kTop, kBottom);
    svg += label(across.pixel(tick), kBottom + 17, R"(text-anchor="middle")", fmt::format("{:g}", tick));
  }
  for (const double tick : up.ticks()) {
    grid += fmt::format("M{} {:.0f}H{}", kLeft, up.pixel(tick), kRight);
    svg += label(kLeft - 6, up.pixel(tick) + 4, R"(text-anchor="end")", fmt::format("{:g}", tick));
  }
  svg += fmt::format(R"(<path d="{}" stroke="#8884"/>)", grid);
  svg += label(kLeft, 20, R"(font-weight="bold")", plot.title);
  svg += label((kLeft + kRight) / 2, kBottom + 38, R"(text-anchor="middle")", plot.x.label);
  svg += label(-(kTop + kBottom) / 2, 14, R"-(text-anchor="middle" transform="rotate(-90)")-", plot.y.label);

  std::string legend;
  for (std::size_t i = 0; i < plot.series.size(); ++i) {
    const Series& series = plot.series[i];
    const char* colour = kColours[i % kColours.size()];
    const double width = !series.is_dotted ? 1.3 : series.x.size() > 400 ? 3 : 6;
    svg += fmt::format(
        R"(<path d="{}" fill="none" stroke="{}" stroke-width="{}" stroke-linecap="round" stroke-linejoin="round"/>)",
        trace(series, across, up), colour, width);
    legend += fmt::format(R"(<tspan dx="14" fill="{}">{}</tspan>)", colour, escape_html(series.label));
  }
  return svg + fmt::format(R"(<text x="{}" y="20" text-anchor="end">{}</text></svg>)", kRight, legend);
}

}  // namespace aliquot
