// Variables that the library adds by itself.
#pragma once

#include "library/handle.h"

// Without bounds or a cost, and with an invented name.
Var variables_append_real(Content *content);
