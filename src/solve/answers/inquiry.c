#include "solve/answers/inquiry.h"

#include "solve/cluster_state.h"

#include "solve/sequel.h"

#include <stdarg.h>

// A server's job has a clock of its own, which stands still while it waits for workers.
static double now(const Cluster *cluster) {
    return cluster && cluster->loans ? cluster->transport->now(cluster->transport)
                                     : clock_seconds();
}

Inquiry inquiry_begin(Cluster *cluster, const Options *options, const SolveHooks *hooks,
                      Error *error) {
    return (Inquiry){.cluster = cluster,
                     .options = options,
                     .hooks = hooks,
                     .error = error,
                     .start = now(cluster),
                     .shown = {.bound = -INFINITY, .objective = INFINITY, .source = ""}};
}

double inquiry_seconds(const Inquiry *inquiry) {
    return now(inquiry->cluster) - inquiry->start;
}

static bool is_interrupted(const SolveHooks *hooks) {
    return hooks->interrupted && hooks->interrupted(hooks->context);
}

const char *inquiry_limit(const Inquiry *inquiry) {
    const Options *options = inquiry->options;
    if (is_interrupted(inquiry->hooks))
        return "interrupted";
    if (inquiry_seconds(inquiry) >= options->time_limit)
        return "time limit";
    if (work_in_seconds(inquiry->work) >= options->work_limit)
        return "work limit";
    return inquiry->nodes >= options->node_limit ? "node limit" : NULL;
}

void inquiry_warn(const Inquiry *inquiry, const char *format, ...) {
    if (!inquiry->hooks->warning)
        return;
    char text[sizeof inquiry->error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    inquiry->hooks->warning(inquiry->hooks->context, text);
}

static void relay_presolved(void *context, const Model *before, const Model *after) {
    const Relay *relay = context;
    if (relay->question->of_users_model && relay->inquiry->hooks->presolved)
        relay->inquiry->hooks->presolved(relay->inquiry->hooks->context, before, after);
}

static void relay_progress(void *context, const Progress *progress) {
    const Relay *relay = context;
    Progress shown = *progress;
    if (!relay->question->of_users_model) {
        shown = relay->inquiry->shown;
        shown.seconds = inquiry_seconds(relay->inquiry);
        shown.nodes = relay->inquiry->nodes + progress->nodes;
        shown.open_nodes = progress->open_nodes;
        shown.busy_workers = progress->busy_workers;
        shown.workers = progress->workers;
    }
    if (relay->inquiry->hooks->progress && shown.improved == progress->improved)
        relay->inquiry->hooks->progress(relay->inquiry->hooks->context, &shown);
}

static void relay_incumbent(void *context, const Solution *solution) {
    Relay *relay = context;
    const Question *question = relay->question;
    relay->satisfied |= question->enough && !solution_improves(question->enough, solution);
    if (question->found)
        question->found(question->context, solution);
    if (question->of_users_model && relay->inquiry->hooks->incumbent)
        relay->inquiry->hooks->incumbent(relay->inquiry->hooks->context, solution);
}

static bool relay_interrupted(void *context) {
    const Relay *relay = context;
    return relay->satisfied || is_interrupted(relay->inquiry->hooks);
}

static bool relay_checkpoint_request(void *context) {
    const Relay *relay = context;
    return relay->question->of_users_model && relay->inquiry->hooks->checkpoint_requested &&
           relay->inquiry->hooks->checkpoint_requested(relay->inquiry->hooks->context);
}

static void relay_warning(void *context, const char *message) {
    const Relay *relay = context;
    if (relay->question->of_users_model)
        inquiry_warn(relay->inquiry, "%s", message);
}

static SolveHooks hooks_for(Relay *relay) {
    const SolveHooks *hooks = relay->inquiry->hooks;
    bool own = relay->question->of_users_model;
    if (own && !relay->question->found)
        return *hooks;
    return (SolveHooks){.known = own ? hooks->known : NULL,
                        .theories = hooks->theories,
                        .theory_count = hooks->theory_count,
                        .presolved = relay_presolved,
                        .progress = relay_progress,
                        .incumbent = relay_incumbent,
                        .interrupted = relay_interrupted,
                        .checkpoint_requested = relay_checkpoint_request,
                        .warning = relay_warning,
                        .context = relay};
}

// They borrow the paths.
static Options options_for(const Inquiry *inquiry, const Question *question) {
    Options options = *inquiry->options;
    options.time_limit = fmax(options.time_limit - inquiry_seconds(inquiry), 0);
    options.work_limit = fmax(options.work_limit - work_in_seconds(inquiry->work), 0);
    options.node_limit = MAX(options.node_limit - inquiry->nodes, 0);
    options.gap = fmax(options.gap, question->gap);
    if (question->patience > 0)
        options.work_limit = fmin(options.work_limit, question->patience);
    if (!question->of_users_model)
        options.checkpoint = options.resume = options.trace = options.debug_solution = NULL;
    return options;
}

void relay_open(Relay *relay, const Inquiry *inquiry, const Question *question) {
    *relay = (Relay){inquiry, question, .options = options_for(inquiry, question)};
    relay->hooks = hooks_for(relay);
    relay->hooks.start = question->start;
}

void inquiry_count(Inquiry *inquiry, const Outcome *outcome, int64_t preparation) {
    inquiry->solves++;
    inquiry->nodes += outcome->nodes;
    inquiry->work += outcome->work + preparation;
}

bool inquiry_solve(Inquiry *inquiry, const Model *model, const Question *question,
                   Outcome *outcome) {
    enum { WORK_TO_PRESOLVE_AN_ENTRY = 30 };
    Relay relay;
    relay_open(&relay, inquiry, question);
    bool solved = sequel_solve(inquiry->cluster, model, &relay.options, &relay.hooks, outcome,
                               inquiry->error);
    int64_t preparation = WORK_TO_SET_UP + WORK_TO_PRESOLVE_AN_ENTRY * (int64_t)model->terms.size;
    inquiry_count(inquiry, outcome, question->of_users_model ? 0 : preparation);
    return solved;
}

Solution *solution_in(const Model *model, const Solution *solution) {
    Solution *fitted = solution_fit(solution, model);
    solution_set_source(fitted, solution->source);
    return fitted;
}
