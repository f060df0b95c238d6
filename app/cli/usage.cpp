#include "design/analysis/audio.h"
