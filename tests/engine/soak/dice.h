#pragma once

#include <iterator>
#include <random>

namespace aliquot::test {

/// Random choices that are the same with every standard library.
class Dice {
 public:
  explicit Dice(unsigned seed) : random_(seed) {}

  int below(int limit) { return static_cast<int>(random_() % limit); }
  bool one_in(int count) { return below(count) == 0; }

  /// From 0 to `last`, and at one of the ends half of the time.
  int up_to(int last) { return one_in(2) ? last * below(2) : below(last + 1); }

  template <typename Range>
  auto pick(const Range& choices) {
    return choices[below(static_cast<int>(std::size(choices)))];
  }

 private:
  std::mt19937 random_;
};

}  // namespace aliquot::test
