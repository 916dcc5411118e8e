#include "support/testing.h"

#include <stdlib.h>

int test_rounds(int usual) {
    const char *rounds = getenv("COPPICE_ROUNDS");
    return rounds ? (int)strtol(rounds, NULL, 10) : usual;
}

int test_first_seed(void) {
    const char *given = getenv("COPPICE_SEED");
    return given ? (int)strtol(given, NULL, 10) : 0;
}
