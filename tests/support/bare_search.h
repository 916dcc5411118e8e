// The plainest search there is: the engine and the exact arithmetic, with nothing around them.
#pragma once

#include "theories/arithmetic/arithmetic.h"

// Goes on until the engine has a candidate, or is refuted. It fails the test if that takes more
// steps than are left.
bool next_candidate(Engine *engine, Arithmetic *arithmetic, int *steps_left);
