#include "design/calibration/input/listing.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "design/base/input_error.h"
#include "design/base/key_names.h"
#include "design/base/mapped_path.h"
#include "design/base/text_file.h"

namespace aliquot {
namespace {

namespace fs = std::filesystem;

int whole_number(const Table& table, std::size_t row, std::size_t column, int least, int most) {
  const double value = table.number(row, column);
  if (value < least || value > most || value != std::floor(value)) {
    table.fail(row, column, fmt::format("must be a whole number from {} to {}", least, most));
  }
  return static_cast<int>(value);
}

}  // namespace

ListedFile list_by_name(const fs::path& path) { return {path, read_name(path.stem().string())}; }

void set_velocity_range(ListedFile& file, double low, double high) {
  // Hardly anyone plays under 20, so a softest layer was not recorded for that.
  if (low > 1 || high < 127) file.hints.velocity = std::clamp((std::max(low, 20.0) + high) / 2, 1.0, 127.0);
}

std::vector<ListedFile> list_from_table(const Table& table, const fs::path& folder) {
  if (table.size() > kMostListedFiles)
    throw InputError(fmt::format("{} lists over {} files", table.source(), kMostListedFiles));
  const std::size_t name = table.require(kFileColumn);
  const auto key = table.find({"key", "midi_key", "midi", "midi_note", "note", "pitch"});
  const auto velocity = table.find({"velocity", "vel", "dynamic"}), string = table.find({"string"}),
             fret = table.find({"fret"});
  std::vector<ListedFile> files;
  for (std::size_t row = 0; row < table.size(); ++row) {
    const auto has = [&](std::optional<std::size_t> column) {
      return column && !table.text(row, *column).empty();
    };
    if (!has(name)) continue;
    ListedFile file = list_by_name(resolve_mapped_path(folder, table.text(row, name)));
    if (table.is_remark(row) && !is_there(file.path)) continue;
    file.is_mapped = has(key);
    file.hints.noise.reset();
    if (has(key)) {
      const auto named = parse_key(table.text(row, *key));
      file.hints.keys = {named ? *named : whole_number(table, row, *key, 0, 127)};
    }
    if (has(velocity)) {
      const auto dynamic = parse_dynamic(table.text(row, *velocity));
      file.hints.velocity = dynamic ? *dynamic : table.number(row, *velocity);
      if (*file.hints.velocity < 1 || *file.hints.velocity > 127)
        table.fail(row, *velocity, "must lie between 1 and 127");
    }
    if (has(string)) file.hints.string = whole_number(table, row, *string, 1, 6);
    if (has(fret)) file.hints.fret = whole_number(table, row, *fret, 0, 36);
    files.push_back(std::move(file));
  }
  return files;
}

}  // namespace aliquot
