// A job's leader: it reads the input, hosts the master, and writes the results into its folder.
#include "formats/formats.h"
#include "interpreter/script.h"
#include "model/exact_copy.h"
#include "server/common/files.h"
#include "server/job/roles.h"
#include "server/job/teller.h"
#include "solve/answers/report.h"
#include "solve/cluster_state.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#define START_SHARE 0.25           // of the limits, for completing or repairing a start
#define LEAST_READING_SECONDS 0.25 // so that a small script gets its responses under any limit

typedef struct {
    const char *folder;
    Uplink uplink;
    Teller teller;
    Cluster cluster;
    Options options;
    Theories theories;
    double time_left; // as this run began
    bool is_script, cut_short;
    ScriptResult result; // a model's too
    Answers answers;
    Solution *best; // until it is written
} Lead;

static double seconds_run(Lead *lead) {
    return lead->uplink.base.now(&lead->uplink.base);
}

static bool has_file(const Lead *lead, JobFile file) {
    return access(path_in(lead->folder, file).text, R_OK) == 0;
}

static void write_solution(const Lead *lead, const Solution *solution, Error *error) {
    solution_write_path(path_in(lead->folder, FILE_SOLUTION).text, &lead->result.model, solution,
                        error);
}

static void publish(void *context) {
    Lead *lead = context;
    if (lead->best)
        write_solution(lead, lead->best, &(Error){0});
    solution_free(lead->best);
    lead->best = NULL;
    teller_publish(&lead->teller);
}

static void on_progress(void *context, const Progress *progress) {
    Lead *lead = context;
    if (!progress->improved) // each busy worker can share with another
        uplink_demand(&lead->uplink, 2LL * progress->busy_workers + progress->open_nodes);
    if (teller_note(&lead->teller, progress))
        publish(lead);
}

static void on_incumbent(void *context, const Solution *solution) {
    Lead *lead = context;
    solution_free(lead->best);
    lead->best = solution_copy(solution);
}

static void on_warning(void *context, const char *message) {
    teller_warn(&((Lead *)context)->teller, message);
}

// A script's own deadline goes by the wall clock, so its time limit is an interruption.
static bool is_interrupted(void *context) {
    Lead *lead = context;
    return stop_is_requested() || (lead->is_script && seconds_run(lead) >= lead->time_left);
}

static bool must_stop_reading(void *context, bool waiting) {
    (void)waiting;
    Lead *lead = context;
    lead->cut_short |=
        !lead->is_script &&
        (stop_is_requested() || seconds_run(lead) > fmax(lead->time_left, LEAST_READING_SECONDS));
    return lead->cut_short;
}

static SolveHooks hooks_of(Lead *lead) {
    return (SolveHooks){.theories = lead->theories.at,
                        .theory_count = lead->theories.size,
                        .progress = on_progress,
                        .incumbent = on_incumbent,
                        .interrupted = is_interrupted,
                        .warning = on_warning,
                        .context = lead};
}

// A check that follows a rejected command is of another problem than the script's.
static void withdraw_answer(Outcome *outcome) {
    solution_free(outcome->solution);
    outcome->solution = NULL;
    outcome->status = STATUS_UNKNOWN;
    outcome->bound = -INFINITY;
    snprintf(outcome->reason, sizeof outcome->reason, "the script has an error");
}

static bool run_script(Lead *lead, Input *input, Error *error) {
    if (has_file(lead, FILE_START))
        return error_set(error, ERROR_USAGE,
                         "a solution file goes with a model, not with an SMT-LIB script");
    if (answers_are_wanted(&lead->options))
        return error_set(error, ERROR_USAGE,
                         "duals and several solutions go with a model, not with a script");
    FILE *output = fopen(path_in(lead->folder, FILE_OUTPUT).text, "we");
    if (!output)
        return error_set(error, ERROR_SYSTEM, "cannot write the responses: %s", strerror(errno));
    lead->is_script = true;
    lead->options.time_limit = INFINITY;
    SolveHooks hooks = hooks_of(lead);
    ScriptSetup setup = {.cluster = &lead->cluster,
                         .options = &lead->options,
                         .hooks = &hooks,
                         .output = output,
                         .confined = true};
    bool ran = script_run(input, &setup, &lead->result, error);
    fclose(output);
    Outcome *outcome = &lead->result.outcome;
    if (!stop_is_requested() && strcmp(outcome->reason, "interrupted") == 0)
        snprintf(outcome->reason, sizeof outcome->reason, "timeout");
    if (lead->result.rejection.kind != ERROR_NONE)
        withdraw_answer(outcome);
    return ran;
}

typedef struct {
    Input *input;
    void *bytes;
    size_t size;
} Mapped;

// The file is mapped, so that messages and the choice of format go by a name that its user knows.
static bool map_file(Lead *lead, JobFile which, const char *name, Mapped *mapped, Error *error) {
    int file = open(path_in(lead->folder, which).text, O_RDONLY | O_CLOEXEC);
    struct stat facts = {0};
    void *bytes = file < 0 || fstat(file, &facts) != 0
                      ? MAP_FAILED
                      : mmap(NULL, (size_t)MAX(facts.st_size, 1), PROT_READ, MAP_PRIVATE, file, 0);
    if (bytes == MAP_FAILED)
        error_set(error, ERROR_SYSTEM, "cannot read %s: %s", name, strerror(errno));
    if (file >= 0)
        close(file);
    if (bytes == MAP_FAILED)
        return false;
    size_t size = (size_t)facts.st_size;
    *mapped = (Mapped){input_from_memory(name, bytes, size), bytes, MAX(size, 1)};
    input_set_warning(mapped->input, on_warning, lead);
    input_set_limit(mapped->input, lead->options.input_limit << 20);
    return true;
}

static void unmap_file(Mapped *mapped) {
    input_close(mapped->input);
    munmap(mapped->bytes, mapped->size);
}

static Start read_start(Lead *lead, JobFile which, Error *error) {
    const Model *model = &lead->result.model;
    Mapped mapped;
    if (!has_file(lead, which) || !map_file(lead, which, "the start", &mapped, error))
        return (Start){0};
    SolutionFile file = {.allow_extras = lead->theories.size > 0 || model->atoms.size > 0,
                         .rounds = true,
                         .given = NEW_ARRAY(bool, model->variables.size)};
    Start start = {solution_read(mapped.input, model, &file, error), file.given};
    unmap_file(&mapped);
    if (file.is_whole || !start.values) {
        free(start.given);
        start.given = NULL;
    }
    return start;
}

// An earlier run's best solution may be later than its checkpoint, if it left one at all. The
// solves that mend a start are not counted, since a checkpoint names its own solve by number.
static Start settle_start(Lead *lead, const SolveHooks *hooks, Error *error) {
    Start read = read_start(lead, FILE_SOLUTION, &(Error){0}), settled = {0};
    if (!read.values && !lead->options.resume)
        read = read_start(lead, FILE_START, error);
    Options options = lead->options;
    options.time_limit = START_SHARE * fmax(0, lead->time_left - seconds_run(lead));
    options.work_limit *= START_SHARE;
    options.node_limit = INT64_MAX;
    Inquiry inquiry = inquiry_begin(&lead->cluster, &options, hooks, error);
    inquiry.shown.maximize = lead->result.model.maximize;
    if (read.values)
        start_settle(&inquiry, &lead->result.model, &read, &settled.values);
    lead->cluster.solves = 0;
    start_free(&read);
    return settled;
}

static bool run_model(Lead *lead, Error *error) {
    const Model *model = &lead->result.model;
    teller_log(&lead->teller, "read %d variables in %.2f s", model->variables.size,
               seconds_run(lead));
    SolveHooks hooks = hooks_of(lead);
    Start start = settle_start(lead, &hooks, error);
    lead->options.time_limit = fmax(0, lead->time_left - seconds_run(lead));
    Inquiry inquiry = inquiry_begin(&lead->cluster, &lead->options, &hooks, error);
    bool ran =
        error->kind == ERROR_NONE && answers_solve(&inquiry, model, start.values ? &start : NULL,
                                                   &lead->result.outcome, &lead->answers);
    start_free(&start);
    return ran;
}

static bool read_model(Lead *lead, Input *input, Format format, Error *error) {
    Model *model = &lead->result.model;
    Numerals numerals = {0};
    bool read =
        model_read_exactly(input, format, model, lead->options.exact ? &numerals : NULL, error);
    lead->options.exact &= !model->exact;
    if (read && lead->options.exact) {
        Model copy = exact_copy_create(model, &numerals);
        model_free(model);
        *model = copy;
    }
    numerals_free(&numerals);
    return read;
}

static bool run_input(Lead *lead, Input *input, Error *error) {
    input_set_stop(input, must_stop_reading, lead);
    Format format = input_format(input, error);
    if (format == FORMAT_SMTLIB)
        return run_script(lead, input, error);
    if (format != FORMAT_UNKNOWN && read_model(lead, input, format, error))
        return run_model(lead, error);
    if (!lead->cut_short)
        return false;
    *error = (Error){0};
    lead->result.outcome.bound = -INFINITY;
    snprintf(lead->result.outcome.reason, REASON_SIZE, "%s while reading",
             stop_is_requested() ? "interrupted" : "time limit");
    return true;
}

static bool run_file(Lead *lead, const char *name, Error *error) {
    Mapped mapped;
    if (!map_file(lead, FILE_INPUT, name, &mapped, error))
        return false;
    bool ran = run_input(lead, mapped.input, error);
    unmap_file(&mapped);
    return ran;
}

// Limits count from the job's beginning, or from where it was last continued.
static bool configure(Lead *lead, const json_t *job, Error *error) {
    Options *options = &lead->options;
    const char *name;
    json_t *value;
    json_object_foreach(json_object_get(job, "options"), name, value) {
        if (!options_set(options, name, json_string_value(value), error))
            return false;
    }
    uplink_lay_out(&lead->uplink, (int)integer_in(job, "slots"), (int)options->fan_out);
    lead->time_left =
        options->time_limit - fmax(0, number_in(job, "seconds") - number_in(job, "base_seconds"));
    options->input_limit = MIN(options->input_limit, integer_in(job, "max_input"));
    options->memory_limit = fmin(options->memory_limit, number_in(job, "max_memory") / 2);
    options->spill_directory = memory_string(lead->folder);
    options->checkpoint = memory_string(path_in(lead->folder, FILE_CHECKPOINT).text);
    if (has_file(lead, FILE_CHECKPOINT)) {
        int64_t nodes = MAX(integer_in(job, "nodes") - integer_in(job, "base_nodes"), 0);
        options->resume = memory_string(options->checkpoint);
        options->node_limit = MAX(options->node_limit - nodes, 0);
        teller_log(&lead->teller, "going on from the checkpoint");
    }
    lead->theories = load_theories(job, error);
    return error->kind == ERROR_NONE;
}

// Returns the report's headlines.
static json_t *write_results(Lead *lead, Error *error) {
    static const char *const keys[] = {"status", "reason",  "objective",       "bound",     "gap",
                                       "nodes",  "seconds", "exact_objective", "approached"};
    Outcome *outcome = &lead->result.outcome;
    outcome->seconds = teller_seconds(&lead->teller);
    outcome->earlier_seconds = 0;
    outcome->workers = MAX(lead->uplink.most_active, 1);
    if (outcome->solution)
        write_solution(lead, outcome->solution, error);
    else
        unlink(path_in(lead->folder, FILE_SOLUTION).text);
    json_t *report = report_create(&lead->result.model, outcome), *headlines = json_object();
    report_add_answers(report, &lead->result.model, outcome, &lead->answers);
    teller_name_ranks(&lead->teller, json_object_get(report, "ranks"));
    report_write(report, path_in(lead->folder, FILE_REPORT).text, error);
    for (int i = 0; i < COUNT_OF(keys); i++)
        json_object_set(headlines, keys[i], json_object_get(report, keys[i]));
    json_decref(report);
    return headlines;
}

// Whether it was stopped before it had taken in what earlier runs found. After half a presolve,
// their checkpoint may even have looked like another model's.
static bool fell_short(Lead *lead, bool ran) {
    const Outcome *outcome = &lead->result.outcome;
    bool unsettled = outcome->status == STATUS_UNKNOWN || outcome->status == STATUS_FEASIBLE;
    bool searched = lead->uplink.demand > 0 || !unsettled;
    bool forgets = lead->options.resume || (!outcome->solution && has_file(lead, FILE_SOLUTION));
    return forgets && (!ran || !searched) &&
           (stop_is_requested() || seconds_run(lead) >= lead->time_left);
}

static const char *ending_of(const Lead *lead, const Error *error) {
    Status status = lead->result.outcome.status;
    bool unsettled = status == STATUS_UNKNOWN || status == STATUS_FEASIBLE;
    bool has_more_to_do = lead->is_script || answers_are_wanted(&lead->options);
    const char *cause = error->kind == ERROR_NONE ? lead->result.outcome.reason : error->message;
    bool by_system = error->kind == ERROR_NONE || error->kind == ERROR_SYSTEM;
    if (by_system && file_was_too_large() && strstr(cause, strerror(EFBIG)))
        return "capped";
    if (by_system && (strstr(cause, strerror(ENOSPC)) || strstr(cause, strerror(EDQUOT))))
        return "no room";
    if (error->kind == ERROR_NONE && stop_is_requested() && (unsettled || has_more_to_do))
        return "stopped";
    if (error->kind == ERROR_NONE)
        return lead->result.rejection.kind == ERROR_NONE ? "done" : "failed";
    if (error->kind != ERROR_INPUT && error->kind != ERROR_USAGE)
        return "crashed";
    // The input was read before, so it is the checkpoint that cannot be.
    return lead->options.resume ? "bad checkpoint" : "failed";
}

static void conclude(Lead *lead, const json_t *setup, bool ran, Error *error) {
    json_t *headlines = NULL;
    const char *reason = NULL;
    uplink_tell(&lead->uplink, FRAME_DEMAND, json_integer(0)); // they need not wait for the disk
    if (fell_short(lead, ran)) {
        *error = (Error){0}; // and what the earlier runs found stays
        reason = stop_is_requested() ? "interrupted" : "time limit";
    } else if (ran) {
        headlines = write_results(lead, error);
    }
    // Here it holds up nobody else. From another machine, the server syncs what it is sent.
    if (headlines && json_is_true(json_object_get(setup, "in_store")) &&
        !sync_files(lead->folder, FILE_REPORT, FILE_OUTPUT))
        error_set(error, ERROR_SYSTEM, "cannot sync the results: %s", strerror(errno));
    const Error *cause = error->kind != ERROR_NONE ? error : &lead->result.rejection;
    teller_flush(&lead->teller);
    uplink_tell(&lead->uplink, FRAME_END,
                json_pack("{ss so so* ss*}", "ending", ending_of(lead, error), "error",
                          json_text(cause->message), "progress", headlines, "reason", reason));
}

int lead(Channel *channel, int64_t run, const json_t *setup) {
    Lead *lead = NEW(Lead);
    lead->folder = text_in(setup, "folder");
    lead->options = options_default();
    uplink_open(&lead->uplink, channel, run, opening_for_workers(setup));
    lead->uplink.stalled = publish;
    lead->uplink.context = lead;
    lead->teller = teller_create(&lead->uplink, number_in(setup, "seconds"),
                                 (int)integer_in(setup, "first_rank"));
    lead->cluster = (Cluster){.transport = &lead->uplink.base, .loans = &lead->uplink.roster.loans};

    Error error = {0};
    bool ran = configure(lead, setup, &error) && run_file(lead, text_in(setup, "name"), &error);
    conclude(lead, setup, ran, &error);

    solution_free(lead->best);
    answers_free(&lead->answers);
    script_result_free(&lead->result);
    options_free(&lead->options);
    VEC_FREE(lead->theories);
    cluster_release(&lead->cluster);
    uplink_close(&lead->uplink);
    free(lead);
    return EXIT_SUCCESS;
}
