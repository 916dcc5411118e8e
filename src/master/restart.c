// Restarts. Once the incumbent and the tree have fixed many integers for good, the model that is
// left presolves further, and a new tree can begin with all that the old one has shown about
// branching.
//
// The master decides, since workers whose dual reductions differed could each lose the optimum to
// the other's nodes. It asks the next worker for its groundwork, calls all leases in, restricts the
// job, and starts again with P at the root. A and the proved bound stay.
#include "master/components.h"
#include "master/hierarchy.h"

enum { MOST_RESTARTS = 12, DONE_PER_OPEN = 20, LEAST_PEAK = 100 };
#define DRAINED_SHARE 0.8 // of the peak

// A restart pays for the root again. So the fewer integers are fixed, the more times the root's
// work the tree must have had, and the less of the root's gap it may have closed.
static const struct {
    double fixed, roots, closed;
} occasions[] = {{0.5, 1, 0.6}, {0.15, 4, 0.5}, {0.02, 12, 0.25}};

static double closed_share(Master *master, double root_bound) {
    double gap = master->threshold - root_bound;
    return gap > 0 && gap < INFINITY ? (master_open_bound(master) - root_bound) / gap : 0;
}

// Groups choose their nodes apart, so the least bound lags far behind the work that is done. Their
// progress shows in how few nodes are open.
static bool groups_are_far_on(const Master *master) {
    return is_in_tree(master) && DONE_PER_OPEN * master_supply(master).open < master->nodes;
}

// A new incumbent's pruning is no sign of the tree's progress, so the count starts again there.
static void note_peak(Master *master) {
    Restarts *restarts = &master->restarts;
    if (restarts->incumbents < master->incumbents)
        restarts->peak = 0;
    restarts->incumbents = master->incumbents;
    restarts->peak = MAX(restarts->peak, master->pool.size);
}

// The least bound lags while workers go deep. But a tree that is past its widest is over half done.
static bool is_draining(const Master *master) {
    int64_t peak = master->restarts.peak;
    return !is_in_tree(master) && peak >= LEAST_PEAK &&
           (double)(master->pool.size + master->leased_nodes) < DRAINED_SHARE * (double)peak;
}

// Each search lasts at least as long as all before it, so restarts cost a bounded share.
static bool pays(Master *master, const Report *report) {
    int workers = MAX(master->workers, 1);
    int64_t earlier = master->restarts.work_before / workers;
    int64_t spent = master->search_work / workers - earlier, tree = spent - report->root_work;
    double least = master->options->restart_seconds;
    if (least == 0)
        return report->fixed_share > 0;
    // Many workers show sooner what one would, though not in proportion.
    if (!master->solution || work_in_seconds(spent) * sqrt(workers) < least || spent < earlier ||
        groups_are_far_on(master) || is_draining(master))
        return false;
    for (int i = 0; i < COUNT_OF(occasions); i++)
        if (report->fixed_share >= occasions[i].fixed &&
            (double)tree >= occasions[i].roots * (double)report->root_work)
            return closed_share(master, report->root_bound) < occasions[i].closed;
    return false;
}

void restart_consider(Master *master, Report *report) {
    Restarts *restarts = &master->restarts;
    const Options *options = master->options;
    if (master->ending || master->doubt < INFINITY || !options->restarts ||
        !options->presolve_restarts || restarts->count == MOST_RESTARTS ||
        !job_may_restrict(master->job))
        return;
    note_peak(master);
    if (restarts->wanted && report->has_groundwork && !restarts->ready) {
        SWAP(restarts->groundwork, report->groundwork);
        restarts->ready = true;
    } else if (!restarts->wanted && !master->racing && report->root_work > 0) {
        restarts->wanted = pays(master, report);
    }
}

bool master_wants_restart(const Master *master) {
    return master->restarts.ready && master_stopped(master) &&
           strcmp(master->stop_reason, RESTART_REASON) == 0;
}

static bool fits_model(const Linear *row, const Model *model) {
    for (int k = 0; k < row->size; k++)
        if (row->terms[k].var >= model->variables.size ||
            model->variables.at[row->terms[k].var].kind == VAR_ABSTRACT)
            return false;
    return true;
}

static void sort_groundwork(const Master *master, RangeVec *ranges, LinearVec *cuts) {
    const ByteVec *bytes = &master->restarts.groundwork.lemmas;
    for (Reader in = reader_of(bytes->at, (size_t)bytes->size); reader_left(&in) > 0;) {
        Lemma lemma = get_lemma(&in);
        const Linear *row = lemma.row;
        bool usable = row && fits_model(row, master->job->reduced);
        if (usable && row->size == 1 && row->terms[0].coef == 1)
            VEC_PUSH(*ranges, (Range){row->terms[0].var, row->lower, row->upper});
        else if (usable && !master->job->reduced->orderings.size) // a cut may rest on them
            VEC_PUSH(*cuts, linear_copy(row));
        lemma_free(&lemma);
    }
}

static void translate(const Presolved *presolved, LinearVec *cuts, PseudocostVec *pseudocosts) {
    Translation translation = presolved_translation(presolved);
    int kept = 0;
    VEC_EACH (cut, *cuts) {
        Linear *restated = translate_row(&translation, *cut);
        free(*cut);
        if (restated)
            cuts->at[kept++] = restated;
    }
    cuts->size = kept;
    kept = 0;
    VEC_EACH (observed, *pseudocosts)
        if ((observed->var = translate_variable(&translation, observed->var)) != NO_VAR)
            pseudocosts->at[kept++] = *observed;
    pseudocosts->size = kept;
    translation_free(&translation);
}

// Restricts the job, and leaves in the groundwork what the new searches can use.
static bool restrict_job(Master *master, Error *error) {
    Job *job = master->setup.job;
    Findings *groundwork = &master->restarts.groundwork;
    RangeVec ranges = {0};
    LinearVec cuts = {0};
    sort_groundwork(master, &ranges, &cuts);
    VEC_EACH (observed, groundwork->pseudocosts)
        observed->var = MIN(observed->var, job->reduced->variables.size - 1);
    int first = job->stages.size;
    int64_t budget = master->search_work / MAX(master->last_workers, 1) / 2;
    bool good = job_restrict(job, &ranges, false, error) && components_settle(job, budget, error);
    for (int stage = first; good && !job->infeasible && stage < job->stages.size; stage++)
        translate(job->stages.at[stage]->presolved, &cuts, &groundwork->pseudocosts);
    VEC_CLEAR(groundwork->lemmas);
    VEC_EACH (cut, cuts)
        put_lemma(&groundwork->lemmas, &(Lemma){.row = *cut});
    linears_free(&cuts);
    VEC_FREE(ranges);
    return good;
}

bool master_restart(Master *master, int64_t number, Error *error) {
    Restarts *restarts = &master->restarts;
    double start = clock_seconds();
    int variables = master->job->reduced->variables.size;
    master->root_bound = master_bound(master);
    if (!restrict_job(master, error))
        return false;
    master_begin_again(master, number);
    master->crew = (Crew){0};
    if (!master->job->infeasible)
        exchange_publish(&master->exchange, &restarts->groundwork, NO_AUTHOR);
    findings_free(&restarts->groundwork);
    *restarts = (Restarts){.count = restarts->count + 1, .work_before = master->search_work};
    tally_record(stats_tally(&master->stats, "restarts, variables removed"), start,
                 variables - master->job->reduced->variables.size);
    return true;
}
