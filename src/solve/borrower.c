#include "solve/borrower.h"

static bool is_out_of_service(const Team *team, int rank) {
    return cluster_has_given_up(team->cluster, rank) ||
           master_has_lost(team->master, rank - team->span.first);
}

// The highest sub-master above the rank that still serves, or else the rank alone.
static Span way_to(const Team *team, int rank) {
    Span span = team->span;
    do
        span = layout_child_above(span, (int)team->options->fan_out, rank);
    while (span.count > 1 && is_out_of_service(team, span.first));
    return span;
}

// Returns the sub-master that is to have the worker, or 0.
static int place(Borrower *borrower, Team *team, int worker) {
    if (team->span.first == 0 && borrower->loaded < team->options->fan_out / 2)
        return 0;
    Span way = way_to(team, team->span.first + worker);
    if (way.count == 1)
        return 0;
    Tenancy *submaster = &borrower->tenancies.at[way.first - team->span.first];
    if (!submaster->appointed)
        team_enlist(team, way);
    submaster->appointed = true;
    return way.first;
}

static void change_own(Borrower *borrower, Team *team, int worker, Loan before, Loan loan) {
    borrower->loaded += (before == LOAN_NONE) - (loan == LOAN_NONE);
    borrower->tenancies.at[worker].own = true;
    if (before == LOAN_NONE)
        master_enlist(team->master, worker, packet_share(team->job));
    else if (loan == LOAN_ACTIVE)
        master_join(team->master, worker, false);
    else if (loan == LOAN_RESTING)
        master_leave(team->master, worker, ABORT);
    else
        master_dismiss(team->master, worker);
}

// A rank stays with its sub-master, since a new master's word could overtake the old one's.
static void follow(Borrower *borrower, Team *team, int worker) {
    const Loans *loans = team->cluster->loans;
    Tenancy *tenancy = &borrower->tenancies.at[worker];
    Loan before = tenancy->loan, loan = loans->by_rank[team->span.first + worker];
    if (loan == before || (loan == LOAN_RESTING && before == LOAN_NONE))
        return;
    tenancy->loan = loan;
    if (before == LOAN_NONE && !tenancy->submaster)
        tenancy->submaster = place(borrower, team, worker);
    if (tenancy->submaster)
        loans->pass_on(loans->context, tenancy->submaster, team->span.first + worker, loan);
    else
        change_own(borrower, team, worker, before, loan);
}

static void reclaim(Borrower *borrower, const Team *team, int lost) {
    if (!borrower->tenancies.at[lost - team->span.first].appointed)
        return;
    team->cluster->loans->disown(team->cluster->loans->context, lost);
    VEC_EACH (tenancy, borrower->tenancies)
        if (tenancy->submaster == lost) {
            *tenancy = (Tenancy){0};
            borrower->changes = -1;
        }
}

void borrower_follow(Borrower *borrower, Team *team) {
    if (!team->job)
        return;
    VEC_RESIZE(borrower->tenancies, team->span.count);
    for (int rank; (rank = team_next_lost(team)) >= 0;)
        reclaim(borrower, team, rank);
    if (borrower->changes == team->cluster->loans->changes)
        return;
    borrower->changes = team->cluster->loans->changes;
    for (int worker = 1; worker < team->span.count && !master_ending(team->master); worker++)
        follow(borrower, team, worker);
}

void borrower_describe(const Borrower *borrower, RankVec *ranks) {
    for (int rank = 1; rank < borrower->tenancies.size; rank++)
        if (borrower->tenancies.at[rank].own && !borrower->tenancies.at[rank].submaster)
            ranks->at[rank].master = 0;
}

void borrower_free(Borrower *borrower) {
    VEC_FREE(borrower->tenancies);
    *borrower = (Borrower){0};
}
