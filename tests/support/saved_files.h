#pragma once

#include <gtest/gtest.h>
#include <yaml-cpp/yaml.h>

#include <filesystem>
#include <map>
#include <sstream>
#include <string>

namespace aliquot::test {

/// A file that version 0.1 wrote. These are never to be saved again.
inline std::filesystem::path saved_by_0_1(const std::string& name) {
  return std::filesystem::path(ALIQUOT_SOURCE_DIR) / "tests/compatibility/saved" / name;
}

/// Adds every value by its path. A block of text is taken as a table whose first line names its columns.
inline void flatten(const YAML::Node& node, const std::string& path,
                    std::map<std::string, std::string>& values) {
  if (node.IsMap()) {
    for (const auto& field : node) flatten(field.second, path + "/" + field.first.Scalar(), values);
  } else if (node.IsSequence()) {
    for (std::size_t i = 0; i < node.size(); ++i) flatten(node[i], path + "/" + std::to_string(i), values);
  } else if (node.Scalar().find('\n') == std::string::npos || path.starts_with("/tuning")) {
    values[path] = node.Scalar();
  } else {
    std::istringstream lines(node.Scalar());
    std::string heading, line, column, cell;
    std::getline(lines, heading);
    for (int row = 0; std::getline(lines, line); ++row)
      for (std::istringstream columns(heading), cells(line); columns >> column && cells >> cell;)
        values[path + "/" + std::to_string(row) + "/" + column] = cell;
  }
}

/// Expects each value of the file to be in `yaml` too, which may have more fields and columns.
inline void expect_keeps_all_of(const std::filesystem::path& file, const std::string& yaml) {
  std::map<std::string, std::string> before, after;
  flatten(YAML::LoadFile(file), "", before);
  flatten(YAML::Load(yaml), "", after);
  before.erase("/format");
  ASSERT_FALSE(before.empty());
  for (const auto& [path, value] : before) EXPECT_EQ(after[path], value) << path;
}

}  // namespace aliquot::test
