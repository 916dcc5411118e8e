// Which jobs run, and which slot works for which.
#include "server/server.h"

enum { STARTING_RUNS = 4, STEPS_OF_PRIORITY = 6 };

#define DIVISION_SECONDS 0.05
#define FRESH_SECONDS 0.2    // of worker time, within which most small jobs end
#define STARTING_SECONDS 0.2 // after which a run that still reads no longer holds others back
#define SECONDS_PER_PRIORITY 60.0
// The worker time after which a run makes room: for a job that has never run, and for any other.
#define SHORT_TURN 0.5
#define LONG_TURN 10.0

double turn_of(int64_t priority) {
    return wall_seconds() - SECONDS_PER_PRIORITY * (double)priority;
}

static void tell_loan(Server *server, const Slot *slot, Run *run, Loan loan) {
    Packet *packet = frame_create(FRAME_LOAN, run->number, (int)(slot - server->slots.at));
    put_uint(&packet->bytes, loan);
    channel_send(&run->leader.channel, packet);
}

// Its place among the slot's recent runs; if it has none, the last.
static int place_of(const Slot *slot, const Run *run) {
    int place = 0;
    while (place < KEPT_RUNS - 1 && slot->recent[place] != run)
        place++;
    return place;
}

static void lend(Server *server, Slot *slot, Run *run) {
    int place = place_of(slot, run);
    if (slot->recent[place] && slot->recent[place] != run)
        tell_loan(server, slot, slot->recent[place], LOAN_NONE);
    for (; place > 0; place--)
        slot->recent[place] = slot->recent[place - 1];
    slot->run = slot->recent[0] = run;
    run->workers++;
    run->visited[slot - server->slots.at] = true;
    tell_loan(server, slot, run, LOAN_ACTIVE);
    if (!run->has_worked)
        store_update_job(server->store, run->id, json_pack("{sf}", "first_work", wall_seconds()));
    run->has_worked = true;
}

static void recall(Server *server, Slot *slot) {
    tell_loan(server, slot, slot->run, LOAN_RESTING);
    slot->run->workers--;
    slot->run = NULL;
}

void slot_forget(Server *server, Slot *slot, const Run *run) {
    if (slot->run == run)
        slot->run = NULL;
    int place = place_of(slot, run);
    if (slot->recent[place] != run)
        return;
    for (; place < KEPT_RUNS - 1; place++)
        slot->recent[place] = slot->recent[place + 1];
    slot->recent[place] = NULL;
    server->changed = true;
}

void slot_lose(Server *server, Slot *slot) {
    slot->lost = true;
    if (slot->run)
        recall(server, slot);
    while (slot->recent[0]) {
        tell_loan(server, slot, slot->recent[0], LOAN_NONE);
        slot_forget(server, slot, slot->recent[0]);
    }
}

static void state_claims(Server *server) {
    VEC_EACH (user, server->users) {
        (*user)->claim.weight = 1;
        (*user)->claim.wanted = 0;
        (*user)->claim.fresh = false;
        (*user)->top_priority = INT64_MIN;
    }
    VEC_EACH (each, server->runs) {
        Run *run = *each;
        int64_t most = integer_in(run->job, "max_workers");
        run->claim.wanted = run->deadline > 0 ? 0 : (int)MIN(run->demand, most ? most : INT32_MAX);
        run->claim.fresh = run->claim.wanted > 0 && run->worker_seconds < FRESH_SECONDS;
        run->user->claim.wanted += run->claim.wanted;
        run->user->claim.fresh |= run->claim.fresh;
        run->user->top_priority = MAX(run->user->top_priority, integer_in(run->job, "priority"));
    }
    VEC_EACH (run, server->runs) {
        int64_t steps = (*run)->user->top_priority - integer_in((*run)->job, "priority");
        (*run)->claim.weight = 1.0 / (1 << MIN(steps, STEPS_OF_PRIORITY));
    }
}

static void divide(Server *server, double seconds) {
    int workers = 0;
    VEC_EACH (slot, server->slots) {
        workers += !slot->lost;
        if (slot->run) {
            slot->run->worker_seconds += seconds;
            server->worker_seconds += seconds;
        }
    }
    state_claims(server);
    VEC(Claim *) claims = {0};
    VEC_EACH (user, server->users)
        VEC_PUSH(claims, &(*user)->claim);
    share_divide(claims.at, claims.size, workers, seconds);
    VEC_EACH (user, server->users) {
        VEC_CLEAR(claims);
        VEC_EACH (run, server->runs)
            if ((*run)->user == *user)
                VEC_PUSH(claims, &(*run)->claim);
        share_divide(claims.at, claims.size, (*user)->claim.granted, seconds);
    }
    VEC_FREE(claims);
}

static bool is_short(const Run *run) {
    return run && run->workers < run->claim.granted;
}

// A free slot goes first to a run whose model it has loaded.
static void move_slots(Server *server) {
    VEC_EACH (slot, server->slots)
        if (slot->run && slot->run->workers > slot->run->claim.granted)
            recall(server, slot);
    VEC_EACH (slot, server->slots)
        for (int i = 0; i < KEPT_RUNS && !slot->run; i++)
            if (is_short(slot->recent[i]))
                lend(server, slot, slot->recent[i]);
    int next = 0;
    VEC_EACH (slot, server->slots) {
        while (next < server->runs.size && !is_short(server->runs.at[next]))
            next++;
        if (!slot->run && !slot->lost && next < server->runs.size)
            lend(server, slot, server->runs.at[next]);
    }
}

static int runs_of(const Server *server, const json_t *job) {
    const User *user = user_named(server, text_in(job, "user"));
    return user ? user->runs : 0;
}

// The next job of the user with the fewest runs, or NULL.
static json_t *next_in_queue(Server *server) {
    json_t *heads = store_queue_heads(server->store), *next = NULL;
    for (size_t i = 0; i < json_array_size(heads); i++)
        if (!next || runs_of(server, json_array_get(heads, i)) < runs_of(server, next))
            next = json_array_get(heads, i);
    json_incref(next);
    json_decref(heads);
    server->queue_empty = !next;
    return next;
}

// Memory holds only so many runs, so they take turns, by way of their checkpoints.
static void make_room(Server *server, const json_t *job) {
    int own_runs = runs_of(server, job);
    Run *longest = NULL;
    VEC_EACH (each, server->runs) {
        Run *run = *each;
        if (run->deadline > 0)
            return;
        bool is_own = strcmp(run->user->name, text_in(job, "user")) == 0;
        bool urgent = number_in(job, "started") == 0 || run->user->runs > own_runs + 1;
        if ((is_own || run->user->runs > own_runs) &&
            run->worker_seconds >= (urgent ? SHORT_TURN : LONG_TURN) &&
            (!longest || run->worker_seconds > longest->worker_seconds))
            longest = run;
    }
    if (longest)
        run_stop(longest);
}

static bool may_start(const Server *server, double now) {
    int starting = 0;
    VEC_EACH (run, server->runs)
        starting += (*run)->demand == 0 && now < (*run)->began + STARTING_SECONDS;
    return !server->queue_empty && !server->closing && starting < STARTING_RUNS;
}

static void admit(Server *server, double now) {
    for (int i = 0; i < STARTING_RUNS && may_start(server, now); i++) {
        json_t *job = next_in_queue(server);
        bool full = server->runs.size >= server->settings.max_running;
        if (job && full)
            make_room(server, job);
        else if (job)
            run_begin(server, job);
        json_decref(job);
        if (full)
            return;
    }
}

void schedule(Server *server) {
    double now = clock_seconds();
    if (!server->changed && now < server->last_division + DIVISION_SECONDS)
        return;
    server->changed = false;
    admit(server, now);
    divide(server, now - server->last_division);
    move_slots(server);
    server->last_division = now;
}
