#pragma once

#include "app/session/session.h"
#include "app/session/trash.h"

namespace aliquot {

// Renaming and deleting the user's presets. Each throws InputError, and changes nothing, if another preset
// extends this one. The session goes on playing either way.

void rename_preset(Session& session, const std::filesystem::path& file, const std::string& new_name);

/// If it is the one being played, that becomes an unsaved instrument.
TrashedFile delete_preset(Session& session, const std::filesystem::path& file,
                          const std::filesystem::path& trash = usual_trash_folder());

}  // namespace aliquot
