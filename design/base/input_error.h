#pragma once

#include <stdexcept>

namespace aliquot {

/// Bad input from the user. The message names the cause, and the file, line and field where known.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace aliquot
