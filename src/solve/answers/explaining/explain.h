// Explains a model. Chains of bounds and the LP's proof name suspects cheaply, and deletion does
// the rest. Only a solve's verdict makes a set the conflict.
#pragma once

#include "solve/answers/explaining/explanation.h"

// False after an error. In any case the explanation can be freed.
bool explain_model(Inquiry *inquiry, const Model *model, Explanation *explanation);
