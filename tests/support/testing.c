#include "support/testing.h"

#include <stdlib.h>

int test_rounds(int usual) {
    const char *rounds = getenv("COPPICE_ROUNDS");
    return rounds ? (int)strtol(rounds, NULL, 10) : usual;
}
