#include "server/job/teller.h"

#include "server/common/files.h"

#include <inttypes.h>

enum { FREE_SOLUTION_LINES = 100 }; // after which one a second is logged

#define PUBLISH_SECONDS 0.1
#define LINE_SECONDS 1.0
#define LINE_AGE_SHARE 0.05

Teller teller_create(Uplink *uplink, double earlier_seconds, int first_rank) {
    return (Teller){.uplink = uplink,
                    .earlier_seconds = earlier_seconds,
                    .first_rank = first_rank,
                    .next_publication = earlier_seconds + PUBLISH_SECONDS,
                    .next_line = earlier_seconds + LINE_SECONDS};
}

double teller_seconds(const Teller *teller) {
    return teller->earlier_seconds + teller->uplink->base.now(&teller->uplink->base);
}

void teller_log(Teller *teller, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    Line line = line_of(format, arguments);
    va_end(arguments);
    uplink_tell(teller->uplink, FRAME_LOG, json_text(line.text));
}

static int server_rank_of(const Teller *teller, int rank) {
    return teller->first_rank + teller->uplink->roster.slot_of.at[rank];
}

// The master goes by the job's own ranks, whichever of the server's they are on.
void teller_warn(Teller *teller, const char *message) {
    static const char subject[] = "worker ";
    char *rest = NULL;
    const Roster *roster = &teller->uplink->roster;
    long rank = strncmp(message, subject, strlen(subject)) == 0
                    ? strtol(message + strlen(subject), &rest, 10)
                    : 0;
    if (rank > 0 && rank < roster->slot_of.size)
        teller_log(teller, "warning: %srank %d%s",
                   roster_is_submaster(roster, (int)rank) ? "the sub-master on " : "",
                   server_rank_of(teller, (int)rank), rest);
    else
        teller_log(teller, "warning: %s", message);
}

void teller_name_ranks(const Teller *teller, json_t *ranks) {
    for (size_t i = 0; i < json_array_size(ranks); i++)
        json_object_set_new(json_array_get(ranks, i), "server_rank",
                            i ? json_integer(server_rank_of(teller, (int)i)) : json_null());
}

static double in_users_sense(const Progress *progress, double value) {
    return progress->maximize ? 0 - value : 0 + value;
}

void teller_flush(Teller *teller) {
    if (!teller->waiting[0])
        return;
    teller_log(teller, "%s", teller->waiting);
    teller->waiting[0] = '\0';
    teller->solutions_logged++;
}

bool teller_note(Teller *teller, const Progress *progress) {
    double seconds = teller_seconds(teller);
    teller->progress = *progress;
    teller->unpublished = true;
    if (progress->improved)
        snprintf(teller->waiting, sizeof teller->waiting, "%.1f s: solution %.10g, from %s",
                 seconds, in_users_sense(progress, progress->objective), progress->source);
    if ((double)teller->solutions_logged < FREE_SOLUTION_LINES + seconds - teller->earlier_seconds)
        teller_flush(teller);
    return !progress->improved || seconds >= teller->next_publication;
}

void teller_publish(Teller *teller) {
    if (!teller->unpublished)
        return;
    teller->unpublished = false;
    const Progress *progress = &teller->progress;
    double seconds = teller_seconds(teller), bound = in_users_sense(progress, progress->bound);
    double objective = in_users_sense(progress, progress->objective);
    double gap = (progress->objective - progress->bound) / fmax(fabs(objective), 1e-10);
    uplink_tell(teller->uplink, FRAME_PROGRESS,
                json_pack("{ss so so so sI sf}", "status",
                          status_name(isfinite(objective) ? STATUS_FEASIBLE : STATUS_UNKNOWN),
                          "objective", json_finite(objective), "bound", json_finite(bound), "gap",
                          json_finite(gap < 0 ? 0 : gap), "nodes", (json_int_t)progress->nodes,
                          "seconds", seconds));
    teller->next_publication = seconds + PUBLISH_SECONDS;
    if (seconds < teller->next_line)
        return;
    teller->next_line = seconds + fmax(LINE_SECONDS, LINE_AGE_SHARE * seconds);
    teller_flush(teller);
    teller_log(teller,
               "%.1f s: %" PRId64 " nodes, %" PRId64 " open, bound %.10g, best %.10g, workers %d",
               seconds, progress->nodes, progress->open_nodes, bound, objective, progress->workers);
}
