// What the master does with each kind of report and fault.
#include "master/checkpoint.h"
#include "support/master_bench.h"

#include <signal.h>
#include <sys/resource.h>
#include <unistd.h>

static void without_roles_all_solve_the_root_and_one_split_is_kept(void **state) {
    Bench *bench = *state;
    bench->options.roles = false;
    for (int worker = 0; worker < WORKERS; worker++) {
        join(bench, worker);
        assert_true(packed_is_root(bench->leases[worker].nodes.at[0]));
        assert_true(role_of(bench, worker) == ROLE_ROOT && !bench->leases[worker].duty.helped);
        assert_int_equal(bench->leases[worker].seed_offset, worker);
    }
    submit(bench, 0, report_with(bench, 0, 3, 1));
    assert_int_equal(bench->directives[1], WRAP_UP);
    submit(bench, 1, report_with(bench, 1, 9, 2));
    assert_int_equal(open_nodes(bench), 3);
    assert_outcome(bench, STATUS_UNKNOWN, 2, ""); // the best of their bounds
    close_node(bench, 2, NULL);
    assert_outcome(bench, STATUS_INFEASIBLE, INFINITY, "");
}

static void one_worker_has_the_root_and_the_others_stand_on_it(void **state) {
    Bench *bench = *state;
    const Posture cold = {.cold = true};
    for (int worker = 0; worker < WORKERS; worker++)
        join(bench, worker);
    assert_int_equal(bench->directives[0], ABORT); // it began alone
    return_root(bench, 0, cold, FOOTING_NONE);
    assert_true(role_of(bench, 0) == ROLE_ROOT && bench->leases[0].duty.helped);
    assert_true(role_of(bench, 1) == ROLE_SOLUTIONS && role_of(bench, 3) == ROLE_FIRST_LP);

    return_root(bench, 3, cold, FOOTING_SOLVED);
    assert_int_equal(bench->leases[3].footing.size, 0);
    return_root(bench, 2, cold, FOOTING_NONE);
    assert_true(role_of(bench, 2) == ROLE_TRIALS && bench->leases[2].footing.size == 1);
    return_root(bench, 0, cold, FOOTING_ROUGH);
    assert_int_equal(bench->leases[0].footing.at[0], FOOTING_SOLVED);

    return_root(bench, 0, (Posture){0}, FOOTING_FINAL);
    assert_true(role_of(bench, 0) == ROLE_TREE && packed_is_root(bench->leases[0].nodes.at[0]));
    assert_true(bench->directives[2] == ABORT && bench->directives[1] != ABORT);
    submit(bench, 0, report_with(bench, 0, 9, 1));
    return_root(bench, 2, cold, FOOTING_NONE);
    assert_true(role_of(bench, 2) != ROLE_TREE && bench->leases[2].footing.at[0] == FOOTING_FINAL);
    return_root(bench, 2, (Posture){0}, FOOTING_NONE);
    assert_true(role_of(bench, 2) == ROLE_TREE && bench->leases[2].footing.size == 0);
}

static void a_helper_takes_over_the_root_from_one_that_is_lost(void **state) {
    Bench *bench = *state;
    for (int worker = 0; worker < 3; worker++)
        join(bench, worker);
    master_lose(bench->master, 0);
    return_root(bench, 2, (Posture){.cold = true}, FOOTING_NONE);
    assert_int_equal(role_of(bench, 2), ROLE_ROOT);
}

static void a_worker_without_a_node_looks_for_solutions_until_there_is_one(void **state) {
    Bench *bench = *state;
    ramp_up(bench, 2);
    close_node(bench, 1, NULL);
    assert_false(master_awaits(bench->master, 1));
    tick(bench, 1);
    assert_true(master_awaits(bench->master, 1) && role_of(bench, 1) == ROLE_SOLUTIONS);
    submit(bench, 0, report_with(bench, 0, 2, 1));
    assert_int_equal(bench->directives[1], ABORT);
    return_root(bench, 1, (Posture){0}, FOOTING_NONE);
    assert_int_equal(role_of(bench, 1), ROLE_TREE);
}

static void a_few_conflict_led_workers_stay_on_the_whole_problem(void **state) {
    Bench *bench = *state;
    bench->options.racers = 1;
    bench->options.race_seconds = 0;
    for (int worker = 0; worker < 2; worker++)
        join(bench, worker);
    for (int worker = 0; worker < 2; worker++) {
        return_root(bench, worker, (Posture){.by_conflicts = true}, FOOTING_NONE);
        assert_true(role_of(bench, worker) == ROLE_RACE && bench->leases[worker].split == worker);
    }
    Report split = report_with(bench, 1, 2, 1);
    split.posture.by_conflicts = true;
    submit(bench, 1, split);
    return_root(bench, 0, (Posture){.by_conflicts = true}, FOOTING_NONE);
    assert_true(role_of(bench, 0) == ROLE_RACE && role_of(bench, 1) == ROLE_TREE);
}

static void an_incumbent_prunes_and_is_passed_on(void **state) {
    Bench *bench = *state;
    ramp_up(bench, 8);
    Solution *solution = solution_with(bench, 4);
    send(bench, 0, message_solution(MESSAGE_FOUND, JOB, solution));
    solution_free(solution);
    assert_true(bench->incumbents[1] == 4);
    assert_int_equal(open_nodes(bench), 3);
    close_node(bench, 0, NULL);
    close_node(bench, 1, NULL);
    assert_outcome(bench, STATUS_FEASIBLE, 3, "");
    close_node(bench, 0, NULL);
    assert_outcome(bench, STATUS_OPTIMAL, 4, "");
}

static void a_starving_worker_makes_a_busy_one_hand_over(void **state) {
    Bench *bench = *state;
    ramp_up(bench, 2);
    assert_int_equal(bench->directives[0], GO_ON);
    close_node(bench, 1, NULL);
    assert_int_equal(bench->directives[0], HAND_OVER);
    assert_int_equal(master_idle_workers(bench->master), 1);
    submit(bench, 0, report_with(bench, 0, 2, 1));
    assert_int_equal(master_progress(bench->master).busy_workers, 2);
}

static void a_rejected_solution_is_never_claimed(void **state) {
    Bench *bench = *state;
    ramp_up(bench, 2);
    close_node(bench, 0, solution_with(bench, 2));
    assert_null(master_solution(bench->master));
    close_node(bench, 1, solution_with(bench, 5));
    assert_outcome(bench, STATUS_FEASIBLE, 2, "the checker rejected a solution");
}

static void an_abandoned_subproblem_holds_the_bound_unless_it_is_pruned(void **state) {
    Bench *bench = *state;
    for (int best = 6; best >= 3; best -= 3) {
        restart(bench);
        ramp_up(bench, 2);
        Report report = report_with(bench, 0, 0, 0);
        report.abandoned_bound = 4;
        snprintf(report.abandoned_why, sizeof report.abandoned_why, "too hard");
        submit(bench, 0, report);
        close_node(bench, 1, solution_with(bench, best));
        if (best > 4)
            assert_outcome(bench, STATUS_FEASIBLE, 4, "too hard");
        else
            assert_outcome(bench, STATUS_OPTIMAL, 3, "");
    }
}

static void a_wide_gap_shows_in_the_bound(void **state) {
    Bench *bench = *state;
    bench->options.gap = 0.5;
    join(bench, 0);
    close_node(bench, 0, solution_with(bench, 8));
    double bound = master_progress(bench->master).bound;
    assert_true(bound > 3.9 && bound < 5.4);
    assert_outcome(bench, STATUS_OPTIMAL, bound, "");
}

static void a_conflict_drops_other_nodes(void **state) {
    Bench *bench = *state;
    ramp_up(bench, 8);
    Report report = report_with(bench, 0, 0, 0);
    report.has_refuted = true;
    VEC_PUSH(report.refuted, (Difference){0, NO_VAR, AT_LEAST, 1});
    submit(bench, 0, report);
    assert_int_equal(open_nodes(bench), 7); // x0 >= 0 does not imply that
    report = report_with(bench, 0, 0, 0);
    report.has_refuted = true;
    report.begun = bench->leases[0].nodes.size;
    VEC_PUSH(report.refuted, (Difference){0, NO_VAR, AT_LEAST, -1});
    submit(bench, 0, report);
    assert_int_equal(open_nodes(bench), 1);
}

static void a_silent_worker_costs_its_lease_and_may_come_back(void **state) {
    Bench *bench = *state;
    ramp_up(bench, 2);
    Report late = report_with(bench, 1, 30, 2);
    for (int second = 1; second <= bench->options.worker_timeout + 5; second++) {
        Packet *pulse = message_create(MESSAGE_PULSE, JOB);
        put_uint(&pulse->bytes, (uint64_t)bench->leases[0].number);
        put_real(&pulse->bytes, -INFINITY);
        send(bench, 0, pulse);
        tick(bench, second);
    }
    assert_string_equal(bench->warning, "worker 1 does not answer; others take over its work");
    assert_true(master_awaits(bench->master, 0));
    assert_int_equal(master_workers(bench->master), 1);
    for (int repeat = 0; repeat < 2; repeat++) {
        send(bench, 1, message_report(JOB, &late));
        assert_int_equal(open_nodes(bench), 2);
        assert_true(master_awaits(bench->master, 1));
    }
    report_free(&late);
}

static void a_pause_of_the_master_loses_nobody(void **state) {
    Bench *bench = *state;
    ramp_up(bench, 2);
    tick(bench, 1000);
    assert_int_equal(master_workers(bench->master), 2);
}

static void workers_leave_and_join_without_losing_work(void **state) {
    Bench *bench = *state;
    ramp_up(bench, 2);
    master_leave(bench->master, 0, WRAP_UP);
    master_dismiss(bench->master, 1);
    submit(bench, 0, report_with(bench, 0, 3, 1));
    submit(bench, 1,
           (Report){.lease = bench->leases[1].number,
                    .root_bound = -INFINITY,
                    .pruned_bound = INFINITY});
    assert_false(master_awaits(bench->master, 0) || master_awaits(bench->master, 1));
    assert_int_equal(open_nodes(bench), 4);
    join(bench, 0);
    join(bench, 1);
    assert_false(packed_is_root(bench->leases[0].nodes.at[0]));
    assert_true(packed_is_root(bench->leases[1].nodes.at[0])); // it starts from nothing
}

static void add_lemma(Report *report, int k) {
    Difference unit = {2, NO_VAR, AT_MOST, k};
    put_lemma(&report->findings.lemmas, &(Lemma){.clause = {&unit, 1, 1}});
}

static void findings_go_once_to_each_other_worker(void **state) {
    Bench *bench = *state;
    ramp_up(bench, 9);
    Report report = report_with(bench, 0, 1, 1);
    add_lemma(&report, 5);
    int size = report.findings.lemmas.size;
    add_lemma(&report, 5);
    VEC_PUSH(report.findings.pseudocosts, (Pseudocost){3, {1, 2}, {1, 1}});
    submit(bench, 0, report);
    assert_int_equal(bench->leases[0].findings.lemmas.size, 0);
    for (int times = 1; times >= 0; times--) {
        submit(bench, 1, report_with(bench, 1, 1, 1));
        assert_int_equal(bench->leases[1].findings.lemmas.size, times * size);
        assert_int_equal(bench->leases[1].findings.pseudocosts.size, times);
    }
}

static void observations_travel_in_growing_sums(void **state) {
    Bench *bench = *state;
    ramp_up(bench, 9);
    Report report = report_with(bench, 0, 1, 1);
    for (int i = 0; i < 5000; i++)
        VEC_PUSH(report.findings.pseudocosts, (Pseudocost){3, {2, 0}, {1, 0}});
    submit(bench, 0, report);
    submit(bench, 1, report_with(bench, 1, 1, 1));
    float count = 0;
    VEC_EACH (sum, bench->leases[1].findings.pseudocosts) {
        assert_true(sum->var == 3 && sum->sum[0] == 2 * sum->count[0] && sum->count[1] == 0);
        count += sum->count[0];
    }
    assert_in_range(count, 750, 1000);
    assert_in_range(bench->leases[1].findings.pseudocosts.size, 10, 30);
}

static void a_damaged_message_fails_the_job(void **state) {
    Bench *bench = *state;
    join(bench, 0);
    send(bench, 0, message_create(MESSAGE_REPORT, JOB + 1));
    assert_null(master_failure(bench->master));
    send(bench, 0, message_create(MESSAGE_REPORT, JOB));
    assert_non_null(master_failure(bench->master));
    assert_true(master_ending(bench->master));
}

// With a solution of 9, two leased nodes and six others, and a lemma.
static ByteVec make_checkpoint(Bench *bench) {
    ramp_up(bench, 20);
    Report report = report_with(bench, 0, 1, 1);
    report.solution = solution_with(bench, 9);
    add_lemma(&report, 5);
    submit(bench, 0, report);
    char *bytes;
    size_t size;
    FILE *out = open_memstream(&bytes, &size);
    assert_true(checkpoint_write(bench->master, out, &(Error){0}));
    fclose(out);
    return (ByteVec){(uint8_t *)bytes, (int)size, (int)size + 1};
}

static Error resume(Bench *bench, const ByteVec *bytes, int size) {
    restart(bench);
    Error error = {0};
    FILE *in = fmemopen(bytes->at, (size_t)size, "r");
    bool read = checkpoint_read(bench->master, in, "saved", &error);
    assert_int_equal(read, error.kind == ERROR_NONE);
    fclose(in);
    return error;
}

static void a_checkpoint_holds_the_whole_state(void **state) {
    Bench *bench = *state;
    ByteVec bytes = make_checkpoint(bench);
    assert_int_equal(resume(bench, &bytes, bytes.size).kind, ERROR_NONE);
    Progress progress = master_progress(bench->master);
    assert_true(progress.open_nodes == 8 && progress.nodes == 3 && progress.objective == 9);
    join(bench, 2);
    assert_true(bench->incumbents[2] == 9 && bench->leases[2].findings.lemmas.size > 0);

    bench->options.gap = 0;
    assert_int_equal(resume(bench, &bytes, bytes.size).kind, ERROR_NONE);
    assert_non_null(strstr(bench->warning, "wider gap"));
    assert_int_equal(open_nodes(bench), 1);
    assert_outcome(bench, STATUS_FEASIBLE, 1, "");

    bench->model.rows.at[0].lower = 2;
    assert_string_equal(resume(bench, &bytes, bytes.size).message,
                        "saved: the checkpoint is of another model");
    VEC_FREE(bytes);
}

static void any_damage_to_a_checkpoint_is_refused(void **state) {
    Bench *bench = *state;
    ByteVec bytes = make_checkpoint(bench);
    for (int at = 0; at < bytes.size; at++) {
        assert_int_equal(resume(bench, &bytes, at + 1 + (at + 1 == bytes.size)).kind, ERROR_INPUT);
        bytes.at[at] ^= 1 << at % 8;
        assert_int_equal(resume(bench, &bytes, bytes.size).kind, ERROR_INPUT);
        bytes.at[at] ^= 1 << at % 8;
    }
    VEC_FREE(bytes);
}

static void a_full_disk_keeps_the_previous_checkpoint(void **state) {
    Bench *bench = *state;
    char path[] = "/tmp/coppice-checkpoint-XXXXXX";
    close(mkstemp(path));
    ramp_up(bench, 4);
    assert_true(checkpoint_save(bench->master, path, &(Error){0}));
    submit(bench, 0, report_with(bench, 0, 1000, 1));

    struct rlimit usual;
    getrlimit(RLIMIT_FSIZE, &usual);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){500, usual.rlim_max});
    Error error = {0};
    bool saved = checkpoint_save(bench->master, path, &error);
    setrlimit(RLIMIT_FSIZE, &usual);
    assert_false(saved);
    assert_non_null(strstr(error.message, "File too large"));

    restart(bench);
    assert_true(checkpoint_load(bench->master, path, &(Error){0}));
    assert_int_equal(open_nodes(bench), 4);
    unlink(path);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        TEST(without_roles_all_solve_the_root_and_one_split_is_kept),
        TEST(one_worker_has_the_root_and_the_others_stand_on_it),
        TEST(a_helper_takes_over_the_root_from_one_that_is_lost),
        TEST(a_worker_without_a_node_looks_for_solutions_until_there_is_one),
        TEST(a_few_conflict_led_workers_stay_on_the_whole_problem),
        TEST(an_incumbent_prunes_and_is_passed_on),
        TEST(a_starving_worker_makes_a_busy_one_hand_over),
        TEST(a_rejected_solution_is_never_claimed),
        TEST(an_abandoned_subproblem_holds_the_bound_unless_it_is_pruned),
        TEST(a_wide_gap_shows_in_the_bound),
        TEST(a_conflict_drops_other_nodes),
        TEST(a_silent_worker_costs_its_lease_and_may_come_back),
        TEST(a_pause_of_the_master_loses_nobody),
        TEST(workers_leave_and_join_without_losing_work),
        TEST(findings_go_once_to_each_other_worker),
        TEST(observations_travel_in_growing_sums),
        TEST(a_damaged_message_fails_the_job),
        TEST(a_checkpoint_holds_the_whole_state),
        TEST(any_damage_to_a_checkpoint_is_refused),
        TEST(a_full_disk_keeps_the_previous_checkpoint),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
