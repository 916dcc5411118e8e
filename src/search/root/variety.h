// What makes the conflict-led searches of several workers differ, beyond their seeds. The first
// worker searches as it would alone.
#pragma once

#include "search/contract.h"

// Before the first conflict.
void variety_apply(Search *search);
