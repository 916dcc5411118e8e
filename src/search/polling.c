#include "search/polling.h"

#include "search/incumbent/incumbent.h"
#include "search/sharing.h"
#include "search/state.h"
#include "search/tree/tree.h"

enum { POLL_WORK = 10000 };

bool search_holds_up_others(const Search *search) {
    return search->duty.helped && search->directive == HAND_OVER;
}

bool search_must_stop(const Search *search) {
    return search->directive == ABORT || search->engine->error.kind || search->report->unbounded;
}

bool search_poll(Search *search) {
    if (search->engine->work >= search->next_poll && search->directive != ABORT) {
        search->next_poll = search->engine->work + POLL_WORK;
        Pulse pulse = {search->engine->work, search->nodes, tree_open_count(search),
                       tree_bound(search), search->at_root};
        Directive directive = search->setup.poll(search->setup.context, &pulse);
        search->directive = MAX(search->directive, directive);
    }
    return !search_must_stop(search);
}

bool search_listen(Search *search) {
    search->next_poll = 0;
    return search_poll(search);
}

void search_catch_up(Search *search) {
    incumbent_apply_cutoff(search);
    sharing_take_imports(search);
}
