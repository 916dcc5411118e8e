#include "support/bare_search.h"

#include "core/analyze.h"
#include "core/order.h"
#include "support/testing.h"

bool next_candidate(Engine *engine, Arithmetic *arithmetic, int *steps_left) {
    while (!engine->refuted) {
        assert_true((*steps_left)-- > 0);
        if (!engine_propagate(engine)) {
            engine_analyze(engine, INT32_MAX);
            continue;
        }
        Lit lit = order_next(engine);
        if (lit != NO_LIT) {
            engine_decide(engine, arithmetic_phase(arithmetic, lit));
            continue;
        }
        ArithmeticVerdict verdict = arithmetic_complete(arithmetic);
        assert_int_not_equal(verdict, ARITHMETIC_UNKNOWN);
        if (verdict == ARITHMETIC_CANDIDATE)
            return true;
    }
    return false;
}
