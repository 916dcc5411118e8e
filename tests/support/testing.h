// cmocka, with the headers that it needs before it.
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

// How many cases a seeded property test runs: COPPICE_ROUNDS if that is set, else `usual`.
int test_rounds(int usual);
// The seed of its first case: COPPICE_SEED if that is set, else 0.
int test_first_seed(void);
