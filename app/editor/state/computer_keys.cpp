#include "app/editor/state/computer_keys.h"

#include <algorithm>
#include <string_view>

namespace aliquot::panel {
namespace {

constexpr std::string_view kPlaces = "AWSEDFTGYHUJKOLP;'";
static_assert(kPlaces.size() == ComputerKeys::kSpan);

constexpr int kVelocityStep = 15;

}  // namespace

void ComputerKeys::press(int place) {
  if (place > 0x7F || releases_.contains(place)) return;
  if (place == 'Z' || place == 'X') lowest_key_ = std::clamp(lowest_key_ + (place == 'X' ? 12 : -12), 12, 96);
  if (place == 'C' || place == 'V')
    velocity_ = std::clamp(velocity_ + (place == 'V' ? 1 : -1) * kVelocityStep, 5, 125);
  if (place == ' ') {
    send_({0xB0, 64, 127});
    releases_[place] = {0xB0, 64, 0};
  }
  if (const std::size_t step = kPlaces.find(static_cast<char>(place)); step != std::string_view::npos) {
    const auto key = static_cast<std::uint8_t>(lowest_key_ + step);
    send_({0x90, key, static_cast<std::uint8_t>(velocity_)});
    releases_[place] = {0x80, key, 64};
  }
}

void ComputerKeys::release(int place) {
  if (const auto held = releases_.extract(place)) send_(held.mapped());
}

void ComputerKeys::release_all() {
  while (!releases_.empty()) release(releases_.begin()->first);
}

}  // namespace aliquot::panel
