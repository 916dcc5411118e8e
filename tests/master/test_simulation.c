// The real leader, masters and workers, over the in-process network: with delays, repeats, hung and
// killed workers and sub-masters, and restarts from checkpoints. Every schedule must give the
// answer of one rank.
#include "model/check.h"
#include "solve/cluster_state.h"
#include "solve/layout.h"
#include "solve/solve.h"
#include "support/random_mip.h"
#include "support/sequencing.h"
#include "support/testing.h"
#include "support/trees.h"
#include "wire/network.h"

#include <limits.h>
#include <unistd.h>

enum { MOST_RANKS = 7, MOST_TREE_RANKS = 14, MOST_OUTAGES = 3, MOST_RESTARTS = 3 };

// One run of the program.
typedef struct {
    const Model *model;
    Options options;
    double stop_at; // when it is interrupted
    bool crash;     // then it is as if killed: only an earlier checkpoint is left
    bool stopped;
    Transport *leader;
    Outcome outcome;
    Error error;
} Run;

// What the schedules have exercised, so that the test cannot quietly stop meaning anything.
typedef struct {
    int64_t shared_trees, lost_workers, resumed_trees, hand_overs, lemmas;
    int64_t groups, lost_submasters;
} Coverage;

static char folder[64], checkpoint[PATH_MAX], survivor[PATH_MAX];

static int make_folder(void **state) {
    (void)state;
    snprintf(folder, sizeof folder, "%s/coppice-XXXXXX",
             access("/dev/shm", W_OK) == 0 ? "/dev/shm" : "/tmp");
    if (!mkdtemp(folder))
        return -1;
    snprintf(checkpoint, sizeof checkpoint, "%s/checkpoint", folder);
    snprintf(survivor, sizeof survivor, "%s/survivor", folder);
    return 0;
}

static int remove_folder(void **state) {
    (void)state;
    unlink(checkpoint);
    unlink(survivor);
    return rmdir(folder);
}

static bool is_interrupted(void *context) {
    Run *run = context;
    if (!run->stopped && run->leader->now(run->leader) >= run->stop_at) {
        run->stopped = true;
        if (run->crash)
            rename(checkpoint, survivor);
    }
    return run->stopped;
}

static void rank_main(Transport *transport, void *context) {
    Run *run = context;
    Cluster *cluster = cluster_over(transport);
    if (cluster_is_leader(cluster)) {
        run->leader = transport;
        SolveHooks hooks = {.interrupted = is_interrupted, .context = run};
        solve_model(cluster, run->model, &run->options, &hooks, &run->outcome, &run->error);
    } else {
        cluster_serve(cluster, NULL, 0, &run->error);
    }
    cluster_close(cluster);
}

static void execute(Run *run, NetworkSetup network) {
    network.main = rank_main;
    network.context = run;
    network_run(&network);
    assert_string_equal(run->error.message, "");
}

static bool chance(Random *random, double probability) {
    return random_unit(random) < probability;
}

static double log_uniform(Random *random, double low, double high) {
    return low * pow(high / low, random_unit(random));
}

static Model draw_model(Random *random) {
    switch (random_below(random, 8)) {
    case 0:
        return pigeonhole_model(random_between(random, 6, 7), 6);
    case 1:
    case 2:
        return function_model(random, random_between(random, 5, 7));
    case 3:
        return random_mip(random, (MipShape){.variables = 10,
                                             .rows = 6,
                                             .exact = chance(random, 0.5),
                                             .conditional = true,
                                             .clauses = true,
                                             .functions = true});
    default:
        return knapsack_model(random, random_between(random, 10, 15), chance(random, 0.3));
    }
}

// Times are in proportion to `span`, which is how long one rank takes.
static Options draw_options(Random *random, double span) {
    Options options = options_default();
    options.seed = random_below(random, 1000);
    options.presolve = chance(random, 0.5);
    options.cuts = chance(random, 0.3);
    options.heuristics = chance(random, 0.3);
    options.deterministic = chance(random, 0.2);
    options.solo_seconds = chance(random, 0.7) ? 0 : span * random_unit(random) / 2;
    options.race_seconds = chance(random, 0.3) ? 0 : span * random_unit(random) / 2;
    options.slice_seconds = span * log_uniform(random, 0.001, 0.3);
    options.worker_timeout = span * log_uniform(random, 0.05, 1);
    options.coordinate_from = random_between(random, 2, 2 * MOST_RANKS);
    options.memory_limit = chance(random, 0.3) ? 0.001 : options.memory_limit;
    options.spill_directory = folder;
    options.checkpoint_every = span * log_uniform(random, 0.05, 0.5);
    options.fan_out = chance(random, 0.5) ? random_between(random, 2, 5) : options.fan_out;
    return options;
}

// Where there are sub-masters, half of the faults strike one.
static int draw_victim(Random *random, int size, int fan_out) {
    int rank = random_between(random, 1, size - 1);
    Span parent;
    layout_span(size, fan_out, rank, &parent);
    return parent.first > 0 && chance(random, 0.5) ? parent.first : rank;
}

static NetworkSetup draw_network(Random *random, double span, int fan_out, Outage *outages) {
    int most = fan_out < MOST_RANKS ? MOST_TREE_RANKS : MOST_RANKS;
    NetworkSetup network = {.size = random_between(random, 1, most),
                            .seed = random_next(random),
                            .latency = span * log_uniform(random, 1e-4, 0.01),
                            .jitter = span * log_uniform(random, 1e-4, 0.2),
                            .repeat_chance = chance(random, 0.5) ? 0.2 : 0,
                            .outages = outages};
    while (network.size > 1 && network.outage_count < MOST_OUTAGES && chance(random, 0.6)) {
        double from = span * random_unit(random) / (most == MOST_RANKS ? 1 : 4);
        outages[network.outage_count++] =
            (Outage){draw_victim(random, network.size, fan_out), from,
                     chance(random, 0.5) ? INFINITY : from + span * random_unit(random)};
    }
    return network;
}

static double objective_of(const Outcome *outcome) {
    return outcome->solution ? outcome->solution->objective : INFINITY;
}

static void assert_consistent(const Run *run, const Outcome *expected) {
    const Outcome *outcome = &run->outcome;
    double optimum = objective_of(expected);
    if (outcome->solution)
        assert_true(check_solution(run->model, outcome->solution, &(Error){0}));
    assert_true(outcome->bound <= optimum + 1e-5);
    VEC_EACH (point, outcome->course)
        assert_true(point->bound <= optimum + 1e-5 && point->objective >= optimum - 1e-5);
    if (run->stopped && outcome->status <= STATUS_FEASIBLE)
        return;
    assert_string_equal(outcome->reason, "");
    assert_int_equal(outcome->status, expected->status);
    assert_true(objective_of(outcome) <= optimum + 1e-5);
    if (outcome->solution && run->model->exact)
        assert_int_equal(solution_compare(outcome->solution, expected->solution), 0);
}

static void note_coverage(Coverage *coverage, Run *run, int64_t open_at_start) {
    int searched = 0, below_submasters = 0;
    VEC_EACH (rank, run->outcome.ranks) {
        searched += rank->leases > 1;
        below_submasters += rank->master > 0 && rank->nodes > 10;
    }
    Stats *stats = &run->outcome.stats;
    coverage->groups += below_submasters > 0;
    coverage->lost_submasters += stats_tally(stats, "lost sub-masters")->calls;
    coverage->shared_trees += searched > 1;
    coverage->resumed_trees += open_at_start > 1;
    coverage->lost_workers += stats_tally(&run->outcome.stats, "lost workers")->calls;
    coverage->hand_overs += stats_tally(&run->outcome.stats, "hand-overs")->successes;
    coverage->lemmas += stats_tally(&run->outcome.stats, "shared lemmas")->successes;
}

static Run run_alone(const Model *model) {
    Run alone = {.model = model, .options = options_default(), .stop_at = INFINITY};
    alone.options.cuts = alone.options.heuristics = false;
    execute(&alone, (NetworkSetup){.size = 1});
    assert_in_range(alone.outcome.status, STATUS_OPTIMAL, STATUS_INFEASIBLE);
    return alone;
}

static Model draw_real_model(Random *random) {
    return sequencing_create(random, 7, random_below(random, SPACINGS)).model;
}

static void play_schedule(uint64_t seed, Model (*draw)(Random *), Coverage *coverage) {
    Random random = {seed};
    Model model = draw(&random);
    Run alone = run_alone(&model);
    double span = fmax(alone.outcome.seconds, 1e-3);
    bool presolve = chance(&random, 0.5), tables = chance(&random, 0.3), ended = false;
    int64_t open_nodes = 0;
    unlink(checkpoint);
    for (int restarts = random_below(&random, MOST_RESTARTS + 1); !ended; restarts--) {
        Run run = {.model = &model,
                   .options = draw_options(&random, span),
                   .stop_at = restarts > 0 ? span * random_unit(&random) : INFINITY,
                   .crash = chance(&random, 0.5)};
        run.options.presolve = chance(&random, 0.9) ? presolve : !presolve;
        run.options.function_tables = tables;
        run.options.checkpoint = restarts > 0 ? checkpoint : NULL;
        run.options.resume = access(checkpoint, R_OK) == 0 ? checkpoint : NULL;
        Outage outages[MOST_OUTAGES];
        execute(&run, draw_network(&random, span, (int)run.options.fan_out, outages));
        assert_consistent(&run, &alone.outcome);
        note_coverage(coverage, &run, run.options.resume ? open_nodes : 0);
        if (run.stopped && run.crash) {
            unlink(checkpoint);
            rename(survivor, checkpoint);
        }
        ended = run.outcome.status > STATUS_FEASIBLE;
        open_nodes = run.outcome.open_nodes;
        outcome_free(&run.outcome);
    }
    outcome_free(&alone.outcome);
    model_free(&model);
}

static void print_coverage(const Coverage *coverage, int rounds) {
    print_message("%d schedules: %lld shared trees, %lld resumed, %lld workers lost, "
                  "%lld hand-overs, %lld lemmas\n",
                  rounds, (long long)coverage->shared_trees, (long long)coverage->resumed_trees,
                  (long long)coverage->lost_workers, (long long)coverage->hand_overs,
                  (long long)coverage->lemmas);
    print_message("%lld runs searched below sub-masters; %lld sub-masters lost\n",
                  (long long)coverage->groups, (long long)coverage->lost_submasters);
}

// COPPICE_SEED lets a long run be made in parts, and a failure be played again.
static void every_schedule_gives_the_answer_of_one_rank(void **state) {
    (void)state;
    uint64_t first = (uint64_t)test_first_seed();
    int rounds = test_rounds(200);
    Coverage coverage = {0};
    for (int round = 0; round < rounds; round++) {
        if (first > 0)
            print_message("seed %llu\n", (unsigned long long)first + round);
        play_schedule(first + round, draw_model, &coverage);
    }
    print_coverage(&coverage, rounds);
    int64_t least = rounds / 20;
    assert_true(coverage.groups >= least && coverage.lost_submasters >= least);
    assert_true(coverage.shared_trees >= least && coverage.resumed_trees >= least &&
                coverage.lost_workers >= least && coverage.hand_overs >= least &&
                coverage.lemmas >= least);
}

static void every_schedule_gives_the_same_rational_optimum(void **state) {
    (void)state;
    int rounds = test_rounds(40);
    Coverage coverage = {0};
    for (int round = 0; round < rounds; round++)
        play_schedule((uint64_t)test_first_seed() + round, draw_real_model, &coverage);
    print_coverage(&coverage, rounds);
    int64_t least = rounds / 20;
    assert_true(coverage.lost_submasters >= least && coverage.shared_trees >= least &&
                coverage.lost_workers >= least && coverage.lemmas >= least);
}

static void shuffled_workers_agree_with_brute_force(void **state) {
    (void)state;
    for (int round = 0; round < test_rounds(300); round++) {
        Random random = {round};
        Model model = random_mip(&random, (MipShape){.variables = 8,
                                                     .rows = 6,
                                                     .exact = round % 2,
                                                     .conditional = true,
                                                     .clauses = true,
                                                     .sets = round % 4 == 0,
                                                     .functions = round % 3 == 0});
        Outcome expected = {.solution = brute_force_optimum(&model)};
        expected.status = expected.solution ? STATUS_OPTIMAL : STATUS_INFEASIBLE;
        Run run = {.model = &model, .options = draw_options(&random, 1e-4), .stop_at = INFINITY};
        run.options.solo_seconds = 0;
        execute(&run, (NetworkSetup){.size = 1 + round % 5, .seed = round, .jitter = 1e-5});
        assert_consistent(&run, &expected);
        outcome_free(&run.outcome);
        outcome_free(&expected);
        model_free(&model);
    }
}

static void deterministic_runs_do_not_depend_on_the_network(void **state) {
    (void)state;
    for (int round = 0; round < test_rounds(40); round++) {
        Random random = {round};
        Model model = round % 7 == 6 ? draw_real_model(&random) : draw_model(&random);
        Run runs[2] = {{.model = &model, .options = draw_options(&random, 0.003)}};
        runs[0].stop_at = runs[0].options.worker_timeout = INFINITY;
        runs[0].options.deterministic = true;
        runs[0].options.node_limit = round % 4 == 0 ? 50 : INT64_MAX;
        bool flat = runs[0].options.fan_out >= MOST_RANKS;
        runs[1] = runs[0];
        for (int i = 0; i < 2; i++)
            execute(&runs[i], (NetworkSetup){.size = (flat ? 2 : 7) + round % 5,
                                             .seed = i,
                                             .jitter = i * 0.003,
                                             .repeat_chance = i * 0.2});
        const Outcome *a = &runs[0].outcome, *b = &runs[1].outcome;
        assert_int_equal(a->status, b->status);
        assert_int_equal(a->nodes, b->nodes);
        assert_int_equal(a->work, b->work);
        // A sub-master's account of its ranks includes what they did after the end.
        for (int rank = 0; rank < a->ranks.size; rank++)
            if (a->ranks.at[rank].master == 0)
                assert_int_equal(a->ranks.at[rank].nodes, b->ranks.at[rank].nodes);
        if (a->solution)
            assert_memory_equal(a->solution->values, b->solution->values,
                                a->solution->size * sizeof(double));
        outcome_free(&runs[0].outcome);
        outcome_free(&runs[1].outcome);
        model_free(&model);
    }
}

static void a_worker_uses_a_theory_lemma_of_another(void **state) {
    (void)state;
    Model model = function_model(&(Random){1}, 12);
    Run run = {.model = &model, .options = options_default(), .stop_at = INFINITY};
    run.options.solo_seconds = 0;
    run.options.slice_seconds = 2e-4;
    run.options.function_tables = false; // which would leave the theory nothing to do
    execute(&run, (NetworkSetup){.size = 3, .latency = 1e-6});
    assert_int_equal(run.outcome.status, STATUS_OPTIMAL);
    int64_t used = 0;
    VEC_EACH (rank, run.outcome.ranks) {
        assert_true(rank->nodes > 0);
        used += rank->foreign_lemmas_used;
    }
    assert_true(used > 0);
    outcome_free(&run.outcome);
    model_free(&model);
}

static void a_trivial_solve_leaves_the_other_ranks_alone(void **state) {
    (void)state;
    Model model = pigeonhole_model(2, 2);
    Run run = {.model = &model, .options = options_default(), .stop_at = INFINITY};
    execute(&run, (NetworkSetup){.size = 4, .latency = 0.1});
    assert_int_equal(run.outcome.status, STATUS_OPTIMAL);
    assert_int_equal(run.outcome.ranks.at[0].messages_sent, 0);
    assert_true(run.outcome.seconds < 0.1);
    outcome_free(&run.outcome);
    model_free(&model);
}

// An argument chooses tests by a pattern of their names.
int main(int count, char **words) {
    if (count > 1)
        cmocka_set_test_filter(words[1]);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_schedule_gives_the_answer_of_one_rank),
        cmocka_unit_test(every_schedule_gives_the_same_rational_optimum),
        cmocka_unit_test(shuffled_workers_agree_with_brute_force),
        cmocka_unit_test(deterministic_runs_do_not_depend_on_the_network),
        cmocka_unit_test(a_worker_uses_a_theory_lemma_of_another),
        cmocka_unit_test(a_trivial_solve_leaves_the_other_ranks_alone),
    };
    return cmocka_run_group_tests(tests, make_folder, remove_folder);
}
