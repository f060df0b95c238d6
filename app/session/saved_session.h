#pragma once

#include <string>
#include <string_view>

#include "app/session/player_settings.h"
#include "app/session/preset_editor.h"
#include "design/preset/preset_library.h"

namespace aliquot {

inline constexpr int kStateVersion = 1;
inline constexpr std::size_t kMaxStateBytes = std::size_t{16} << 20;

/// What a host's project holds of a session.
struct SavedSession {
  Draft draft;
  std::string source, title;
  bool is_in_its_file = false;
  PlayerSettings player;

  bool operator==(const SavedSession&) const = default;
};

/// A line with the version and a checksum, the session's YAML, `---`, and the whole preset. It refers to no
/// file for its sound.
std::string to_state_text(const SavedSession& saved);

/// Throws InputError for a damaged or newer state.
SavedSession from_state_text(std::string_view text, const PresetLibrary& library);

}  // namespace aliquot
