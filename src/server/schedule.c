// Which jobs run, and which slot works for which.
#include "server/server.h"

enum { STARTING_RUNS = 4, STEPS_OF_PRIORITY = 6 };

#define DIVISION_SECONDS 0.05
#define FRESH_SECONDS 0.2    // of worker time, within which most small jobs end
#define STARTING_SECONDS 0.2 // after which a run that still reads no longer holds others back
#define GATHERING_SECONDS                                                                          \
    2.0 // for which the first jobs wait until all ranks have said where they are
// The worker time after which a run makes room: for a job that has never run, and for any other.
#define SHORT_TURN 0.5
#define LONG_TURN 10.0
#define TURNS_PER_LOADING 4.0 // a long turn lasts at least so many times as long as its start took

double turn_of(int64_t priority) {
    return wall_seconds() - SECONDS_PER_PRIORITY * (double)priority;
}

static void tell_loan(Server *server, const Slot *slot, Run *run, Loan loan) {
    Packet *packet = frame_create(FRAME_LOAN, run->number, (int)(slot - server->slots.at));
    put_uint(&packet->bytes, loan);
    server_send(server, run->rank, packet);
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
    if (run->first_work == 0)
        run->first_work = wall_seconds();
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
    VEC_EACH (run, server->runs)
        (*run)->lost |= (*run)->rank == slot->rank;
    if (slot->run) {
        job_log(slot->run->id, "rank %d does not answer; its work goes to others", slot->rank);
        recall(server, slot);
    }
    while (slot->recent[0]) {
        tell_loan(server, slot, slot->recent[0], LOAN_NONE);
        slot_forget(server, slot, slot->recent[0]);
    }
}

static void state_claims(Server *server) {
    VEC_EACH (user, server->users) {
        (*user)->claim.weight = settings_weight(&server->settings, (*user)->name);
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

// The user's runs and `more`, by the weight of their share.
static double load_of(const Server *server, const char *name, int more) {
    const User *user = user_named(server, name);
    return ((user ? user->runs : 0) + more) / settings_weight(&server->settings, name);
}

// The next job of the user with the least load, or NULL.
static json_t *next_in_queue(Server *server) {
    json_t *heads = store_queue_heads(server->store), *next = NULL;
    double least = INFINITY;
    for (size_t i = 0; i < json_array_size(heads); i++) {
        const char *user = text_in(json_array_get(heads, i), "user");
        if (load_of(server, user, 0) < least && disk_lets_start(server, user)) {
            next = json_array_get(heads, i);
            least = load_of(server, user, 0);
        }
    }
    json_incref(next);
    json_decref(heads);
    server->queue_empty = !next;
    return next;
}

static bool must_yield(const Server *server, const Run *run, const json_t *job) {
    const char *own = run->user->name, *other = text_in(job, "user");
    if (strcmp(own, other) != 0 && load_of(server, own, 0) <= load_of(server, other, 0))
        return false;
    bool urgent =
        number_in(job, "started") == 0 || load_of(server, own, -1) >= load_of(server, other, 1);
    return run->worker_seconds >=
           (urgent ? SHORT_TURN : fmax(LONG_TURN, TURNS_PER_LOADING * run->loading_seconds));
}

// Memory holds only so many runs, so they take turns, by way of their checkpoints.
static void make_room(Server *server, const json_t *job) {
    Run *longest = NULL;
    VEC_EACH (run, server->runs) {
        if ((*run)->deadline > 0)
            return;
        if (must_yield(server, *run, job) &&
            (!longest || (*run)->worker_seconds > longest->worker_seconds))
            longest = *run;
    }
    if (longest)
        run_stop(server, longest, FATE_QUEUED);
}

static bool may_start(const Server *server, double now) {
    if (server->queue_empty || server->closing || server->draining || server->disk_full)
        return false;
    if (now < server->opened + GATHERING_SECONDS)
        VEC_EACH (slot, server->slots)
            if (slot->machine < 0)
                return false;
    int starting = 0;
    VEC_EACH (run, server->runs)
        starting += (*run)->demand == 0 && now < (*run)->began + STARTING_SECONDS;
    return starting < STARTING_RUNS;
}

// Returns whether it has started.
static bool admit(Server *server, json_t *job) {
    bool has_place = server->runs.size < server->settings.max_running;
    double memory = has_place ? memory_needed(job) : 0;
    int machine = has_place ? machine_for(server, memory) : -1;
    server->short_of_memory = has_place && machine < 0 ? integer_in(job, "id") : 0;
    if (machine < 0)
        make_room(server, job);
    else
        run_begin(server, job, machine, memory);
    return machine >= 0;
}

static void admit_some(Server *server, double now) {
    bool started = true;
    for (int i = 0; started && i < STARTING_RUNS && may_start(server, now); i++) {
        json_t *job = next_in_queue(server);
        started = job && admit(server, job);
        json_decref(job);
    }
}

void schedule(Server *server) {
    double now = clock_seconds();
    if (!server->changed && now < server->last_division + DIVISION_SECONDS)
        return;
    server->changed = false;
    admit_some(server, now);
    divide(server, now - server->last_division);
    move_slots(server);
    server->last_division = now;
}
