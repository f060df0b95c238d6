#include "design/io/input_error.h"
