// The master alone, with the test in the place of its workers.
#pragma once

#include "master/master.h"
#include "support/testing.h"

enum { JOB = 7, WORKERS = 4, VARIABLES = 6 };

// The model: minimise the sum of integers in [0, 9], of which the first two add up to 3 or more.
typedef struct {
    Model model;
    Options options;
    Job *job;
    Master *master;
    Lease leases[WORKERS];
    Directive directives[WORKERS];
    double incumbents[WORKERS];
    char warning[256];
} Bench;

static inline void keep_warning(void *context, const char *message) {
    Bench *bench = context;
    snprintf(bench->warning, sizeof bench->warning, "%s", message);
}

static inline void restart(Bench *bench) {
    master_destroy(bench->master);
    job_free(bench->job);
    bench->job =
        job_prepare(&(JobRequest){.model = &bench->model, .options = &bench->options}, &(Error){0});
    bench->master = master_create(&(MasterSetup){.number = JOB,
                                                 .job = bench->job,
                                                 .sharing = true,
                                                 .warning = keep_warning,
                                                 .context = bench});
}

static inline int set_up(void **state) {
    Bench *bench = *state = NEW(Bench);
    for (Var var = 0; var < VARIABLES; var++) {
        model_add_variable(&bench->model, VAR_INTEGER, 0, 9, NULL);
        bench->model.variables.at[var].cost = 1;
    }
    model_add_row(&bench->model, (Term[]){{0, 1}, {1, 1}}, 2, 3, INFINITY);
    bench->options = options_default();
    bench->options.presolve = false;
    bench->options.best_bound_every = 1;
    restart(bench);
    return 0;
}

static inline int tear_down(void **state) {
    Bench *bench = *state;
    for (int worker = 0; worker < WORKERS; worker++)
        lease_free(&bench->leases[worker]);
    master_destroy(bench->master);
    job_free(bench->job);
    model_free(&bench->model);
    free(bench);
    return 0;
}

static inline void tick(Bench *bench, double seconds) {
    master_tick(bench->master, seconds);
    int worker;
    for (Packet *packet; (packet = master_next_packet(bench->master, &worker));) {
        Message message;
        assert_true(message_open(packet, &message, &(Error){0}));
        if (message.kind == MESSAGE_LEASE) {
            lease_free(&bench->leases[worker]);
            get_lease(&message.body, &bench->leases[worker]);
            bench->directives[worker] = GO_ON;
        } else if (message.kind == MESSAGE_DIRECT) {
            get_amount(&message.body);
            bench->directives[worker] = get_below(&message.body, ABORT + 1);
        } else if (message.kind == MESSAGE_INCUMBENT) {
            Solution *incumbent = get_credited_solution(&message.body, &bench->model);
            bench->incumbents[worker] = incumbent->objective;
            solution_free(incumbent);
        }
        assert_true(message_close(&message, &(Error){0}));
        packet_release(packet);
    }
}

static inline void send(Bench *bench, int worker, Packet *packet) {
    master_receive(bench->master, worker, packet);
    packet_release(packet);
    tick(bench, master_progress(bench->master).seconds);
}

static inline void join(Bench *bench, int worker) {
    master_join(bench->master, worker, false);
    tick(bench, 0);
}

static inline Solution *solution_with(const Bench *bench, double first) {
    Solution *solution = solution_create(&bench->model);
    solution_set(solution, 0, first);
    solution_evaluate(solution, &bench->model);
    return solution;
}

// With `count` open nodes: the i-th has the bound `bound + i`, and says that x0 >= 0 and x1 = i.
static inline Report report_with(const Bench *bench, int worker, int count, double bound) {
    Report report = {.lease = bench->leases[worker].number,
                     .begun = 1,
                     .nodes = 1,
                     .root_bound = -INFINITY,
                     .pruned_bound = INFINITY};
    ByteVec scratch = {0};
    for (int i = 0; i < count; i++) {
        Difference differences[] = {{0, NO_VAR, AT_LEAST, 0}, {1, NO_VAR, EQUAL, i}};
        Node node = {.differences = {differences, 2, 2}, .bound = bound + i};
        VEC_PUSH(report.open, node_pack(&node, &scratch));
    }
    VEC_FREE(scratch);
    return report;
}

static inline void submit(Bench *bench, int worker, Report report) {
    send(bench, worker, message_report(JOB, &report));
    report_free(&report);
}

static inline void close_node(Bench *bench, int worker, Solution *solution) {
    Report report = report_with(bench, worker, 0, 0);
    report.solution = solution;
    submit(bench, worker, report);
}

// Workers 0 and 1 join, and 0 wins the race with `count` nodes, whose bounds start at 1.
static inline void ramp_up(Bench *bench, int count) {
    join(bench, 0);
    join(bench, 1);
    submit(bench, 0, report_with(bench, 0, count, 1));
    submit(bench, 1, report_with(bench, 1, 5, 0));
}

static inline void assert_outcome(Bench *bench, Status status, double bound, const char *reason) {
    Outcome outcome = {0};
    master_outcome(bench->master, &outcome);
    assert_string_equal(status_name(outcome.status), status_name(status));
    assert_true(outcome.bound == bound);
    assert_non_null(strstr(outcome.reason, reason));
    outcome_free(&outcome);
}

static inline int64_t open_nodes(const Bench *bench) {
    return master_progress(bench->master).open_nodes;
}

static inline Role role_of(const Bench *bench, int worker) {
    return bench->leases[worker].duty.role;
}

// The root comes back as it went. The master does not read a footing, so any bytes will do.
static inline void return_root(Bench *bench, int worker, Posture posture, FootingStage stage) {
    Report report = report_with(bench, worker, 0, 0);
    ByteVec scratch = {0};
    VEC_PUSH(report.open, node_pack(&(Node){.bound = 1}, &scratch));
    VEC_FREE(scratch);
    report.posture = posture;
    report.footing_stage = stage;
    if (stage != FOOTING_NONE)
        VEC_PUSH(report.footing, (uint8_t)stage);
    submit(bench, worker, report);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)
