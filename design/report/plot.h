#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace aliquot {

struct Series {
  std::string label;
  std::vector<double> x{}, y{};  ///< Points that are not finite are left out.
  bool is_dotted = false;
};

struct Axis {
  Axis(const char* text, bool logarithmic = false, double span = 0)
      : label(text), is_logarithmic(logarithmic), most_span(span) {}

  const char* label;
  bool is_logarithmic;
  double most_span;  ///< If not 0, values further than this under the largest are cut off.
};

struct Plot {
  std::string title;
  Axis x, y;
  std::vector<Series> series{};
};

/// An inline SVG element. A long line is thinned to its extremes in each pixel column.
std::string to_svg(const Plot& plot);

/// Any bytes as text that is safe in HTML content and in quoted attributes.
std::string escape_html(std::string_view text);

}  // namespace aliquot
