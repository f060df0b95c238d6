#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "design/report/plot.h"

namespace aliquot {

/// A sound to see and to play.
struct Clip {
  std::string caption;
  std::string png, ogg;  ///< The bytes of the files.
};

using TextRow = std::vector<std::string>;

/// One HTML page that needs no other file and runs no script. Every argument is plain text.
class Report {
 public:
  explicit Report(std::string_view title);

  void heading(std::string_view text);
  void paragraph(std::string_view text);
  void plot(const Plot& plot);

  /// A long table starts folded.
  void table(std::string_view title, const TextRow& header, std::span<const TextRow> rows);

  void side_by_side(std::span<const Clip> clips);

  std::string html() const { return html_ + "</body>\n</html>\n"; }

 private:
  std::string html_;
};

}  // namespace aliquot
