#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace aliquot {

/// Converts to UTF-8 from the code page that ALIQUOT_CODE_PAGE names, or else from Windows-1252.
/// Throws InputError if the named one is unknown or does not fit the bytes.
std::string from_code_page(std::string_view bytes);

/// What `text` may have meant, if it was wrongly taken for Windows-1252: its bytes as they were, and then
/// in each other common code page. Nothing in a file tells which, but a path can be tried against the disk.
std::vector<std::string> other_readings(std::string_view text);

}  // namespace aliquot
