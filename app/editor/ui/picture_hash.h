#pragma once

#include <imgui.h>

#include <functional>
#include <string_view>

namespace aliquot::panel {

/// Equal for frames that look the same, which need not be painted again.
inline std::size_t picture_hash(const ImDrawData& picture) {
  std::size_t hash = 1;
  for (int i = 0; i < picture.CmdListsCount; ++i) {
    const ImVector<ImDrawVert>& vertices = picture.CmdLists[i]->VtxBuffer;
    hash = 31 * hash + std::hash<std::string_view>()({reinterpret_cast<const char*>(vertices.Data),
                                                      vertices.size() * sizeof(ImDrawVert)});
  }
  return hash;
}

}  // namespace aliquot::panel
