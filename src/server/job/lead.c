// A job's leader: it reads the input, hosts the master, and writes the files of the job's folder.
#include "formats/formats.h"
#include "interpreter/script.h"
#include "server/common/files.h"
#include "server/job/roles.h"
#include "server/job/uplink.h"
#include "solve/cluster_state.h"
#include "solve/report.h"
#include "solve/solve.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#define PUBLISH_SECONDS 0.1
#define LEAST_READING_SECONDS 0.25 // so that a small script gets its responses under any limit
#define LOG_SECONDS 1.0
#define LOG_AGE_SHARE 0.05

typedef struct {
    int64_t id;
    Uplink uplink;
    Cluster cluster;
    Options options;
    const coppice_theory *theory;      // or NULL
    double earlier_seconds, time_left; // as this run began
    bool is_script, cut_short;
    ScriptResult result; // a model's too

    Progress progress;
    Solution *best; // until it is written
    bool unpublished;
    double next_publication, next_log;
} Lead;

static double seconds_run(Lead *lead) {
    return lead->uplink.base.now(&lead->uplink.base);
}

static void write_solution(const Lead *lead, const Solution *solution, Error *error) {
    solution_write_path(job_path(lead->id, FILE_SOLUTION).text, &lead->result.model, solution,
                        error);
}

static void publish(void *context) {
    Lead *lead = context;
    if (!lead->unpublished)
        return;
    lead->unpublished = false;
    if (lead->best)
        write_solution(lead, lead->best, &(Error){0});
    solution_free(lead->best);
    lead->best = NULL;

    const Progress *progress = &lead->progress;
    double sign = progress->maximize ? -1 : 1, seconds = lead->earlier_seconds + seconds_run(lead);
    double objective = 0 + sign * progress->objective, bound = 0 + sign * progress->bound;
    double gap = (progress->objective - progress->bound) / fmax(fabs(objective), 1e-10);
    uplink_tell(&lead->uplink, FRAME_PROGRESS,
                json_pack("{ss so so so sI sf}", "status",
                          status_name(isfinite(objective) ? STATUS_FEASIBLE : STATUS_UNKNOWN),
                          "objective", json_finite(objective), "bound", json_finite(bound), "gap",
                          json_finite(gap < 0 ? 0 : gap), "nodes", (json_int_t)progress->nodes,
                          "seconds", seconds));
    lead->next_publication = seconds_run(lead) + PUBLISH_SECONDS;
    if (seconds < lead->next_log)
        return;
    lead->next_log = seconds + fmax(LOG_SECONDS, LOG_AGE_SHARE * seconds);
    job_log(lead->id,
            "%.1f s: %" PRId64 " nodes, %" PRId64 " open, bound %.10g, best %.10g, workers %d",
            seconds, progress->nodes, progress->open_nodes, bound, objective, progress->workers);
}

static void on_progress(void *context, const Progress *progress) {
    Lead *lead = context;
    lead->progress = *progress;
    lead->unpublished = true;
    if (!progress->improved) // each busy worker can share with another
        uplink_demand(&lead->uplink, 2LL * progress->busy_workers + progress->open_nodes);
    if (!progress->improved || seconds_run(lead) >= lead->next_publication)
        publish(lead);
}

static void on_incumbent(void *context, const Solution *solution) {
    Lead *lead = context;
    solution_free(lead->best);
    lead->best = solution_copy(solution);
}

static void on_warning(void *context, const char *message) {
    job_log(((Lead *)context)->id, "warning: %s", message);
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
    return (SolveHooks){.theories = &lead->theory,
                        .theory_count = lead->theory != NULL,
                        .progress = on_progress,
                        .incumbent = on_incumbent,
                        .interrupted = is_interrupted,
                        .warning = on_warning,
                        .context = lead};
}

static bool run_script(Lead *lead, Input *input, Error *error) {
    FILE *output = fopen(job_path(lead->id, FILE_OUTPUT).text, "we");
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
    return ran;
}

static bool run_model(Lead *lead, Error *error) {
    const Model *model = &lead->result.model;
    job_log(lead->id, "read %d variables in %.2f s", model->variables.size, seconds_run(lead));
    lead->options.time_limit = fmax(0, lead->time_left - seconds_run(lead));
    SolveHooks hooks = hooks_of(lead);
    return solve_model(&lead->cluster, model, &lead->options, &hooks, &lead->result.outcome, error);
}

static bool run_input(Lead *lead, Input *input, Error *error) {
    input_set_stop(input, must_stop_reading, lead);
    input_set_warning(input, on_warning, lead);
    input_set_limit(input, lead->options.input_limit << 20);
    Format format = input_format(input, error);
    if (format == FORMAT_SMTLIB)
        return run_script(lead, input, error);
    if (format != FORMAT_UNKNOWN && model_read(input, format, &lead->result.model, error))
        return run_model(lead, error);
    if (!lead->cut_short)
        return false;
    *error = (Error){0};
    lead->result.outcome.bound = -INFINITY;
    snprintf(lead->result.outcome.reason, REASON_SIZE, "%s while reading",
             stop_is_requested() ? "interrupted" : "time limit");
    return true;
}

// The file is mapped, so that messages and the choice of format go by the name that it came with.
static bool run_file(Lead *lead, const char *name, Error *error) {
    int file = open(job_path(lead->id, FILE_INPUT).text, O_RDONLY | O_CLOEXEC);
    struct stat facts;
    if (file < 0 || fstat(file, &facts) != 0)
        return error_set(error, ERROR_SYSTEM, "cannot open the input: %s", strerror(errno));
    size_t size = (size_t)facts.st_size;
    void *bytes = mmap(NULL, MAX(size, 1), PROT_READ, MAP_PRIVATE, file, 0);
    close(file);
    if (bytes == MAP_FAILED)
        return error_set(error, ERROR_SYSTEM, "cannot read the input: %s", strerror(errno));
    Input *input = input_from_memory(name, bytes, size);
    bool ran = run_input(lead, input, error);
    input_close(input);
    munmap(bytes, MAX(size, 1));
    return ran;
}

static bool configure(Lead *lead, const json_t *job, Error *error) {
    Options *options = &lead->options;
    const char *name;
    json_t *value;
    json_object_foreach(json_object_get(job, "options"), name, value) {
        if (!options_set(options, name, json_string_value(value), error))
            return false;
    }
    lead->earlier_seconds = number_in(job, "seconds");
    lead->time_left = options->time_limit - lead->earlier_seconds;
    lead->next_log = lead->earlier_seconds + LOG_SECONDS;
    options->input_limit = MIN(options->input_limit, integer_in(job, "max_input"));
    options->memory_limit = fmin(options->memory_limit, number_in(job, "max_memory") / 2);
    options->spill_directory = memory_string(job_path(lead->id, FILE_FOLDER).text);
    options->checkpoint = memory_string(job_path(lead->id, FILE_CHECKPOINT).text);
    if (access(options->checkpoint, R_OK) == 0) {
        options->resume = memory_string(options->checkpoint);
        options->node_limit = MAX(options->node_limit - integer_in(job, "nodes"), 0);
        job_log(lead->id, "going on from the checkpoint");
    }
    lead->theory = load_theory(job, error);
    return error->kind == ERROR_NONE;
}

// Returns the report's headlines.
static json_t *write_results(Lead *lead, Error *error) {
    static const char *const keys[] = {"status", "reason", "objective", "bound",
                                       "gap",    "nodes",  "seconds"};
    Outcome *outcome = &lead->result.outcome;
    outcome->seconds = lead->earlier_seconds + seconds_run(lead);
    outcome->earlier_seconds = 0;
    outcome->workers = MAX(lead->uplink.most_active, 1);
    if (outcome->solution)
        write_solution(lead, outcome->solution, error);
    else
        unlink(job_path(lead->id, FILE_SOLUTION).text);
    json_t *report = report_create(&lead->result.model, outcome), *headlines = json_object();
    report_write(report, job_path(lead->id, FILE_REPORT).text, error);
    for (int i = 0; i < COUNT_OF(keys); i++)
        json_object_set(headlines, keys[i], json_object_get(report, keys[i]));
    json_decref(report);
    return headlines;
}

// Whether it was stopped before it had taken its checkpoint in. After half a presolve, that may
// even have looked like another model's.
static bool fell_short_of_checkpoint(Lead *lead, bool ran) {
    bool searched = lead->uplink.demand > 0 || lead->result.outcome.status != STATUS_UNKNOWN;
    return lead->options.resume && (!ran || !searched) &&
           (stop_is_requested() || seconds_run(lead) >= lead->time_left);
}

static const char *ending_of(const Lead *lead, const Error *error) {
    Status status = lead->result.outcome.status;
    bool unsettled = lead->is_script || status == STATUS_UNKNOWN || status == STATUS_FEASIBLE;
    if (error->kind == ERROR_NONE && stop_is_requested() && unsettled)
        return "stopped";
    if (error->kind == ERROR_NONE)
        return lead->result.rejection.kind == ERROR_NONE ? "done" : "failed";
    if (error->kind != ERROR_INPUT && error->kind != ERROR_USAGE)
        return "crashed";
    // The input was read before, so it is the checkpoint that cannot be.
    return lead->options.resume && unlink(lead->options.resume) == 0 ? "crashed" : "failed";
}

int lead(Channel *channel, int64_t run, const json_t *setup) {
    Lead *lead = NEW(Lead);
    lead->id = integer_in(setup, "id");
    lead->options = options_default();
    uplink_open(&lead->uplink, channel, run, (int)integer_in(setup, "slots"),
                json_pack("{sO ss}", "max_memory", json_object_get(setup, "max_memory"), "theory",
                          text_in(setup, "theory")));
    lead->uplink.stalled = publish;
    lead->uplink.context = lead;
    lead->cluster = (Cluster){.transport = &lead->uplink.base, .loans = lead->uplink.loans};

    Error error = {0};
    json_t *headlines = NULL;
    bool ran = configure(lead, setup, &error) && run_file(lead, text_in(setup, "name"), &error);
    if (fell_short_of_checkpoint(lead, ran))
        error = (Error){0}; // and what the earlier run found stays
    else if (ran)
        headlines = write_results(lead, &error);
    const Error *cause = error.kind != ERROR_NONE ? &error : &lead->result.rejection;
    uplink_tell(&lead->uplink, FRAME_END,
                json_pack("{ss so so*}", "ending", ending_of(lead, &error), "error",
                          json_text(cause->message), "progress", headlines));

    solution_free(lead->best);
    script_result_free(&lead->result);
    options_free(&lead->options);
    uplink_close(&lead->uplink);
    free(lead);
    return EXIT_SUCCESS;
}
