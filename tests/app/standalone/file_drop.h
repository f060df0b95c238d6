#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace aliquot::test {

/// Drops files on an X window as a file manager does, by the XDND protocol. False if it does not take them.
bool drop_files(const std::string& display_name, unsigned long window,
                const std::vector<std::filesystem::path>& files);

/// As 0xRRGGBB, or -1 if it cannot be read.
long screen_pixel(const std::string& display_name, int x, int y);

}  // namespace aliquot::test
