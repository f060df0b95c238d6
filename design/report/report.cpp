#include "design/report/report.h"

#include <fmt/format.h>

#include <cstdint>

namespace aliquot {
namespace {

constexpr std::string_view kStyle = R"(
:root { color-scheme: light dark; }
body { font: 15px/1.5 system-ui, sans-serif; max-width: 920px; margin: 2em auto; padding: 0 1em; }
h1, h2, p, figcaption { overflow-wrap: anywhere; }
svg { width: 100%; margin: 1em 0; font-size: 13px; fill: currentColor; }
table { border-collapse: collapse; margin: .5em 0 1.5em; font-variant-numeric: tabular-nums; }
th, td { padding: 2px 12px; border-bottom: 1px solid #8884; text-align: right; }
th:first-child, td:first-child { text-align: left; }
summary { font-weight: bold; cursor: pointer; }
.pair { display: flex; gap: 12px; margin-bottom: 1.2em; }
figure { flex: 1; margin: 0; min-width: 0; }
img, audio { display: block; width: 100%; }
)";

constexpr std::size_t kMostOpenRows = 25;

std::string base64(std::string_view bytes) {
  constexpr std::string_view kDigits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text;
  for (std::size_t at = 0; at < bytes.size(); at += 3) {
    const std::string_view group = bytes.substr(at, 3);
    std::uint32_t bits = 0;
    for (std::size_t i = 0; i < 3; ++i)
      bits = bits << 8 | (i < group.size() ? static_cast<unsigned char>(group[i]) : 0);
    for (std::size_t i = 0; i < 4; ++i) text += i <= group.size() ? kDigits[bits >> (18 - 6 * i) & 63] : '=';
  }
  return text;
}

std::string element(std::string_view tag, std::string_view text) {
  return fmt::format("<{0}>{1}</{0}>", tag, escape_html(text));
}

std::string table_row(std::string_view tag, const TextRow& cells) {
  std::string row = "<tr>";
  for (const std::string& cell : cells) row += element(tag, cell);
  return row + "</tr>\n";
}

}  // namespace

Report::Report(std::string_view title)
    : html_(fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<head><meta charset="utf-8"><meta name="viewport" content="width=device-width">{}<style>{}</style></head>
<body>
{}
)",
                        element("title", title), kStyle, element("h1", title))) {}

void Report::heading(std::string_view text) { html_ += element("h2", text) + '\n'; }
void Report::paragraph(std::string_view text) { html_ += element("p", text) + '\n'; }
void Report::plot(const Plot& plot) { html_ += to_svg(plot) + '\n'; }

void Report::table(std::string_view title, const TextRow& header, std::span<const TextRow> rows) {
  html_ += fmt::format("<details{}>{}<table>\n", rows.size() <= kMostOpenRows ? " open" : "",
                       element("summary", title));
  if (!header.empty()) html_ += table_row("th", header);
  for (const TextRow& row : rows) html_ += table_row("td", row);
  html_ += "</table></details>\n";
}

void Report::side_by_side(std::span<const Clip> clips) {
  html_ += R"(<div class="pair">)";
  for (const Clip& clip : clips) {
    html_ += fmt::format(R"(<figure>{}<img alt="Spectrogram" loading="lazy" src="data:image/png;base64,{}">)"
                         R"(<audio controls preload="none" src="data:audio/ogg;base64,{}"></audio></figure>)",
                         element("figcaption", clip.caption), base64(clip.png), base64(clip.ogg));
  }
  html_ += "</div>\n";
}

}  // namespace aliquot
