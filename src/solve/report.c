#include "solve/report.h"

#include "base/peak.h"

#include <errno.h>

enum { REPORT_FORMAT = 1 };

static json_t *user_value(const Model *model, double value) {
    return isfinite(value) ? json_real(model->maximize ? 0 - value : value) : json_null();
}

// JSON readers round large integers, so an exact objective is also given as a string of digits.
static json_t *exact_objective(const Model *model, const Solution *solution) {
    char *digits = solution_objective_digits(solution, model->maximize);
    json_t *text = json_string(digits);
    free(digits);
    return text;
}

json_t *json_text(const char *text) {
    json_t *string = json_string(text);
    if (string)
        return string;
    char *plain = memory_string(text);
    for (char *at = plain; *at; at++)
        if (*at & 0x80)
            *at = '?';
    string = json_string(plain);
    free(plain);
    return string;
}

static json_t *roles_of(const RankReport *rank) {
    json_t *roles = json_object();
    for (int i = 0; i < rank->role_count; i++)
        json_object_set_new(roles, rank->roles[i].name, json_real(rank->roles[i].seconds));
    return roles;
}

// The report is made on rank 0. Simulated ranks share one process, whose memory says nothing.
static json_t *peak_of(const Outcome *outcome, const RankReport *rank) {
    int64_t bytes = rank == outcome->ranks.at ? peak_memory() : rank->peak_memory;
    return bytes > 0 && !outcome->simulated ? json_integer(bytes) : json_null();
}

static json_t *rank_of(const Outcome *outcome, const RankReport *rank) {
    json_t *entry = json_pack(
        "{si sf sf sf sI sI sI sI sI sI sI sb}", "rank", (int)(rank - outcome->ranks.at), "busy",
        rank->busy, "idle", rank->idle, "communicating", rank->communicating, "nodes",
        (json_int_t)rank->nodes, "leases", (json_int_t)rank->leases, "messages_sent",
        (json_int_t)rank->messages_sent, "bytes_sent", (json_int_t)rank->bytes_sent,
        "messages_received", (json_int_t)rank->messages_received, "bytes_received",
        (json_int_t)rank->bytes_received, "foreign_lemmas_used",
        (json_int_t)rank->foreign_lemmas_used, "lost", rank->lost);
    double seconds = rank->busy + rank->idle + rank->communicating;
    json_object_set_new(entry, "master",
                        rank == outcome->ranks.at ? json_null() : json_integer(rank->master));
    json_object_set_new(entry, "searches", json_boolean(!rank->coordinates));
    json_object_set_new(entry, "master_load",
                        json_real(seconds > 0 ? rank->mastering / seconds : 0));
    json_object_set_new(entry, "peak_memory", peak_of(outcome, rank));
    json_object_set_new(entry, "roles", roles_of(rank));
    return entry;
}

static json_t *ranks_of(const Outcome *outcome) {
    json_t *ranks = json_array();
    VEC_EACH (rank, outcome->ranks)
        json_array_append_new(ranks, rank_of(outcome, rank));
    return ranks;
}

static json_t *course_of(const Model *model, const Outcome *outcome) {
    json_t *course = json_array();
    VEC_EACH (point, outcome->course)
        json_array_append_new(course, json_pack("{sf so so}", "seconds", point->seconds, "bound",
                                                user_value(model, point->bound), "objective",
                                                user_value(model, point->objective)));
    return course;
}

static json_t *statistics_of(const Stats *stats) {
    json_t *statistics = json_object();
    for (const Tally *tally = stats->tallies; tally < stats->tallies + stats->count; tally++)
        json_object_set_new(statistics, tally->name,
                            json_pack("{sI sI sf}", "calls", (json_int_t)tally->calls, "successes",
                                      (json_int_t)tally->successes, "seconds", tally->seconds));
    return statistics;
}

json_t *report_create(const Model *model, const Outcome *outcome) {
    const Solution *solution = outcome->solution;
    double objective = solution ? solution->objective : INFINITY;
    double gap = (objective - outcome->bound) / fmax(fabs(objective), 1e-10);
    json_t *report = json_object();
    json_object_set_new(report, "format", json_integer(REPORT_FORMAT));
    json_object_set_new(report, "status", json_string(status_name(outcome->status)));
    if (outcome->reason[0])
        json_object_set_new(report, "reason", json_text(outcome->reason));
    json_object_set_new(report, "objective", user_value(model, objective));
    if (solution && solution->exact)
        json_object_set_new(report, "exact_objective", exact_objective(model, solution));
    if (solution && solution->limit)
        json_object_set_new(report, "approached", json_true());
    json_object_set_new(report, "bound", user_value(model, outcome->bound));
    json_object_set_new(report, "gap", isfinite(gap) ? json_real(fmax(gap, 0)) : json_null());
    json_object_set_new(report, "nodes", json_integer(outcome->nodes));
    json_object_set_new(report, "open_nodes", json_integer(outcome->open_nodes));
    json_object_set_new(report, "seconds", json_real(outcome->seconds));
    json_object_set_new(report, "work_seconds", json_real(work_in_seconds(outcome->work)));
    json_object_set_new(report, "earlier_seconds", json_real(outcome->earlier_seconds));
    json_object_set_new(report, "workers", json_integer(outcome->workers));
    json_object_set_new(report, "simulated", json_boolean(outcome->simulated));
    json_object_set_new(report, "master_load", json_real(outcome->master_load));
    json_object_set_new(report, "ranks", ranks_of(outcome));
    Integrals integrals = course_integrals(&outcome->course);
    json_object_set_new(report, "primal_integral", json_real(integrals.primal));
    json_object_set_new(report, "dual_integral", json_real(integrals.dual));
    json_object_set_new(report, "course", course_of(model, outcome));
    json_object_set_new(report, "statistics", statistics_of(&outcome->stats));
    return report;
}

bool report_write(const json_t *report, const char *path, Error *error) {
    FILE *out = strcmp(path, "-") == 0 ? stdout : fopen(path, "we");
    bool written = out && json_dumpf(report, out, JSON_INDENT(2)) == 0 && fputc('\n', out) != EOF;
    written = out && (out == stdout ? fflush(out) : fclose(out)) == 0 && written;
    return written || error_set(error, ERROR_SYSTEM, "cannot write %s: %s", path, strerror(errno));
}
