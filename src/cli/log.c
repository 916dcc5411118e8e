#include "cli/log.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <time.h>

enum { LINES_BETWEEN_HEADINGS = 30, COSTS_SHOWN = 5 };

#define LONG_SOLVE_SECONDS 1.0
#define LEAST_COST_SHARE 0.02 // of the solve's time

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

Log log_start(void) {
    return (Log){.stream = stdout, .started = now()};
}

static const char *plural(int64_t count) {
    return count == 1 ? "" : "s";
}

static void print_size(FILE *stream, const char *opening, const coppice_model_summary *model) {
    fprintf(stream, "%s %d variable%s (%d integer), %d constraint%s, %" PRId64 " non-zero%s",
            opening, model->variables, plural(model->variables), model->integers,
            model->constraints, plural(model->constraints), model->nonzeros,
            plural(model->nonzeros));
    if (model->atoms > 0)
        fprintf(stream, ", %d theory atom%s", model->atoms, plural(model->atoms));
    fputc('\n', stream);
    fflush(stream);
}

void log_model(const Log *log, coppice_solver *solver) {
    const coppice_model_summary *model = coppice_summarize(solver);
    int ranks = coppice_rank_count(solver);
    fprintf(log->stream, "Coppice %s on %d rank%s\n", coppice_version(), ranks, plural(ranks));
    print_size(log->stream,
               model->sense == COPPICE_MAXIMIZE ? "Maximising over" : "Minimising over", model);
}

static void print_presolved(const Log *log) {
    if (log->script)
        print_size(log->stream, "The assertions give", &log->before);
    if (log->refuted)
        fputs("Presolve proves that there is no solution\n", log->stream);
    else
        print_size(log->stream, "After presolve:", &log->after);
}

void log_presolved(void *context, const coppice_model_summary *before,
                   const coppice_model_summary *after) {
    Log *log = context;
    log->waiting = (Line){0}; // it was of a script's earlier solve
    log->has_sizes = true;
    log->refuted = !after;
    log->before = *before;
    log->after = after ? *after : *before;
    if (!log->script)
        print_presolved(log);
}

typedef struct {
    char text[32];
} Cell;

static Cell number_cell(double number, int digits) {
    Cell cell = {"-"};
    if (isfinite(number))
        snprintf(cell.text, sizeof cell.text, "%.*g", digits, number);
    return cell;
}

static Cell gap_cell(double gap) {
    Cell cell = {"-"};
    if (gap < 100)
        snprintf(cell.text, sizeof cell.text, gap > 0 && gap < 1e-4 ? "%.1g%%" : "%.2f%%",
                 100 * gap);
    else if (isfinite(gap))
        cell = (Cell){"large"};
    return cell;
}

// Lines thin out as a run grows long: from one a second to one a minute. So that a flood of new
// incumbents cannot fill the log, those after the first lines wait their turn too.
static bool is_due(const Log *log, double seconds, bool improved) {
    if (seconds < log->quiet_until)
        return false;
    if (log->lines == 0)
        return true;
    if (improved)
        return log->lines < LINES_BETWEEN_HEADINGS || seconds - log->last_line >= 0.1;
    return seconds - log->last_line >= fmin(fmax(0.95, seconds / 10), 60);
}

static void print_line(Log *log, const Line *line) {
    const coppice_progress *progress = &line->progress;
    if (log->lines == 0 && log->script && log->has_sizes)
        print_presolved(log);
    if (log->lines++ % LINES_BETWEEN_HEADINGS == 0)
        fprintf(log->stream, "\n  %8s %11s %9s %16s %16s %8s %9s  %s\n", "Time", "Nodes", "Open",
                "Bound", "Incumbent", "Gap", "Busy", "Found by");
    char busy[32];
    snprintf(busy, sizeof busy, "%d/%d", progress->busy_workers, progress->workers);
    fprintf(log->stream, "%c %7.1fs %11" PRId64 " %9" PRId64 " %16s %16s %8s %9s",
            progress->improved ? '*' : ' ', line->seconds, progress->nodes, progress->open_nodes,
            number_cell(progress->bound, 10).text, number_cell(progress->objective, 10).text,
            gap_cell(progress->gap).text, busy);
    if (progress->improved)
        fprintf(log->stream, "  %s", line->source);
    fputc('\n', log->stream);
    fflush(log->stream);
    log->last_line = now() - log->started;
}

void log_last_incumbent(Log *log) {
    if (log->waiting.progress.improved)
        print_line(log, &log->waiting);
    log->waiting = (Line){0};
}

void log_progress(void *context, const coppice_progress *progress) {
    Log *log = context;
    Line line = {.progress = *progress, .seconds = now() - log->started};
    snprintf(line.source, sizeof line.source, "%s", progress->source);
    if (progress->improved)
        log->waiting = line;
    if (!is_due(log, line.seconds, log->waiting.progress.improved))
        return;
    if (log->waiting.progress.improved)
        log_last_incumbent(log);
    else
        print_line(log, &line);
}

void log_statistics(const Log *log, const coppice_solver *solver) {
    coppice_tally tally;
    bool headed = false;
    for (int i = 0; coppice_tally_at(solver, i, &tally); i++) {
        if (!tally.calls && !tally.successes)
            continue;
        if (!headed)
            fprintf(log->stream, "\n%-32s %14s %14s %10s\n", "Technique", "Calls", "Successes",
                    "Seconds");
        headed = true;
        fprintf(log->stream, "%-32s %14" PRId64 " %14" PRId64 " %10.3f\n", tally.name, tally.calls,
                tally.successes, tally.seconds);
    }
    fputc('\n', log->stream);
}

typedef struct {
    const char *name;
    int length; // of the name
    double seconds;
} Cost;

// `dearest` is in falling order, and stays so.
static void rank_cost(Cost dearest[COSTS_SHOWN], Cost cost) {
    for (int i = 0; i < COSTS_SHOWN; i++) {
        if (cost.seconds > dearest[i].seconds) {
            Cost displaced = dearest[i];
            dearest[i] = cost;
            cost = displaced;
        }
    }
}

// Presolve's reductions count as one. What follows a comma in a name describes its successes.
static void find_dearest(const coppice_solver *solver, Cost dearest[COSTS_SHOWN]) {
    Cost presolve = {"presolve", (int)strlen("presolve"), 0};
    coppice_tally tally;
    for (int i = 0; coppice_tally_at(solver, i, &tally); i++) {
        if (strncmp(tally.name, presolve.name, (size_t)presolve.length) == 0)
            presolve.seconds += tally.seconds;
        else
            rank_cost(dearest, (Cost){tally.name, (int)strcspn(tally.name, ","), tally.seconds});
    }
    rank_cost(dearest, presolve);
}

void log_costs(const Log *log, const coppice_solver *solver) {
    const coppice_result *result = coppice_result_of(solver);
    Cost dearest[COSTS_SHOWN] = {0};
    if (result->seconds > LONG_SOLVE_SECONDS)
        find_dearest(solver, dearest);
    for (int i = 0; i < COSTS_SHOWN && dearest[i].seconds > LEAST_COST_SHARE * result->seconds;
         i++) {
        if (i == 0)
            fprintf(log->stream,
                    "\nWhere the time went (%stechniques overlap; --verbose shows all)\n",
                    coppice_rank_count(solver) > 1 ? "summed over the ranks; " : "");
        fprintf(log->stream, "  %7.2fs  %.*s\n", dearest[i].seconds, dearest[i].length,
                dearest[i].name);
    }
    fputc('\n', log->stream);
}

void log_result(const Log *log, const coppice_solver *solver) {
    const coppice_result *result = coppice_result_of(solver);
    FILE *stream = log->stream;
    fprintf(stream, "Status     %s", coppice_status_name(result->status));
    if (result->status <= COPPICE_FEASIBLE && result->reason[0])
        fprintf(stream, " (%s)", result->reason);
    fputc('\n', stream);
    if (result->objective_text && result->status != COPPICE_UNBOUNDED)
        fprintf(stream, "Objective  %s%s\n", result->objective_text,
                coppice_is_approached(solver, 0) ? " (approached, not reached)" : "");
    if (isfinite(result->bound))
        fprintf(stream, "Bound      %s\n", number_cell(result->bound, 12).text);
    if (isfinite(result->gap))
        fprintf(stream, "Gap        %s\n", gap_cell(result->gap).text);
    fprintf(stream, "Nodes      %" PRId64 "\nSeconds    %.3f%s\n", result->nodes, result->seconds,
            result->simulated ? " (simulated)" : "");
}
