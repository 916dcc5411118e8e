// What each worker does when it gets no nodes, and when it does that although there are nodes.
//
// One worker, the chief, solves the root in steps, and passes on footings as it goes. The others
// help: with the first LP, with cuts, with trials, and above all with heuristics. Once the footing
// is final, all adopt it and take nodes. From then on a worker looks for solutions when the
// heuristics' account owes them work, or when it has long had no node. In the second case it is
// spare: it counts as starving, and is called back as soon as there is a node for it.
//
// Where conflicts lead there is no root to share. All race, and then all but a few split the tree.
//
// Without roles, which includes deterministic runs, every worker solves the whole root and keeps
// its own account, and the first to split the root gives the tree its top.
#include "master/state.h"

enum {
    HELPERS_PER_DIVER = 4,  // one in so many sees a new LP through its heuristics before all else
    HELPERS_PER_CUTTER = 8, // and one in so many cuts
    SHARE_OF_CUTTER = 2,
    TURNS_PER_NODE = 8, // in work
    // A master that is also the chief can be deaf for long, so heuristics at the root go on until
    // they are told of a new footing.
    SLICES_AT_ROOT = 200,
    RACERS_PER_LP = 4,
    PATIENT_SLICES = 2, // for which a worker waits for a node before it turns to heuristics
};

static bool has_roles(const Master *master) {
    const Options *options = master->options;
    return options->roles && !options->deterministic && !options->trace && master->workers > 1;
}

static bool serves(const Member *member) {
    return member->joined && !member->lost;
}

static Member *chief_of(const Master *master) {
    Member *chief = &master->members.at[master->crew.chief];
    return serves(chief) && chief->place > 0 && !chief->by_conflicts ? chief : NULL;
}

// From 0; the chief comes last.
static int share_of(const Master *master, const Member *member) {
    const Crew *crew = &master->crew;
    int first = master->members.at[crew->chief].place + 1;
    return (member->place - first + crew->places) % crew->places;
}

static Duty duty_in(const Master *master, const Member *member, Role role) {
    if (!has_roles(master) || role == ROLE_RACE)
        return (Duty){.role = role};
    return (Duty){role, true, share_of(master, member), master->workers - 1};
}

Duty roles_tree_duty(const Master *master, const Member *member) {
    return duty_in(master, member, ROLE_TREE);
}

// Changes with whatever may give the heuristics something new to try.
static int64_t news_count(const Master *master) {
    return 1 + master->incumbents + master->exchange.footings;
}

static bool may_look_for_solutions(const Master *master, const Member *member) {
    return master->options->heuristics && master->options->heuristic_effort > 0 &&
           member->exhausted_at != news_count(master);
}

// Spare workers.

static void strike_spare(Master *master, int worker) {
    Crew *crew = &master->crew;
    for (int i = crew->spare_count - 1; i >= 0; i--) {
        const Member *member = &master->members.at[crew->spare[i]];
        if (crew->spare[i] == worker || !serves(member))
            crew->spare[i] = crew->spare[--crew->spare_count];
    }
}

int roles_spare_workers(const Master *master) {
    int count = 0;
    for (int i = 0; i < master->crew.spare_count; i++)
        count += serves(&master->members.at[master->crew.spare[i]]);
    return count;
}

void roles_recall(Master *master, int64_t count) {
    const Crew *crew = &master->crew;
    for (int i = 0; i < crew->spare_count; i++)
        count -= serves(&master->members.at[crew->spare[i]]) &&
                 master->members.at[crew->spare[i]].directive == ABORT;
    for (int i = crew->spare_count - 1; i >= 0 && count > 0; i--) {
        const Member *member = &master->members.at[crew->spare[i]];
        count -= serves(member) && member->directive != ABORT;
        lease_direct(master, crew->spare[i], ABORT);
    }
}

// Granting.

static bool grant(Master *master, int worker, Role role) {
    Member *member = &master->members.at[worker];
    Lease lease = {.duty = duty_in(master, member, role), .slice = pace_slice(master, member)};
    if (lease.duty.helped && (role == ROLE_ROOT || role == ROLE_FIRST_LP))
        lease.slice = 0; // all wait for the next footing
    if (role == ROLE_SOLUTIONS && master->exchange.footing_stage < FOOTING_FINAL && !member->warm)
        lease.slice *= SLICES_AT_ROOT;
    if (role == ROLE_TRIALS)
        member->tried_footing = master->exchange.footings;
    member->objective_before = master_objective(master);
    lease_grant_root(master, worker, &lease);
    return true;
}

static bool grant_spare(Master *master, int worker, Role role) {
    Crew *crew = &master->crew;
    strike_spare(master, worker);
    if (crew->spare_count == MOST_SPARE)
        return false;
    crew->spare[crew->spare_count++] = worker;
    master->members.at[worker].spare = true;
    return grant(master, worker, role);
}

static int64_t race_left(const Master *master) {
    return (int64_t)fmax(master->options->race_seconds / WORK_SECONDS - master->race_work, 0);
}

// A tree that is there already needs at least one worker.
static bool stays_in_race(const Master *master, const Member *member) {
    int64_t racers = master->options->racers;
    return member->by_conflicts && master->workers > 1 && member->place <= racers &&
           (master->racing || master->workers > racers);
}

// Its long lease would hold up a deterministic run, which takes reports in turn.
static bool tries_lp(const Master *master, const Member *member) {
    return member->by_conflicts && master->racing && race_left(master) > 0 &&
           member->place % RACERS_PER_LP == 0 && !master->options->deterministic &&
           options_is_default(master->options, option_find("lead"));
}

static bool grant_race(Master *master, int worker, Role role) {
    const Member *member = &master->members.at[worker];
    Lease lease = {.duty.role = role, .slice = pace_slice(master, member)};
    lease.split = master->racing && master->workers > 1 && race_left(master) == 0 &&
                  !stays_in_race(master, member);
    if (tries_lp(master, member)) {
        // Its branches will be thrown away, so it keeps them until the race is over.
        lease.tries_lp = lease.dive = true;
        lease.slice = race_left(master);
    }
    lease_grant_root(master, worker, &lease);
    return true;
}

static bool owes_trials(const Master *master, const Member *member) {
    return master->options->trial_roles && master->workers > 2 &&
           master->exchange.footing_stage >= FOOTING_SOLVED &&
           member->tried_footing < master->exchange.footings;
}

static bool is_diver(const Master *master, const Member *member) {
    int share = share_of(master, member);
    return share % HELPERS_PER_DIVER == 0 && share < MOST_SPARE &&
           may_look_for_solutions(master, member);
}

static bool help_with_root(Master *master, int worker) {
    const Member *member = &master->members.at[worker];
    const Options *options = master->options;
    int share = share_of(master, member);
    bool solved = master->exchange.footing_stage >= FOOTING_SOLVED;
    if (share >= MOST_SPARE)
        return false;
    if (!solved && options->lp_roles && !member->warm &&
        (share == SHARE_OF_DUAL || share == SHARE_OF_PRIMAL))
        return grant_spare(master, worker, ROLE_FIRST_LP);
    if (solved && options->cut_roles && options->cuts && !member->has_cut &&
        share % HELPERS_PER_CUTTER == SHARE_OF_CUTTER)
        return grant_spare(master, worker, ROLE_CUTS);
    bool dives = is_diver(master, member);
    if (owes_trials(master, member) &&
        !(dives && member->cursor.footing < master->exchange.footings))
        return grant_spare(master, worker, ROLE_TRIALS);
    if (dives) // it is not called back, so the last LP gets its heuristics however soon it comes
        return grant(master, worker, ROLE_SOLUTIONS);
    return may_look_for_solutions(master, member) && grant_spare(master, worker, ROLE_SOLUTIONS);
}

static bool assign_at_root(Master *master, int worker) {
    Member *chief = chief_of(master);
    if (!chief)
        master->crew.chief = worker;
    if (master->crew.chief == worker)
        return grant(master, worker, ROLE_ROOT);
    if (chief && chief->on_root && !chief->duty.helped) // it began alone, and would do everything
        lease_direct(master, master->crew.chief, ABORT);
    return help_with_root(master, worker);
}

// It adopts the footing in a lease of its own, so that it holds no node up meanwhile.
static bool warm_up(Master *master, int worker) {
    Member *member = &master->members.at[worker];
    member->cursor.footing = 0; // it may have forgotten the job since it was last sent one
    return grant(master, worker,
                 is_diver(master, member)      ? ROLE_SOLUTIONS
                 : owes_trials(master, member) ? ROLE_TRIALS
                                               : ROLE_ROOT);
}

// However much is owed, it takes a node now and then, whose LP then guides the heuristics.
static bool assign_in_tree(Master *master, int worker, bool has_node) {
    const Member *member = &master->members.at[worker];
    if (!may_look_for_solutions(master, member) || (has_node && member->turn_allowance <= 0))
        return false;
    if (account_owes_turn(master, share_of(master, member)))
        return grant(master, worker, ROLE_SOLUTIONS);
    double patience = PATIENT_SLICES * work_in_seconds(pace_usual_slice(master));
    return !has_node && master->options->idle_heuristics &&
           master->now >= member->idle_since + patience &&
           grant_spare(master, worker, ROLE_SOLUTIONS);
}

bool roles_assign(Master *master, int worker) {
    Member *member = &master->members.at[worker];
    if (member->place == 0) {
        member->place = ++master->crew.places;
        member->idle_since = master->now;
    }
    bool on_root = master->racing || !member->warm;
    if (member->warm ? member->by_conflicts : master->crew.by_conflicts)
        return (on_root || stays_in_race(master, member)) && grant_race(master, worker, ROLE_RACE);
    if (!has_roles(master)) {
        if (!chief_of(master))
            master->crew.chief = worker;
        return on_root && grant_race(master, worker, ROLE_ROOT);
    }
    if (!on_root)
        return assign_in_tree(master, worker, master->pool.size > master->idle.size);
    if (master->exchange.footing_stage == FOOTING_FINAL && !master->racing)
        return warm_up(master, worker);
    return assign_at_root(master, worker);
}

void roles_review(Master *master) {
    Crew *crew = &master->crew;
    if (master->now < crew->next_review || master->options->deterministic)
        return;
    crew->next_review = master->now + work_in_seconds(pace_usual_slice(master));
    int kept = 0;
    for (int i = 0; i < master->idle.size; i++)
        if (!roles_assign(master, master->idle.at[i]))
            master->idle.at[kept++] = master->idle.at[i];
    master->idle.size = kept;
    for (int worker = 0; worker < master->members.size; worker++)
        if (master->members.at[worker].parked && serves(&master->members.at[worker]))
            lease_await(master, worker);
}

bool roles_want_footing(const Master *master, const Lease *lease) {
    Role role = lease->duty.role;
    return has_roles(master) && master->exchange.footing_stage < FOOTING_FINAL &&
           !lease->tries_lp && role != ROLE_CUTS && role != ROLE_TRIALS && role != ROLE_SOLUTIONS;
}

// Reports.

static void take_footing(Master *master, int worker, Report *report) {
    Exchange *exchange = &master->exchange;
    FootingStage stage = report->footing_stage, before = exchange->footing_stage;
    if (report->footing.size == 0 || stage < before || before == FOOTING_FINAL ||
        (stage == before && worker != master->crew.chief))
        return;
    exchange_set_footing(exchange, stage, &report->footing);
    master->members.at[worker].cursor.footing = exchange->footings;
    master->crew.next_review = 0;
    for (int other = 0; other < master->members.size; other++) {
        const Member *helper = &master->members.at[other];
        if ((stage == FOOTING_FINAL && helper->spare) ||
            (stage == FOOTING_SOLVED && helper->duty.role == ROLE_FIRST_LP))
            lease_direct(master, other, ABORT);
        else if (helper->duty.role == ROLE_SOLUTIONS)
            lease_direct(master, other, WRAP_UP);
    }
}

void roles_observe(Master *master, int worker, Report *report) {
    Member *member = &master->members.at[worker];
    Role role = member->duty.role;
    strike_spare(master, worker);
    account_observe(master, member, report);
    member->spare = false;
    member->turn_allowance -= report->work;
    if (role == ROLE_TREE) {
        member->idle_since = master->now;
        member->turn_allowance = TURNS_PER_NODE * (report->work + 1);
    }
    if (report->begun == 0)
        return;
    member->cursor.footing = member->footing_sent;
    if (member->tries_lp)
        return;
    member->warm = !report->posture.cold;
    member->by_conflicts = report->posture.by_conflicts;
    if (member->warm && master->crew.by_conflicts != member->by_conflicts) {
        master->crew.by_conflicts = member->by_conflicts;
        master->crew.next_review = 0;
    }
    member->has_cut |= role == ROLE_CUTS && report->posture.exhausted;
    if (role == ROLE_SOLUTIONS && report->posture.exhausted)
        member->exhausted_at = news_count(master);
    take_footing(master, worker, report);
}
