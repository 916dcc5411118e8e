#include "cli/log.h"

#include <inttypes.h>
#include <math.h>
#include <time.h>

enum { LINES_BETWEEN_HEADINGS = 30 };

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

Log log_start(void) {
    return (Log){.stream = stdout, .started = now()};
}

void log_model(const Log *log, coppice_solver *solver) {
    const coppice_model_summary *model = coppice_summarize(solver);
    int ranks = coppice_rank_count(solver);
    fprintf(log->stream, "Coppice %s on %d rank%s\n", coppice_version(), ranks,
            ranks == 1 ? "" : "s");
    fprintf(log->stream,
            "%s over %d variables (%d integer), %d constraints, %" PRId64 " non-zeros\n",
            model->sense == COPPICE_MAXIMIZE ? "Maximising" : "Minimising", model->variables,
            model->integers, model->constraints, model->nonzeros);
    fflush(log->stream);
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

void log_progress(void *context, const coppice_progress *progress) {
    Log *log = context;
    double seconds = now() - log->started;
    if (!is_due(log, seconds, progress->improved))
        return;
    if (log->lines++ % LINES_BETWEEN_HEADINGS == 0)
        fprintf(log->stream, "\n  %8s %11s %9s %16s %16s %8s %9s\n", "Time", "Nodes", "Open",
                "Bound", "Incumbent", "Gap", "Busy");
    char busy[32];
    snprintf(busy, sizeof busy, "%d/%d", progress->busy_workers, progress->workers);
    fprintf(log->stream, "%c %7.1fs %11" PRId64 " %9" PRId64 " %16s %16s %8s %9s\n",
            progress->improved ? '*' : ' ', seconds, progress->nodes, progress->open_nodes,
            number_cell(progress->bound, 10).text, number_cell(progress->objective, 10).text,
            gap_cell(progress->gap).text, busy);
    fflush(log->stream);
    log->last_line = seconds;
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

void log_result(const Log *log, const coppice_result *result) {
    FILE *stream = log->stream;
    fprintf(stream, "Status     %s", coppice_status_name(result->status));
    if (result->status <= COPPICE_FEASIBLE && result->reason[0])
        fprintf(stream, " (%s)", result->reason);
    fputc('\n', stream);
    if (result->objective_text && result->status != COPPICE_UNBOUNDED)
        fprintf(stream, "Objective  %s\n", result->objective_text);
    if (isfinite(result->bound))
        fprintf(stream, "Bound      %s\n", number_cell(result->bound, 12).text);
    if (isfinite(result->gap))
        fprintf(stream, "Gap        %s\n", gap_cell(result->gap).text);
    fprintf(stream, "Nodes      %" PRId64 "\nSeconds    %.3f%s\n", result->nodes, result->seconds,
            result->simulated ? " (simulated)" : "");
}
