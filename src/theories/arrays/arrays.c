#include "theories/arrays/arrays.h"

#include "theories/arrays/relays.h"
#include "theories/functions/functions.h"

typedef struct {
    Web web;
    Relays relays;
    bool relaying;
    Tally *read_over_write, *extensionality, *relayed;
} Arrays;

static void *create(coppice_engine *engine, void *data) {
    (void)data;
    Arrays *arrays = NEW(Arrays);
    arrays->web.graph = functions_egraph(engine);
    // The LP has no columns for variables of a theory's own.
    arrays->relaying = engine->options->array_relays > 0 && !model_has_objective(engine->model);
    arrays->read_over_write = stats_tally(engine->stats, "read over write");
    arrays->extensionality = stats_tally(engine->stats, "extensionality");
    arrays->relayed = stats_tally(engine->stats, "array relays");
    return arrays;
}

static void destroy(void *state) {
    Arrays *arrays = state;
    web_free(&arrays->web);
    relays_free(&arrays->relays);
    free(arrays);
}

// Two reads of one index, with no write to it on the path between them, give the same element.
static void draft_read_over_write(Arrays *arrays, Fault fault) {
    Web *web = &arrays->web;
    const Read *near = path_to_read(web, fault.vertex, fault.key, NONE);
    const Read *far =
        near ? path_to_read(web, web_vertex(web, near->array), fault.key, near->value) : NULL;
    if (!far) {
        coppice_fail(web->graph->engine, "the model's arrays are not closed");
        return;
    }
    path_draft_read(web, near->array, near->index, far);
    draft_then_equal(&web->drafts, near->element, far->element);
    if (arrays->relaying)
        relays_count(&arrays->relays, web, near->index);
}

static bool judge(void *state, coppice_engine *engine) {
    Arrays *arrays = state;
    Web *web = &arrays->web;
    double start = clock_seconds();
    if (!web_build(web))
        return false;
    for (int i = 0; i < web->faults.size && !web_sated(web); i++)
        draft_read_over_write(arrays, web->faults.at[i]);
    int faults = web->drafts.drafts.size;
    tally_record(arrays->read_over_write, start, faults);

    start = clock_seconds();
    draft_extensionality(web);
    tally_record(arrays->extensionality, start, web->drafts.drafts.size - faults);
    if (!web->drafts.drafts.size)
        return !coppice_spend(engine, 0); // a judgement that was cut short accepts nothing

    start = clock_seconds();
    tally_record(arrays->relayed, start, relays_make(&arrays->relays, web));
    drafts_learn(&web->drafts, engine);
    return false;
}

const coppice_theory arrays_theory = {
    .abi = COPPICE_THEORY_ABI,
    .name = "arrays",
    .create = create,
    .destroy = destroy,
    .judge = judge,
};
