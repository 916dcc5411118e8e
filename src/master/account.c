// The heuristics' account, which the master keeps for all of its workers.
//
// It goes by the rules that one rank has (see portfolio.h), with one more. While the tree is
// stalled, more workers in it would add little, so the heuristics get as much work as the tree.
#include "master/state.h"

// A tree is stalled if it has made no headway in the latter half of its work: it has closed less
// than this share of the gap, while more than this share of its new nodes have stayed open.
#define LEAST_CLOSED 0.01
#define PILING_SHARE 0.25
#define STALLED_SHARE 1.0
#define REVIEW_GROWTH 1.1 // of the work, between two looks at the tree

static Portfolio *portfolio_of(Master *master) {
    const Model *model = master->job->reduced;
    Portfolio *portfolio = &master->crew.account.portfolio;
    if (portfolio->size == 0)
        *portfolio = portfolio_create(
            0, 1 + (int64_t)model->terms.size + model->literals.size + model->variables.size,
            master->options->heuristic_effort);
    return portfolio;
}

static Standing standing_of(Master *master) {
    const Account *account = &master->crew.account;
    double bound = fmax(master->root_bound, master->floor);
    if (master->pool.size > 0)
        bound = fmax(bound, node_pool_bound(&master->pool));
    return (Standing){.work = account->work,
                      .nodes = account->nodes,
                      .objective = master_objective(master),
                      .bound = bound,
                      .effort = master->options->heuristic_effort,
                      .least_share = account->stalled ? STALLED_SHARE : 0};
}

static bool made_headway(TreeMark before, TreeMark now, double objective) {
    double gap = isinf(objective) ? fabs(before.bound) : objective - before.bound;
    return !(now.bound - before.bound <= LEAST_CLOSED * gap) ||
           (double)(now.open - before.open) < PILING_SHARE * (double)(now.nodes - before.nodes);
}

static void review_tree(Master *master) {
    Account *account = &master->crew.account;
    if (master->racing || (double)account->work < account->next_review)
        return;
    if (account->next_review == 0)
        account->root_work = account->work;
    account->next_review = REVIEW_GROWTH * (double)account->work + 1;
    TreeMark now = {.work = account->work - account->root_work,
                    .nodes = account->nodes,
                    .open = master->pool.size + master->leased_nodes,
                    .bound = fmax(master_open_bound(master), master->floor)};
    // A tree that does not feed all workers leaves them time enough for heuristics.
    if (master->pool.size <= master->workers || now.work == 0 ||
        made_headway(account->headway, now, master_objective(master)))
        account->headway = now;
    account->stalled = now.work > 2 * account->headway.work;
}

// Time that a worker had to spare uses up what is owed, but leaves no debt.
static void charge_turns(Master *master, const Member *member, const Report *report) {
    Account *account = &master->crew.account;
    Portfolio *portfolio = portfolio_of(master);
    Standing after = standing_of(master), before = after;
    before.work -= report->work;
    before.objective = member->objective_before;
    double credit = portfolio->credit;
    portfolio_record(portfolio, -1, before, after);
    if (member->spare)
        portfolio->credit = fmax(portfolio->credit, fmin(credit, 0));
    else
        account->usual_turn += 0.3 * ((double)report->work - account->usual_turn);
    if (report->solution && report->solution->objective < before.objective)
        portfolio_warm(portfolio, before, report->solution->objective);
}

void account_observe(Master *master, const Member *member, const Report *report) {
    if (!member->duty.helped)
        return;
    review_tree(master);
    master->crew.account.work += report->work;
    master->crew.account.nodes += report->nodes;
    if (member->duty.role == ROLE_SOLUTIONS)
        charge_turns(master, member, report);
    else
        portfolio_is_due(portfolio_of(master), standing_of(master));
}

// The more is owed, the more workers take turns. So few workers have most, and learn what pays.
bool account_owes_turn(Master *master, int share) {
    double turn = fmax(master->crew.account.usual_turn, (double)pace_usual_slice(master));
    return portfolio_of(master)->credit > 2 * turn * share;
}
