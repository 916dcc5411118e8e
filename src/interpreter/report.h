// The script's result, which is of its last check. Listing the constants at each check would cost
// as much as there are of them, so each is listed only as it is about to go.
#pragma once

#include "interpreter/solve.h"

// Makes a check's main finding the script's result. Its model, if any, is or becomes the script's.
void report_finding(Script *script, const Finding *finding, bool maximize);
// Must come before the functions from this one on are forgotten.
void report_keep_constants(Script *script, int first);
// Completes the result. Must come before the model or the signature goes.
void report_complete(Script *script);
