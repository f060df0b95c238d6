#include "app/editor/ui/plot.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "app/editor/ui/text.h"
#include "design/base/key_names.h"

namespace aliquot::panel {
namespace {

constexpr float kLeftMargin = 36;
constexpr float kTopMargin = 22;
constexpr float kBottomMargin = 20;
constexpr std::size_t kMostRoundDots = 600;

std::vector<double> round_numbers(double low, double high, bool has_every_step) {
  std::vector<double> numbers;
  for (double decade = std::pow(10, std::floor(std::log10(low))); decade <= high; decade *= 10) {
    for (const double step : {1, 2, 5}) {
      const double number = step * decade;
      if (number >= low && number <= high && (step == 1 || has_every_step)) numbers.push_back(number);
    }
  }
  return numbers;
}

std::vector<double> ticks_of(const Axis& axis, double most) {
  if (!(axis.high > axis.low)) return {};
  if (axis.scale == Axis::Scale::kLogarithmic) {
    return round_numbers(axis.low, axis.high, 3 * std::log10(axis.high / axis.low) <= most + 1);
  }
  const double least_step = (axis.high - axis.low) / std::max(most, 2.0);
  const double step = axis.scale == Axis::Scale::kKeys
                          ? (least_step > 22 ? 24 : 12)
                          : round_numbers(least_step, 10 * least_step, true).front();
  std::vector<double> ticks;
  for (double index = std::ceil(axis.low / step); index * step <= axis.high; ++index)
    ticks.push_back(index * step + 0.0);
  return ticks;
}

std::string tick_text(const Axis& axis, double value) {
  if (axis.scale == Axis::Scale::kKeys) return key_name(static_cast<int>(value));
  return std::abs(value) >= 1000 ? fmt::format("{:g}k", value / 1000) : fmt::format("{:g}", value);
}

/// Keeps drawing inside an area while it lives.
struct Clip {
  explicit Clip(Rect area) { canvas.PushClipRect(area.min(), area.max(), true); }
  ~Clip() { canvas.PopClipRect(); }

  ImDrawList& canvas = *ImGui::GetWindowDrawList();
};

}  // namespace

double Axis::share_of(double value) const {
  if (scale == Scale::kLogarithmic) return std::log(std::max(value, 1e-30) / low) / std::log(high / low);
  return (value - low) / (high - low);
}

double Axis::value_at(double share) const {
  return scale == Scale::kLogarithmic ? low * std::pow(high / low, share) : std::lerp(low, high, share);
}

Plot::Plot(Rect area, Axis x, Axis y)
    : inside_(area), x_(std::move(x)), y_(std::move(y)), legend_right_(area.right()) {
  inside_.cut_left(kLeftMargin);
  inside_.cut_top(kTopMargin);
  inside_.cut_bottom(kBottomMargin);
  ImDrawList& canvas = *ImGui::GetWindowDrawList();
  canvas.AddRectFilled(inside_.min(), inside_.max(), faded(colour::kCase, 0.55F), 4);
  draw_text(area.min(), y_.label, colour::kMuted, Font::kSmall, {0, 0});
  draw_text(area.max(), x_.label, colour::kMuted, Font::kSmall, {1, 1});

  const float label_start = area.right() - text_width(x_.label, Font::kSmall) - 4;
  for (const double tick : ticks_of(x_, inside_.width / 52)) {
    const float at = std::floor(to_screen({tick, y_.low}).x);
    canvas.AddLine({at, inside_.y}, {at, inside_.bottom()}, faded(colour::kLine, 0.7F));
    const float half_width = text_width(tick_text(x_, tick), Font::kSmall) / 2;
    if (at + half_width < label_start)
      draw_text({at, area.bottom()}, tick_text(x_, tick), colour::kMuted, Font::kSmall, {0.5F, 1});
  }
  for (const double tick : ticks_of(y_, inside_.height / 26)) {
    const float at = std::floor(to_screen({x_.low, tick}).y);
    canvas.AddLine({inside_.x, at}, {inside_.right(), at}, faded(colour::kLine, 0.7F));
    draw_text({inside_.x - 7, at}, tick_text(y_, tick), colour::kMuted, Font::kSmall, {1, 0.5F});
  }
}

ImVec2 Plot::to_screen(Point point) const {
  const auto bounded = [](double share) {
    return static_cast<float>(share > -2 ? std::min(share, 3.0) : -2);
  };
  return {inside_.x + inside_.width * bounded(x_.share_of(point.x)),
          inside_.bottom() - inside_.height * bounded(y_.share_of(point.y))};
}

Point Plot::from_screen(ImVec2 position) const {
  return {x_.value_at(std::clamp((position.x - inside_.x) / inside_.width, 0.0F, 1.0F)),
          y_.value_at(std::clamp((inside_.bottom() - position.y) / inside_.height, 0.0F, 1.0F))};
}

void Plot::line(std::span<const Point> points, ImU32 colour, const std::string& name, float thickness) {
  add_to_legend(name, colour);
  const Clip clip(inside_.inset(0, -1));
  // Separate segments, because ImGui's joins spike at sharp turns.
  for (std::size_t i = 1; i < points.size(); ++i) {
    clip.canvas.AddLine(to_screen(points[i - 1]), to_screen(points[i]), colour, thickness);
  }
}

void Plot::dots(std::span<const Point> points, ImU32 colour, const std::string& name, float radius) {
  add_to_legend(name, colour);
  const Clip clip(inside_.inset(-radius, -radius));
  const bool are_many = points.size() > kMostRoundDots;
  for (const Point point : points) {
    clip.canvas.AddCircleFilled(to_screen(point), are_many ? 1.5F : radius, colour, are_many ? 4 : 12);
  }
}

void Plot::shade_under(std::span<const Point> points, ImU32 colour) {
  const Clip clip(inside_);
  const ImDrawListFlags flags = clip.canvas.Flags;
  clip.canvas.Flags &= ~ImDrawListFlags_AntiAliasedFill;  // Soft edges would show as seams.
  for (std::size_t i = 1; i < points.size(); ++i) {
    const ImVec2 from = to_screen(points[i - 1]), to = to_screen(points[i]);
    clip.canvas.AddQuadFilled(from, to, {to.x, inside_.bottom()}, {from.x, inside_.bottom()}, colour);
  }
  clip.canvas.Flags = flags;
}

void Plot::add_to_legend(const std::string& name, ImU32 colour) {
  if (name.empty()) return;
  const float y = inside_.y - kTopMargin + 7;
  draw_text({legend_right_, y}, name, colour::kMuted, Font::kSmall, {1, 0.5F});
  ImGui::PushFont(font(Font::kSmall));
  legend_right_ -= ImGui::CalcTextSize(name.c_str()).x + 9;
  ImGui::PopFont();
  ImGui::GetWindowDrawList()->AddCircleFilled({legend_right_, y}, 3.5F, colour);
  legend_right_ -= 16;
}

}  // namespace aliquot::panel
