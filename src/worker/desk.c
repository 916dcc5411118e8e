// One lease, from its arrival to its report.
#include "worker/desk.h"

#include "base/peak.h"
#include "search/groundwork.h"
#include "wire/footing_encoding.h"

#define ROOT_PULSE_SECONDS 0.2
#define PULSES_PER_TIMEOUT 8
#define ACCOUNT_SECONDS 5.0

// The work for which a node may keep others waiting; the least between two footings of one stage.
enum { HAND_OVER_PATIENCE = 500000, FOOTING_WORK = 1000000 };

static void send(const Desk *desk, Packet *packet) {
    desk->link->send(desk->link->context, packet);
}

static void advance(Desk *desk, int64_t work) {
    desk->link->clock->charge(desk->link->clock, work - desk->work);
    desk->work = work;
}

static void pass_on_incumbent(Desk *desk) {
    if (!desk->offered)
        return;
    search_offer(desk->search, desk->offered);
    solution_free(desk->offered);
    desk->offered = NULL;
}

static void plan_pulse(Desk *desk, double now) {
    desk->next_pulse =
        now + fmin(ROOT_PULSE_SECONDS, desk->job.options->worker_timeout / PULSES_PER_TIMEOUT);
}

static void send_pulse(Desk *desk, const Pulse *pulse) {
    double bound = pulse->at_root ? pulse->bound : -INFINITY;
    // The bound holds below the search's own best solution, which may not have arrived yet.
    if (desk->report.solution)
        bound = fmin(bound, desk->report.solution->objective);
    Packet *packet = message_create(MESSAGE_PULSE, desk->job.number);
    put_uint(&packet->bytes, (uint64_t)desk->lease.number);
    put_real(&packet->bytes, bound);
    send(desk, packet);
}

static bool is_worn_out(const Desk *desk) {
    return desk->work - desk->work_before_lease >= desk->lease.work_limit;
}

// A node can take long, in its LP, strong branching or a heuristic. An abort loses no node, so it
// is the way out when the worker has been asked for nodes, and has some besides that one.
static bool keeps_others_waiting(Desk *desk, const Pulse *pulse) {
    if (desk->directive != HAND_OVER || pulse->open + desk->unbegun < 2)
        return false;
    if (desk->work_when_asked < 0)
        desk->work_when_asked = desk->work;
    return desk->work - desk->work_when_asked > HAND_OVER_PATIENCE;
}

static Directive on_poll(void *context, const Pulse *pulse) {
    Desk *desk = context;
    advance(desk, pulse->work);
    double start = desk_now(desk);
    if (start >= desk->next_pulse) {
        plan_pulse(desk, start);
        send_pulse(desk, pulse);
    }
    desk->link->listen(desk->link->context);
    desk->communicating += desk_now(desk) - start;
    if (desk->search)
        pass_on_incumbent(desk);

    const Lease *lease = &desk->lease;
    if (pulse->nodes - desk->nodes_before_lease >= lease->node_limit || is_worn_out(desk) ||
        keeps_others_waiting(desk, pulse))
        return ABORT;
    if (desk->work - desk->work_before_node < lease->grain)
        return desk->directive;
    return MAX(desk->directive, lease->split ? HAND_OVER : WRAP_UP);
}

static void on_found(void *context, const Solution *solution) {
    Desk *desk = context;
    solution_free(desk->report.solution);
    desk->report.solution = solution_copy(solution);
    double start = desk_now(desk);
    send(desk, message_solution(MESSAGE_FOUND, desk->job.number, solution));
    desk->communicating += desk_now(desk) - start;
}

static Options own_options(const Desk *desk) {
    Options options = *desk->job.options;
    options.seed = (options.seed + 7919LL * desk->lease.seed_offset) % (INT32_MAX + 1LL);
    if (desk->tries_lp)
        options_set(&options, "lead", "lp", &(Error){0});
    return options;
}

static void prepare_search(Desk *desk) {
    if (desk->search && desk->tries_lp == desk->lease.tries_lp)
        return;
    desk->tries_lp = desk->lease.tries_lp;
    Options options = own_options(desk);
    if (desk->search) {
        search_retune(desk->search, &options);
        return;
    }
    SearchSetup setup = {.poll = on_poll,
                         .found = on_found,
                         .context = desk,
                         .theories = desk->job.theories,
                         .theory_count = desk->job.theory_count,
                         .trace = desk->job.trace,
                         .known = desk->job.known,
                         .sharing = desk->lease.sharing,
                         .seat = (int)desk->lease.seed_offset};
    desk->census.variables = desk->job.model->variables.size;
    desk->next_account = desk_now(desk) + ACCOUNT_SECONDS;
    desk->search = search_create(desk->job.model, &options, &setup);
}

static void import_findings(Desk *desk) {
    const Findings *findings = &desk->lease.findings;
    Reader in = reader_of(findings->lemmas.at, (size_t)findings->lemmas.size);
    while (reader_left(&in) > 0) {
        Lemma lemma = get_lemma(&in);
        search_import(desk->search, &lemma);
        lemma_free(&lemma);
    }
    VEC_EACH (observation, findings->pseudocosts)
        census_admit(&desk->census, observation);
    if (findings->pseudocosts.size > 0)
        search_import_pseudocosts(desk->search, &findings->pseudocosts);
}

static void import_footing(Desk *desk) {
    const ByteVec *bytes = &desk->lease.footing;
    if (bytes->size == 0)
        return;
    Reader in = reader_of(bytes->at, (size_t)bytes->size);
    Footing footing = get_footing(&in);
    if (reader_expect_end(&in))
        search_import_footing(desk->search, &footing);
    else
        fail_by_damage(&desk->failure);
    footing_free(&footing);
    desk->footing_work = desk->work;
}

// Adopting costs each helper an LP, so within a stage the footings come at growing intervals.
static bool has_news_of_root(const Desk *desk, FootingStage stage) {
    const Lease *lease = &desk->lease;
    if (lease->duty.role == ROLE_FIRST_LP && stage != FOOTING_SOLVED)
        return false;
    return stage > lease->footing_stage ||
           (lease->duty.role == ROLE_ROOT && stage == lease->footing_stage &&
            desk->work > 2 * desk->footing_work + FOOTING_WORK);
}

static void export_footing(Desk *desk) {
    Footing footing = {0};
    if (desk->lease.wants_footing && has_news_of_root(desk, search_footing_stage(desk->search)) &&
        search_export_footing(desk->search, &footing)) {
        desk->report.footing_stage = footing.stage;
        put_footing(&desk->report.footing, &footing);
        desk->footing_work = desk->work;
    }
    footing_free(&footing);
}

static int compare_differences(const void *a, const void *b) {
    const Difference *first = a, *second = b;
    if (first->x != second->x)
        return ORDER(first->x, second->x);
    if (first->y != second->y)
        return ORDER(first->y, second->y);
    return first->relation != second->relation ? ORDER(first->relation, second->relation)
                                               : ORDER(first->k, second->k);
}

static void export_findings(Desk *desk, const SearchReport *result) {
    Findings *findings = &desk->report.findings;
    VEC_EACH (lemma, result->lemmas) {
        int size = findings->lemmas.size;
        if (size >= desk->lease.lemma_quota)
            break;
        VEC_SORT(lemma->clause, compare_differences); // so that the master knows a repeat
        put_lemma(&findings->lemmas, lemma);
        if (findings->lemmas.size > desk->lease.lemma_quota)
            findings->lemmas.size = size;
    }
    VEC_EACH (observation, result->pseudocosts)
        if (census_admit(&desk->census, observation))
            VEC_PUSH(findings->pseudocosts, *observation);
}

// Of the conflicts that say more than "this node is closed", the report carries the shortest.
static void note_refutation(Report *report, SearchReport *result, int depth) {
    if (result->has_refuted && result->open.size == 0 && result->refuted.size < depth &&
        (!report->has_refuted || result->refuted.size < report->refuted.size)) {
        report->has_refuted = true;
        SWAP(report->refuted, result->refuted);
    }
}

static int compare_depths(const void *a, const void *b) {
    return ORDER((*(Node *const *)a)->differences.size, (*(Node *const *)b)->differences.size);
}

// Searches below the node, and pushes what stays open. Returns how many nodes that is.
static int search_node(Desk *desk, Node *node, NodeVec *open) {
    Report *report = &desk->report;
    SearchReport result = {0};
    int depth = node->differences.size;
    pass_on_incumbent(desk);
    desk->work_before_node = desk->work;
    search_run(desk->search, node, &result);
    advance(desk, result.work);
    desk->nodes += result.nodes;
    report->foreign_lemmas_used += result.foreign_lemmas_used;
    report->unbounded |= result.unbounded;
    report->root_work = result.root_work;
    report->posture = search_posture(desk->search);
    report->root_bound = MAX(report->root_bound, result.root_bound);
    report->pruned_bound = MIN(report->pruned_bound, result.pruned_bound);
    if (result.abandoned_why && result.abandoned_bound < report->abandoned_bound) {
        report->abandoned_bound = result.abandoned_bound;
        snprintf(report->abandoned_why, sizeof report->abandoned_why, "%s", result.abandoned_why);
    }
    if (result.error.kind != ERROR_NONE)
        desk->failure = result.error;
    note_refutation(report, &result, depth);
    export_findings(desk, &result);
    int count = result.open.size;
    if (desk->lease.dive)
        VEC_SORT(result.open, compare_depths);
    VEC_APPEND(*open, result.open.at, count);
    VEC_CLEAR(result.open);
    search_report_free(&result);
    return count;
}

static bool must_stop(const Desk *desk) {
    return desk->directive == ABORT || desk->failure.kind != ERROR_NONE || desk->report.unbounded ||
           desk->nodes - desk->nodes_before_lease >= desk->lease.node_limit || is_worn_out(desk);
}

static bool may_go_on(const Desk *desk) {
    return !must_stop(desk) && desk->directive == GO_ON && !desk->lease.split &&
           !desk->report.posture.exhausted &&
           desk->work - desk->work_before_lease < desk->lease.slice;
}

// A node that comes back unsplit is a copy of the root, or from a conflict-led search. Either is
// best left to go on.
static void search_below(Desk *desk, Node *node) {
    NodeVec open = {0};
    for (;;) {
        int depth = node->differences.size, count = search_node(desk, node, &open);
        if (open.size <= 0 || !may_go_on(desk))
            break;
        bool unsplit = count == 1 && VEC_LAST(open)->differences.size <= depth;
        if (!unsplit && !desk->lease.dive)
            break;
        node = VEC_POP(open);
    }
    VEC_EACH (child, open)
        VEC_PUSH(desk->report.open, node_pack(*child, &desk->scratch));
    nodes_free(&open);
}

static void export_groundwork(Desk *desk) {
    Report *report = &desk->report;
    report->fixed_share = report->root_work > 0 ? groundwork_fixed_share(desk->search) : 0;
    report->has_groundwork = desk->lease.wants_groundwork && report->root_work > 0;
    if (!report->has_groundwork)
        return;
    LemmaVec rows = {0};
    groundwork_collect(desk->search, &rows, &report->groundwork.pseudocosts);
    VEC_EACH (lemma, rows)
        put_lemma(&report->groundwork.lemmas, lemma);
    lemmas_free(&rows);
}

static void search_lease(Desk *desk) {
    MemoryGuard guard;
    memory_guard_enter(&guard);
    if (setjmp(guard.landing)) {
        error_set(&desk->failure, ERROR_SYSTEM, "a worker is out of memory");
        desk->search = NULL; // in no state to be destroyed
        return;
    }
    prepare_search(desk);
    pass_on_incumbent(desk);
    search_assign(desk->search, desk->lease.duty);
    import_findings(desk);
    import_footing(desk);
    const PackedVec *nodes = &desk->lease.nodes;
    for (int i = 0; i < nodes->size && (i == 0 || may_go_on(desk)); i++) {
        desk->unbegun = nodes->size - ++desk->report.begun;
        search_below(desk, node_unpack(nodes->at[i]));
    }
    export_groundwork(desk);
    export_footing(desk);
    memory_guard_leave(&guard);
}

void desk_work(Desk *desk) {
    double start = desk_now(desk);
    Report *report = &desk->report;
    *report = (Report){.lease = desk->lease.number,
                       .root_bound = -INFINITY,
                       .pruned_bound = INFINITY,
                       .abandoned_bound = INFINITY};
    desk->work_before_lease = desk->work;
    desk->nodes_before_lease = desk->nodes;
    desk->communicating = 0;
    desk->work_when_asked = -1;
    plan_pulse(desk, start);
    if (!must_stop(desk))
        search_lease(desk);

    double end = desk_now(desk);
    report->nodes = desk->nodes - desk->nodes_before_lease;
    report->work = desk->work - desk->work_before_lease;
    report->busy = end - start - desk->communicating;
    report->communicating = desk->communicating + desk->reporting;
    report->failure = desk->failure.kind;
    if (report->failure != ERROR_NONE)
        report->failure_message = memory_string(desk->failure.message);
    Packet *packet = message_report(desk->job.number, report);
    report_free(report);
    lease_free(&desk->lease);
    desk->has_lease = false;
    send(desk, packet);
    if (desk->search && end >= desk->next_account)
        desk_send_account(desk, false);
    desk->reporting = desk_now(desk) - end;
}

void desk_send_account(Desk *desk, bool last) {
    Stats news = {0};
    if (desk->search) {
        news = *search_stats(desk->search);
        // Tallies keep their places.
        for (int i = 0; i < desk->accounted.count; i++) {
            news.tallies[i].calls -= desk->accounted.tallies[i].calls;
            news.tallies[i].successes -= desk->accounted.tallies[i].successes;
            news.tallies[i].seconds -= desk->accounted.tallies[i].seconds;
        }
        desk->accounted = *search_stats(desk->search);
    }
    desk->next_account = desk_now(desk) + ACCOUNT_SECONDS;
    Packet *packet = message_create(MESSAGE_ACCOUNT, desk->job.number);
    put_uint(&packet->bytes, last);
    put_stats(&packet->bytes, &news);
    bool own_process = desk->job.model == &desk->model && !desk->link->clock->simulated;
    put_uint(&packet->bytes, own_process ? (uint64_t)peak_memory() : 0);
    send(desk, packet);
}
