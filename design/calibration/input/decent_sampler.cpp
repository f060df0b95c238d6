#include "design/calibration/input/decent_sampler.h"

#include <fmt/format.h>

#include <algorithm>
#include <pugixml.hpp>
#include <set>

#include "design/base/input_error.h"
#include "design/base/key_names.h"
#include "design/base/mapped_path.h"
#include "design/base/text_file.h"

namespace aliquot {
namespace {

std::string place_in(const std::filesystem::path& file, std::string_view text, std::ptrdiff_t offset) {
  return fmt::format("{}:{}", file.string(),
                     1 + std::ranges::count(text.substr(0, std::max<std::ptrdiff_t>(offset, 0)), '\n'));
}

/// A <sample>, which inherits the attributes of the groups around it.
struct DecentSample {
  pugi::xml_node node;
  const std::filesystem::path& file;
  std::string_view source;

  std::string_view text(const char* name) const {
    for (pugi::xml_node scope = node; !scope.empty(); scope = scope.parent()) {
      if (const pugi::xml_attribute found = scope.attribute(name)) return trim(found.value());
    }
    return {};
  }

  [[noreturn]] void fail(const char* name, std::string_view problem) const {
    throw InputError(fmt::format("{}: {}=\"{}\" {}", place_in(file, source, node.offset_debug()), name,
                                 text(name), problem));
  }

  double number(const char* name, double usual, double least, double most) const {
    if (text(name).empty()) return usual;
    const auto value = parse_number(text(name));
    if (!value || *value < least || *value > most)
      fail(name, fmt::format("must be a number from {:.0f} to {:.0f}", least, most));
    return *value;
  }
};

/// Every controller is taken to be at 0.
void name_controllers(const DecentSample& sample, ListedFile& listed) {
  for (const pugi::xml_node scope : {sample.node, sample.node.parent()}) {
    for (const pugi::xml_attribute attribute : scope.attributes()) {
      const std::string_view name = attribute.name();
      if (!name.starts_with("loCC") || sample.number(attribute.name(), 0, -1, 128) <= 0) continue;
      listed.is_switched_off = true;
      listed.hints.is_pedalled |= name == "loCC64";
      listed.variant = fmt::format("cc{}={}", name.substr(4), sample.text(attribute.name()));
    }
  }
}

}  // namespace

std::vector<ListedFile> list_from_decent_sampler(const std::filesystem::path& file, std::string_view text) {
  pugi::xml_document document;
  if (const auto parsed =
          document.load_buffer(text.data(), text.size(), pugi::parse_default, pugi::encoding_utf8);
      !parsed) {
    throw InputError(fmt::format("{}: its XML is faulty: {}", place_in(file, text, parsed.offset),
                                 to_lower(parsed.description())));
  }
  const pugi::xml_node groups = document.child("DecentSampler").child("groups");
  if (groups.empty()) throw InputError(file.string() + " has no <groups> inside <DecentSampler>");
  std::vector<ListedFile> files;
  std::set<std::pair<std::string_view, std::size_t>> seen;
  for (const pugi::xml_node group : groups.children("group")) {
    for (const pugi::xml_node node : group.children("sample")) {
      const DecentSample sample{.node = node, .file = file, .source = text};
      const std::string trigger = to_lower(sample.text("trigger"));
      const auto first_frame = static_cast<std::size_t>(sample.number("start", 0, 0, 0x1p32));
      if (sample.text("path").empty() || trigger == "release" || trigger == "legato" ||
          !sample.text("onLoCC64").empty() || !seen.emplace(sample.text("path"), first_frame).second)
        continue;
      if (files.size() == kMostListedFiles)
        throw InputError(fmt::format("{} lists over {} samples", file.string(), kMostListedFiles));
      ListedFile& listed =
          files.emplace_back(list_by_name(resolve_mapped_path(file.parent_path(), sample.text("path"))));
      listed.is_mapped = true;
      listed.hints.noise.reset();
      listed.first_frame = first_frame;
      listed.end_frame = static_cast<std::size_t>(std::max(0.0, sample.number("end", 0, -1, 0x1p32)));
      if (!sample.text("rootNote").empty()) {
        const auto key = parse_key(sample.text("rootNote"));
        if (!key) sample.fail("rootNote", "is not a key");
        listed.hints.keys = {*key};
      }
      set_velocity_range(listed, sample.number("loVel", 0, 0, 128), sample.number("hiVel", 127, 0, 128));
      // Tags name microphones and ways of playing; a group's own name is as often that of a layer.
      listed.variant = sample.text("tags");
      if (to_lower(sample.text("enabled")) == "false") {
        listed.is_switched_off = true;
        if (listed.variant.empty()) listed.variant = group.attribute("name").as_string("disabled");
      }
      name_controllers(sample, listed);
    }
  }
  return files;
}

}  // namespace aliquot
