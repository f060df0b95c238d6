#include "app/session/saved_session.h"

#include <fmt/format.h>

#include "app/session/player_yaml.h"
#include "design/base/input_error.h"
#include "design/base/text_file.h"
#include "design/compile/live_parameters.h"

namespace aliquot {
namespace {

constexpr std::string_view kStateMark = "aliquot-state";
constexpr std::string_view kStateDivider = "\n---\n";

std::string state_checksum(std::string_view bytes) {
  std::uint64_t hash = 14695981039346656037U;  // FNV-1a.
  for (const char byte : bytes) hash = (hash ^ static_cast<unsigned char>(byte)) * 1099511628211U;
  return fmt::format("{:016x}", hash);
}

/// What follows the first line, if that vouches for it.
std::string_view checked_state_body(std::string_view text) {
  const std::size_t line_end = text.substr(0, 100).find('\n');
  const std::vector<std::string_view> words =
      split_words(text.substr(0, std::min<std::size_t>(line_end, 100)));
  const long long version =
      words.size() > 1 && words[0] == kStateMark ? parse_integer(words[1]).value_or(0) : 0;
  if (version > kStateVersion)
    throw InputError(fmt::format("it has version {} and needs a newer Aliquot; this one reads version {}",
                                 version, kStateVersion));
  if (version < 1 || line_end == std::string_view::npos) throw InputError("it is damaged, or not Aliquot's");
  const std::string_view body = text.substr(line_end + 1);
  if (words.size() != 3 || words[2] != state_checksum(body) ||
      body.find(kStateDivider) == std::string_view::npos)
    throw InputError("it is damaged or cut short");
  return body;
}

}  // namespace

// The preset keeps the live parameters that it was compiled with, and their present values stand apart, so
// that the same sound is made in the same way.
std::string to_state_text(const SavedSession& saved) {
  Preset preset = saved.draft.to_preset();
  YamlWriter writer;
  writer.text("source", saved.source);
  writer.text("title", saved.title);
  writer.flag("is_in_its_file", saved.is_in_its_file);
  write_player(writer, saved.player);
  writer.begin_map("live");
  for (const Parameter parameter : live_parameters()) {
    writer.number(info(parameter).name, saved.draft.voicing.get(parameter));
    preset.voicing.set(parameter, saved.draft.base->voicing.get(parameter));
  }
  writer.end();
  const std::string body = fmt::format("{}{}{}", writer.str(), kStateDivider, to_yaml(preset));
  return fmt::format("{} {} {}\n{}", kStateMark, kStateVersion, state_checksum(body), body);
}

SavedSession from_state_text(std::string_view text, const PresetLibrary& library) {
  try {
    const std::string_view body = checked_state_body(text);
    const std::size_t divider = body.find(kStateDivider);
    const YamlNode root = YamlNode::parse(body.substr(0, divider), "session");
    SavedSession saved{.draft = Draft(library.parse(body.substr(divider + kStateDivider.size()), "preset")),
                       .source = root["source"].text_or(""),
                       .title = root["title"].text_or(""),
                       .is_in_its_file = root["is_in_its_file"].flag_or(false),
                       .player = read_player(root)};
    for (const YamlNode& field : root["live"].fields())
      if (const auto parameter = find_parameter(field.name()))
        saved.draft.voicing.set(*parameter, field.number());
    return saved;
  } catch (const InputError& error) {
    throw InputError(fmt::format("the project's instrument was not restored, and the present one stays: {}",
                                 error.what()));
  }
}

}  // namespace aliquot
