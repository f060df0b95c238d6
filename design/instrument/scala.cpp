#include "design/instrument/scala.h"

#include <fmt/format.h>

#include <cmath>

#include "design/base/input_error.h"
#include "design/base/text_file.h"

namespace aliquot {
namespace {

constexpr int kMaxDegrees = 10'000;

/// Walks the lines that are not comments.
class Lines {
 public:
  Lines(std::string_view text, const std::string& source) : lines_(split(text, '\n')), source_(source) {}

  std::optional<std::string_view> next(bool may_be_blank = false) {
    while (read_ < lines_.size()) {
      const std::string_view line = trim(lines_[read_++]);
      if (!line.starts_with('!') && (may_be_blank || !line.empty())) return line;
    }
    return std::nullopt;
  }

  std::string_view require(std::string_view what) {
    if (const auto line = next()) return *line;
    fail(fmt::format("the file ends before {}", what));
  }

  int to_integer(std::string_view line, std::string_view what, int minimum, int maximum) const {
    const auto value = parse_integer(first_word(line));
    if (!value || *value < minimum || *value > maximum)
      fail(
          fmt::format("{} must be a whole number from {} to {}, not '{:.40}'", what, minimum, maximum, line));
    return static_cast<int>(*value);
  }

  int integer(std::string_view what, int minimum, int maximum) {
    return to_integer(require(what), what, minimum, maximum);
  }

  /// Anything after a value is a remark.
  static std::string_view first_word(std::string_view line) {
    return line.substr(0, line.find_first_of(" \t!"));
  }

  [[noreturn]] void fail(std::string_view problem) const {
    throw InputError(fmt::format("{}:{}: {}", source_, read_, problem));
  }

 private:
  std::vector<std::string_view> lines_;
  const std::string& source_;
  std::size_t read_ = 0;
};

/// A number with a point is in cents; anything else is a ratio.
std::optional<double> parse_pitch_cents(std::string_view line) {
  const std::string_view number = line.substr(0, line.find_first_not_of("+-.,0123456789"));
  const auto value = parse_number(number);
  if (number.find('.') != std::string_view::npos) return value;
  std::optional<double> denominator = 1;
  if (std::string_view rest = trim(line.substr(number.size())); rest.starts_with('/')) {
    rest = trim(rest.substr(1));
    denominator = parse_number(rest.substr(0, rest.find_first_not_of(".0123456789")));
  }
  if (!value || !denominator || *value <= 0 || *denominator <= 0) return std::nullopt;
  return 1200 * (std::log2(*value) - std::log2(*denominator));
}

int floor_divide(int a, int b) { return a / b - (a % b < 0); }

double degree_cents(const Scale& scale, int degree) {
  const int size = static_cast<int>(scale.cents.size()), periods = floor_divide(degree, size);
  const int step = degree - periods * size;
  return periods * scale.cents.back() + (step > 0 ? scale.cents[step - 1] : 0);
}

std::optional<double> key_cents(const Scale& scale, const Keymap& keymap, int key) {
  const int offset = key - keymap.middle_key, size = static_cast<int>(keymap.degrees.size());
  if (size == 0) return degree_cents(scale, offset);
  const int repeats = floor_divide(offset, size);
  const auto degree = keymap.degrees[offset - repeats * size];
  if (!degree) return std::nullopt;
  const double period =
      keymap.period_degree > 0 ? degree_cents(scale, keymap.period_degree) : scale.cents.back();
  return repeats * period + degree_cents(scale, *degree);
}

}  // namespace

Scale parse_scale(std::string_view text, const std::string& source) {
  Lines lines(text, source);
  lines.next(/*may_be_blank=*/true);  // The description.
  const int count = lines.integer("the number of notes", 1, kMaxDegrees);
  Scale scale;
  for (int note = 1; note <= count; ++note) {
    const std::string_view line = lines.require(fmt::format("note {} of {}", note, count));
    const auto cents = parse_pitch_cents(line);
    if (!cents)
      lines.fail(fmt::format("'{:.40}' is neither cents, such as 701.955, nor a ratio, such as 3/2", line));
    scale.cents.push_back(*cents);
  }
  return scale;
}

Keymap parse_keymap(std::string_view text, const std::string& source) {
  Lines lines(text, source);
  Keymap keymap;
  const int size = lines.integer("the size of the map", 0, kMaxDegrees);
  keymap.first_key = lines.integer("the first key", 0, kMidiKeys - 1);
  keymap.last_key = lines.integer("the last key", keymap.first_key, kMidiKeys - 1);
  keymap.middle_key = lines.integer("the middle key", -256, 255);
  keymap.reference_key = lines.integer("the reference key", -256, 255);
  keymap.reference_hz = parse_number(Lines::first_word(lines.require("the reference frequency"))).value_or(0);
  if (keymap.reference_hz <= 0) lines.fail("the reference frequency must be a positive number of Hz");
  keymap.period_degree = lines.integer("the degree of the octave", 0, kMaxDegrees);

  keymap.degrees.resize(size);  // Unmapped keys at the end may be left out.
  for (auto& degree : keymap.degrees)
    if (const auto line = lines.next(); line && to_lower(Lines::first_word(*line)) != "x")
      degree = lines.to_integer(*line, "a degree other than x", -kMaxDegrees, kMaxDegrees);
  if (!key_cents(Scale{{1200}}, keymap, keymap.reference_key))
    throw InputError(fmt::format("{}: the reference key {} is not mapped", source, keymap.reference_key));
  return keymap;
}

std::array<double, kMidiKeys> map_scale(const Scale& scale, const Keymap& keymap) {
  const double reference_cents = key_cents(scale, keymap, keymap.reference_key).value_or(0);
  std::array<double, kMidiKeys> frequency_hz{};
  for (int key = 0; key < kMidiKeys; ++key) {
    if (key < keymap.first_key || key > keymap.last_key)
      frequency_hz[key] = equal_tempered_hz(key);
    else if (const auto cents = key_cents(scale, keymap, key))
      frequency_hz[key] = keymap.reference_hz * std::exp2((*cents - reference_cents) / 1200);
  }
  return frequency_hz;
}

double equal_tempered_hz(double key) { return 440 * std::exp2((key - 69) / 12); }

}  // namespace aliquot
