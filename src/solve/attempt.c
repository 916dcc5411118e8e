// Rank 0's part of an attempt: it prepares the job, hosts the master, and is a worker too. With no
// threads, the master runs whenever that worker's search polls.
#include "solve/attempt.h"

#include "master/checkpoint.h"
#include "master/components.h"
#include "master/lessons.h"
#include "master/switches.h"
#include "solve/borrower.h"
#include "worker/worker.h"

#include <errno.h>

enum { SELF = 0, PACKETS_PER_TURN = 64, COMPONENT_WORK = 50000000 };

#define PROGRESS_SECONDS 0.1
#define LONGEST_WAIT 0.01

typedef struct {
    Cluster *cluster;
    Transport *transport;
    const Options *options;
    Options resumed_options; // which borrow the paths
    const SolveHooks *hooks;
    double start;
    int ordinal;
    const Solution *announced; // by an earlier attempt
    bool follows;              // there was one
    const char *cut_short;     // why presolve was stopped, if it was

    Job *job;
    int64_t number;
    FILE *trace;
    Master *master;
    Worker *worker;
    PseudocostVec legacy; // of that worker
    bool recruited;
    Team team;
    Borrower borrower;
    bool saves; // checkpoints
    double next_progress, next_checkpoint;
    double preparing; // seconds
    Error *error;
} Leader;

static double elapsed(const Leader *leader) {
    return leader->transport->now(leader->transport) - leader->start;
}

static bool is_interrupted(const Leader *leader) {
    return leader->hooks->interrupted && leader->hooks->interrupted(leader->hooks->context);
}

static bool must_stop_preparing(void *context) {
    Leader *leader = context;
    if (elapsed(leader) >= leader->options->time_limit)
        leader->cut_short = "time limit";
    else if (is_interrupted(leader))
        leader->cut_short = "interrupted";
    return leader->cut_short;
}

static void warn(void *context, const char *message) {
    const SolveHooks *hooks = ((const Leader *)context)->hooks;
    if (hooks->warning)
        hooks->warning(hooks->context, message);
}

static void show_progress(Leader *leader, bool improved) {
    if (!leader->hooks->progress)
        return;
    Progress progress = master_progress(leader->master);
    progress.improved = improved;
    leader->hooks->progress(leader->hooks->context, &progress);
}

static void on_improvement(void *context, const Solution *solution) {
    Leader *leader = context;
    if (!solution_improves(solution, leader->announced))
        return;
    if (leader->hooks->incumbent)
        leader->hooks->incumbent(leader->hooks->context, solution);
    show_progress(leader, true);
}

static void save_checkpoint(Leader *leader) {
    Error error = {0};
    if (leader->saves && !checkpoint_save(leader->master, leader->options->checkpoint, &error))
        warn(leader, error.message);
    leader->next_checkpoint = elapsed(leader) + leader->options->checkpoint_every;
}

static void send_to_self(void *context, Packet *packet) {
    Leader *leader = context;
    if (!worker_receive(leader->worker, packet, leader->error))
        master_stop(leader->master, "failure");
    packet_release(packet);
}

static void send_from_self(void *context, Packet *packet) {
    Team *team = &((Leader *)context)->team;
    TeamTurn turn = team_begin_turn(team);
    team_receive(team, SELF, packet);
    team_end_turn(team, turn);
}

static bool borrows(const Leader *leader) {
    return leader->cluster && leader->cluster->loans;
}

static bool only_coordinates(const Leader *leader) {
    return borrows(leader) ||
           (leader->recruited && leader->transport->size >= leader->options->coordinate_from);
}

static void join_self(Leader *leader) {
    const Job *job = leader->job;
    worker_load(leader->worker,
                &(WorkerJob){leader->number, job->reduced, leader->options, job->known,
                             leader->trace, job->request.theories, job->request.theory_count,
                             leader->hooks->lessons ? &leader->legacy : NULL});
    master_join(leader->master, SELF, true);
}

static bool wants_recruits(const Leader *leader) {
    return leader->transport->size > 1 && !leader->recruited && !leader->trace;
}

static void recruit(Leader *leader) {
    leader->recruited = true;
    if (only_coordinates(leader))
        master_dismiss(leader->master, SELF);
    const Job *job = leader->job;
    team_recruit(&leader->team, (Span){SELF, leader->transport->size},
                 message_job(leader->number, job->reduced, leader->options, job->known));
}

static void keep_workers(Leader *leader, double now) {
    if (borrows(leader)) {
        borrower_follow(&leader->borrower, &leader->team);
        return;
    }
    if (wants_recruits(leader) && now >= leader->options->solo_seconds)
        recruit(leader);
    team_tend(&leader->team);
    if (master_workers(leader->master) == 0)
        join_self(leader); // all the others are lost
}

static void do_duties(Leader *leader, double now) {
    const SolveHooks *hooks = leader->hooks;
    if (is_interrupted(leader)) {
        master_stop(leader->master, "interrupted");
        return;
    }
    keep_workers(leader, now);
    if ((hooks->checkpoint_requested && hooks->checkpoint_requested(hooks->context)) ||
        now >= leader->next_checkpoint)
        save_checkpoint(leader);
    if (now >= leader->next_progress) {
        leader->next_progress = now + PROGRESS_SECONDS;
        show_progress(leader, false);
    }
}

// One turn of the master. Returns whether any packet had arrived.
static bool attend(Leader *leader) {
    Transport *transport = leader->transport;
    TeamTurn turn = team_begin_turn(&leader->team);
    int received = 0, from;
    for (Packet *packet; leader->recruited && received < PACKETS_PER_TURN &&
                         (packet = transport->receive(transport, &from));
         received++)
        team_receive(&leader->team, from, packet);
    double now = elapsed(leader);
    master_tick(leader->master, now);
    if (!master_ending(leader->master))
        do_duties(leader, now);
    team_end_turn(&leader->team, turn);
    return received > 0;
}

static void listen_from_self(void *context) {
    attend(context);
}

// Whether this solve goes on from the checkpoint. If so, it must presolve as the writer did.
static bool plan_resuming(Leader *leader, const Model *model) {
    CheckpointHead head;
    if (!checkpoint_peek(leader->options->resume, &head))
        return true; // loading tells what is wrong
    int own = leader->ordinal;
    bool resumes = own == 0 || head.ordinal == 0 || head.ordinal == own;
    if (!resumes) {
        leader->saves &= own > head.ordinal;
        if (own == 1)
            warn(leader, "the checkpoint is of a later check in the script; earlier ones run anew");
    } else if (own == head.ordinal && own > 0 && checkpoint_is_outdated(&head, model)) {
        warn(leader, "an earlier release wrote the checkpoint, of another model; starting anew");
        resumes = false;
    } else {
        leader->resumed_options = *leader->options;
        switches_restrict(&leader->resumed_options, head.switches);
        leader->options = &leader->resumed_options;
    }
    free(head.switches);
    return resumes;
}

static bool open_job(Leader *leader, const Model *model, const Solution *start) {
    leader->number = leader->cluster ? ++leader->cluster->jobs : 1;
    leader->saves = leader->options->checkpoint;
    bool resumes = leader->options->resume && plan_resuming(leader, model);
    const Options *options = leader->options;
    const SolveHooks *hooks = leader->hooks;
    Error *error = leader->error;
    if (options->trace) {
        leader->trace = strcmp(options->trace, "-") == 0 ? stdout : fopen(options->trace, "we");
        if (!leader->trace)
            return error_set(error, ERROR_SYSTEM, "%s: %s", options->trace, strerror(errno));
    }
    leader->job = job_prepare(&(JobRequest){model, options, hooks->theories, hooks->theory_count,
                                            hooks->known, must_stop_preparing, leader},
                              error);
    if (!leader->job || (!resumes && !components_settle(leader->job, COMPONENT_WORK, error)))
        return false;
    if (hooks->presolved && leader->job->presolved)
        hooks->presolved(hooks->context, model,
                         leader->job->infeasible ? NULL : leader->job->reduced);
    leader->transport->charge(leader->transport, leader->job->work);
    leader->master =
        master_create(&(MasterSetup){.number = leader->number,
                                     .job = leader->job,
                                     .sharing = wants_recruits(leader) || options->checkpoint,
                                     .ordinal = leader->ordinal,
                                     .improved = on_improvement,
                                     .warning = warn,
                                     .context = leader});
    if (resumes && !checkpoint_load(leader->master, options->resume, error))
        return false;
    if (hooks->lessons)
        master_heed(leader->master, hooks->lessons);
    leader->preparing = elapsed(leader);
    master_tick(leader->master, leader->preparing);
    Error why = {0};
    if (start && !master_offer(leader->master, start, &why))
        return error_set(error, ERROR_INPUT, "the starting solution does not hold: %.900s",
                         why.message);
    if (leader->cut_short)
        master_stop(leader->master, leader->cut_short);
    // A solve that never began has nothing to save, and an earlier checkpoint to lose. One that
    // began in an earlier attempt has that attempt's solution.
    leader->saves &= !master_ending(leader->master) || leader->follows;
    return true;
}

static void search_job(Leader *leader) {
    Master *master = leader->master;
    leader->recruited = false;
    if (!master_ending(master) && borrows(leader)) {
        recruit(leader);
    } else if (!master_ending(master)) {
        // When the others join must not be a matter of timing in a deterministic run.
        bool at_once = wants_recruits(leader) && leader->options->deterministic;
        if (!at_once || leader->transport->size < leader->options->coordinate_from)
            join_self(leader);
        if (at_once)
            recruit(leader);
    }
    while (!master_done(master)) {
        bool heard = attend(leader);
        if (!worker_step(leader->worker) && !heard && !master_done(master))
            leader->transport->wait(leader->transport, LONGEST_WAIT);
    }
    team_release(&leader->team);
    if (master_stopped(master))
        save_checkpoint(leader);
    if (master_failure(master) && leader->error->kind == ERROR_NONE)
        *leader->error = *master_failure(master);
}

static bool restart_job(Leader *leader) {
    Master *master = leader->master;
    int64_t work = leader->job->work;
    double start = elapsed(leader);
    leader->number = leader->cluster ? ++leader->cluster->jobs : leader->number + 1;
    borrower_free(&leader->borrower);
    VEC_CLEAR(leader->legacy);
    if (!master_restart(master, leader->number, leader->error))
        return false;
    leader->transport->charge(leader->transport, leader->job->work - work);
    leader->preparing += elapsed(leader) - start;
    // A presolve that was cut short cannot be repeated, so the last checkpoint stays.
    leader->saves &= !leader->cut_short;
    if (leader->cut_short)
        master_stop(master, leader->cut_short);
    master_tick(master, elapsed(leader));
    return true;
}

static void run_job(Leader *leader) {
    leader->worker = worker_create(&(WorkerLink){.clock = leader->transport,
                                                 .send = send_from_self,
                                                 .listen = listen_from_self,
                                                 .context = leader});
    leader->team = (Team){.cluster = leader->cluster,
                          .transport = leader->transport,
                          .master = leader->master,
                          .options = leader->options,
                          .send_to_self = send_to_self,
                          .context = leader};
    leader->next_progress = elapsed(leader) + PROGRESS_SECONDS;
    leader->next_checkpoint = elapsed(leader) + leader->options->checkpoint_every;
    do
        search_job(leader);
    while (master_wants_restart(leader->master) && leader->error->kind == ERROR_NONE &&
           restart_job(leader));
}

static void account_for_ranks(const Leader *leader, Outcome *outcome) {
    VEC_RESIZE(outcome->ranks, leader->transport->size);
    RankReport *self = &outcome->ranks.at[SELF];
    self->busy += leader->preparing;
    self->mastering = leader->team.mastering;
    self->communicating = fmax(self->communicating, self->mastering);
    self->coordinates = only_coordinates(leader);
    if (leader->recruited || borrows(leader))
        team_describe(&leader->team, &outcome->ranks);
    borrower_describe(&leader->borrower, &outcome->ranks);
    outcome->workers = 0;
    VEC_EACH (rank, outcome->ranks) {
        rank->idle = fmax(0, outcome->seconds - rank->busy - rank->communicating);
        outcome->workers += !rank->coordinates;
    }
}

static void conclude(const Leader *leader, Outcome *outcome) {
    master_outcome(leader->master, outcome);
    if (leader->hooks->lessons)
        master_draw_lessons(leader->master, &leader->legacy, leader->hooks->lessons);
    outcome->seconds = elapsed(leader);
    outcome->simulated = leader->transport->simulated;
    outcome->master_load = outcome->seconds > 0 ? leader->team.mastering / outcome->seconds : 0;
    account_for_ranks(leader, outcome);
    // Simulated time passes only at polls, which is too coarse for tallies.
    for (int i = 0; outcome->simulated && i < outcome->stats.count; i++)
        outcome->stats.tallies[i].seconds = 0;
}

static bool close_job(Leader *leader) {
    borrower_free(&leader->borrower);
    worker_destroy(leader->worker);
    VEC_FREE(leader->legacy);
    master_destroy(leader->master);
    job_free(leader->job);
    FILE *trace = leader->trace;
    if (trace && (ferror(trace) | (trace == stdout ? fflush(trace) : fclose(trace))))
        error_set(leader->error, ERROR_SYSTEM, "cannot write %s", leader->options->trace);
    return leader->error->kind == ERROR_NONE;
}

bool attempt_run(const Attempt *attempt, Outcome *outcome, Error *error) {
    Leader leader = {.cluster = attempt->cluster,
                     .transport = attempt->transport,
                     .options = attempt->options,
                     .hooks = attempt->hooks,
                     .start = attempt->start,
                     .ordinal = attempt->ordinal,
                     .announced = attempt->before ? attempt->before->solution : NULL,
                     .follows = attempt->before != NULL,
                     .error = error};
    if (open_job(&leader, attempt->model,
                 leader.announced ? leader.announced : leader.hooks->start)) {
        run_job(&leader);
        conclude(&leader, outcome);
    }
    return close_job(&leader);
}
