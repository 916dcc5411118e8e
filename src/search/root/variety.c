#include "search/root/variety.h"

#include "core/order.h"
#include "search/state.h"

typedef enum { ALL_FALSE, ALL_TRUE, AT_RANDOM, PHASE_KINDS } FirstPhases;

static void set_phases(Engine *engine, FirstPhases phases) {
    for (Var var = 0; phases != ALL_FALSE && var < engine->var_count; var++)
        if (engine->vars[var].boolean)
            order_prefer(engine,
                         lit_of(var, phases == ALL_TRUE || random_below(&engine->random, 2)));
    engine->work += engine->var_count / 2;
}

void variety_apply(Search *search) {
    int seat = search->setup.seat;
    if (seat == 0 || !search->options.varied_racers)
        return;
    set_phases(search->engine, seat % PHASE_KINDS);
}
