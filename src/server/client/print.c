// Jobs for people to read. Nothing that a server says reaches a terminal with its control codes.
#include "server/client/client.h"

#include <errno.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

typedef struct {
    char text[1100];
} Cell;

static Cell cell_of(const json_t *object, const char *key) {
    const json_t *value = json_object_get(object, key);
    double number = json_number_value(value);
    Cell cell = {"-"};
    if (json_is_string(value))
        snprintf(cell.text, sizeof cell.text, "%s", json_string_value(value));
    else if (json_is_integer(value))
        snprintf(cell.text, sizeof cell.text, "%lld", (long long)json_integer_value(value));
    else if (json_is_real(value) && strcmp(key, "gap") == 0)
        snprintf(cell.text, sizeof cell.text, "%.2f%%", 100 * number);
    else if (json_is_real(value) && strcmp(key, "seconds") == 0)
        snprintf(cell.text, sizeof cell.text, "%.2f", number);
    else if (json_is_real(value) && strcmp(key, "worker_hours") == 0)
        snprintf(cell.text, sizeof cell.text, "%.4f", number);
    else if (json_is_real(value) && (strcmp(key, "created") == 0 || strcmp(key, "expires") == 0))
        strftime(cell.text, sizeof cell.text, "%F %T",
                 localtime_r(&(time_t){(time_t)number}, &(struct tm){0}));
    else if (json_is_real(value))
        snprintf(cell.text, sizeof cell.text, "%.12g", number);
    make_printable(cell.text);
    return cell;
}

static void print_table(const json_t *rows, const char *const *keys, int count) {
    int *widths = NEW_ARRAY(int, count);
    for (int j = 0; j + 1 < count; j++) {
        widths[j] = (int)strlen(keys[j]) + 2;
        for (size_t i = 0; i < json_array_size(rows); i++)
            widths[j] =
                MAX(widths[j], (int)strlen(cell_of(json_array_get(rows, i), keys[j]).text) + 2);
    }
    for (size_t i = 0; i <= json_array_size(rows); i++) {
        for (int j = 0; j < count; j++) {
            Cell cell = cell_of(json_array_get(rows, i - 1), keys[j]);
            printf("%-*s", widths[j], i == 0 ? keys[j] : cell.text);
        }
        putchar('\n');
    }
    free(widths);
}

void print_jobs(const json_t *jobs) {
    static const char *const keys[] = {"id",        "user", "state",   "workers", "status",
                                       "objective", "gap",  "seconds", "name"};
    print_table(jobs, keys, COUNT_OF(keys));
}

void print_tokens(const json_t *tokens) {
    static const char *const keys[] = {"id", "user", "created", "expires"};
    print_table(tokens, keys, COUNT_OF(keys));
}

void print_usage(const json_t *rows) {
    static const char *const keys[] = {"period", "user", "jobs", "worker_hours"};
    print_table(rows, keys, COUNT_OF(keys));
}

// Only where the rounded objective does not say it all. A fraction may have any length.
static void print_exact_objective(FILE *out, const json_t *job) {
    const char *exact = text_in(job, "exact_objective");
    bool approached = json_is_true(json_object_get(job, "approached"));
    if (!*exact || (!approached && strcmp(exact, cell_of(job, "objective").text) == 0))
        return;
    char *text = memory_string(exact);
    make_printable(text);
    fprintf(out, "%-10s %s%s\n", "exactly", text, approached ? " (approached)" : "");
    free(text);
}

void print_job(FILE *out, const json_t *job) {
    static const char *const keys[] = {"id",    "name",   "user",   "state",     "waiting",
                                       "error", "status", "reason", "objective", "bound",
                                       "gap",   "nodes",  "seconds"};
    for (int i = 0; i < COUNT_OF(keys); i++) {
        const json_t *value = json_object_get(job, keys[i]);
        if (value && !json_is_null(value))
            fprintf(out, "%-10s %s\n", keys[i], cell_of(job, keys[i]).text);
        if (strcmp(keys[i], "objective") == 0)
            print_exact_objective(out, job);
    }
    if (member_is(job, "state", "running"))
        fprintf(out, "%-10s %s\n%-10s %s\n", "workers", cell_of(job, "workers").text, "machine",
                cell_of(job, "machine").text);
}

void print_progress(const json_t *job, bool in_place) {
    const char *obstacle = text_in(job, "waiting")[0] ? "waiting" : "error";
    if (text_in(job, obstacle)[0]) {
        fprintf(stderr, "%s%s: %s%s", in_place ? "\r" : "", cell_of(job, "state").text,
                cell_of(job, obstacle).text, in_place ? "\033[K" : "\n");
        return;
    }
    fprintf(stderr, "%s%s  %s s  workers %s  nodes %s  bound %s  best %s  gap %s%s",
            in_place ? "\r" : "", cell_of(job, "state").text, cell_of(job, "seconds").text,
            cell_of(job, "workers").text, cell_of(job, "nodes").text, cell_of(job, "bound").text,
            cell_of(job, "objective").text, cell_of(job, "gap").text, in_place ? "\033[K" : "\n");
}

static void write_harmlessly(FILE *out, const CharVec *text) {
    for (const char *at = text->at, *end = at + text->size; at < end; at++) {
        size_t size = strcspn(at, "\n\t");
        char *piece = strndup(at, size - (size > 0 && at[size - 1] == '\r' && at[size] == '\n'));
        make_printable(piece);
        fputs(piece, out);
        free(piece);
        at += size;
        if (at < end && *at)
            fputc(*at, out);
    }
}

bool save_text(const char *path, const CharVec *text, Error *error) {
    FILE *out = strcmp(path, "-") == 0 ? stdout : fopen(path, "we");
    if (!out)
        return error_set(error, ERROR_SYSTEM, "cannot write %s: %s", path, strerror(errno));
    if (isatty(fileno(out)))
        write_harmlessly(out, text);
    else
        fwrite(text->at, 1, (size_t)text->size, out);
    return (ferror(out) | (out == stdout ? fflush(out) : fclose(out))) == 0 ||
           error_set(error, ERROR_SYSTEM, "cannot write %s: %s", path, strerror(errno));
}

static void blank_controls(CharVec *text) {
    for (unsigned char *at = (unsigned char *)text->at, *end = at + text->size; at < end; at++)
        if (at[0] == 0xc2 && at[1] >= 0x80 && at[1] < 0xa0) // the C1 controls, in UTF-8
            at[0] = at[1] = '?';
        else if ((*at < ' ' && *at != '\t' && *at != '\n' && *at != '\r') || *at == 0x7f)
            *at = '?';
}

bool show_responses(CharVec *text, Error *error) {
    struct stat facts;
    if (fstat(STDOUT_FILENO, &facts) != 0 || !S_ISREG(facts.st_mode))
        blank_controls(text);
    return save_text("-", text, error);
}

bool save_json(const char *path, const json_t *value, Error *error) {
    char *dump = json_dumps(value, JSON_INDENT(2));
    CharVec text = {0};
    VEC_APPEND(text, dump, strlen(dump));
    VEC_APPEND(text, "\n", 2);
    text.size--;
    bool saved = save_text(path, &text, error);
    VEC_FREE(text);
    free(dump);
    return saved;
}
