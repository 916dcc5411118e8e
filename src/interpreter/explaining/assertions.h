// Explains why a script's last check is unsatisfiable, by running it with fewer and fewer of its
// assertions. Unlike an unsat core, this needs no names, and takes conjunctions apart.
#pragma once

#include "formats/input.h"
#include "solve/answers/explaining/explanation.h"

// Reads the input to its end. False after an error. In any case the explanation can be freed.
bool explain_script(Inquiry *inquiry, Input *input, Explanation *explanation);
