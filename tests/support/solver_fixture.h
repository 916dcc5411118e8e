// For tests of the public library that each get a new solver, as cmocka's `state`.
#pragma once

#include "support/testing.h"

#include "coppice/coppice.h"

#include <string.h>

#define SOLVER ((coppice_solver *)*state)

#define assert_ok(call)                                                                            \
    do {                                                                                           \
        if ((call) != COPPICE_OK)                                                                  \
            fail_msg("%s", coppice_message(SOLVER));                                               \
    } while (0)

#define assert_refused(call, words)                                                                \
    do {                                                                                           \
        assert_int_equal(call, COPPICE_ERROR_USAGE);                                               \
        if (!strstr(coppice_message(SOLVER), words))                                               \
            fail_msg("%s", coppice_message(SOLVER));                                               \
    } while (0)

static inline int create(void **state) {
    *state = coppice_create();
    return *state == NULL;
}

static inline int destroy(void **state) {
    coppice_destroy(SOLVER);
    return 0;
}
