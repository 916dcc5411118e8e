#include "server/settings.h"

#include <errno.h>
#include <inttypes.h>

typedef struct {
    const char *name, *flag;
    size_t offset;
    int64_t initial, least;
    const char *help;
} Limit;

#define LIMIT(name, flag, ...)                                                                     \
    { #name, flag, offsetof(Settings, name), __VA_ARGS__ }

static const Limit limits[] = {
    LIMIT(workers, "workers N", 0, 0, "workers without mpirun; 0 for one a core"),
    LIMIT(max_running, "max-running N", 0, 0, "jobs in memory; 0 for 32 and two a worker"),
    LIMIT(max_jobs, "max-jobs N", 10000, 1, "unfinished jobs of one user"),
    LIMIT(max_upload, "max-upload MIB", 1024, 1, "size of an upload"),
    LIMIT(max_input, "max-input MIB", 8192, 1, "size of an upload once unpacked"),
    LIMIT(max_memory, "max-memory MIB", 16384, 1, "memory of each process of a job"),
    LIMIT(max_connections, "max-connections N", 256, 1, "connections to the socket or the port"),
    LIMIT(idle_timeout, "idle-timeout S", 60, 1, "seconds that a connection may be silent"),
};

static bool read_limit(Settings *settings, const Limit *limit, Words *words, Error *error) {
    int64_t *value = (int64_t *)((char *)settings + limit->offset);
    char *text = words_take(words, limit->name);
    *value = limit->initial;
    bool sound = !text || parse_integer(limit->name, text, limit->least, 1 << 24, value, error);
    free(text);
    return sound;
}

static char *read_named_file(Words *words, const char *name, Error *error) {
    char *path = words_take(words, name), *text = path ? read_text_file(path, error) : NULL;
    free(path);
    return text;
}

static void read_tls(Settings *settings, Words *words, Error *error) {
    settings->certificate = read_named_file(words, "tls_cert", error);
    settings->private_key = read_named_file(words, "tls_key", error);
    if (!settings->certificate != !settings->private_key)
        error_set(error, ERROR_USAGE, "--tls-cert and --tls-key go together");
    char *insecure = words_take(words, "insecure_no_tls");
    settings->insecure_no_tls = insecure && strcmp(insecure, "true") == 0;
    if (insecure && !settings->insecure_no_tls && strcmp(insecure, "false") != 0)
        error_set(error, ERROR_USAGE, "insecure_no_tls is true or false, not '%s'", insecure);
    free(insecure);
}

static void read_theory(Settings *settings, Words *words, Error *error) {
    char *path = words_take(words, "theory");
    if (path && !(settings->theory = realpath(path, NULL)))
        error_set(error, ERROR_SYSTEM, "%s: %s", path, strerror(errno));
    free(path);
}

bool settings_read(Settings *settings, Words *words, Error *error) {
    // A lease here makes several hops, so it is longer than in a solve.
    *settings = (Settings){
        .job_options = json_pack("{ss ss}", "slice_seconds", "0.04", "checkpoint_every", "60")};
    words_read_config(words, error);
    settings->state = words_take(words, "state");
    settings->listen = words_take(words, "listen");
    read_tls(settings, words, error);
    read_theory(settings, words, error);
    for (int i = 0; i < COUNT_OF(limits); i++)
        read_limit(settings, &limits[i], words, error);
    const char *name;
    json_t *value;
    json_object_foreach(words->options, name, value) {
        take_job_option(settings->job_options, name, json_string_value(value), error);
    }
    if (!settings->state || words->operands.size > 0)
        error_set(error, ERROR_USAGE, "expected: coppice serve --state DIR [OPTION...]");
    return error->kind == ERROR_NONE;
}

void settings_free(Settings *settings) {
    free(settings->state);
    free(settings->listen);
    free(settings->theory);
    free(settings->certificate);
    free(settings->private_key);
    json_decref(settings->job_options);
}

json_t *settings_limits(const Settings *settings) {
    json_t *values = json_object();
    for (const Limit *limit = limits; limit < limits + COUNT_OF(limits); limit++)
        json_object_set_new(
            values, limit->name,
            json_integer(*(const int64_t *)((const char *)settings + limit->offset)));
    return values;
}

void settings_print_help(void) {
    puts("Options of serve:\n"
         "  --state DIR           the folder of the jobs, and of the socket\n"
         "  --config FILE         read 'name = value' lines; flags override them\n"
         "  --theory PATH         a plug-in for every job; all ranks must find it there\n"
         "  --listen HOST:PORT    also serve holders of tokens there\n"
         "  --tls-cert FILE       the certificate for that port, in PEM\n"
         "  --tls-key FILE        its private key\n"
         "  --insecure-no-tls     let tokens and jobs cross the network in the clear");
    for (const Limit *limit = limits; limit < limits + COUNT_OF(limits); limit++)
        printf("  --%-19s %s (default: %" PRId64 ")\n", limit->flag, limit->help, limit->initial);
    puts("An option of solve that names no path becomes the default for jobs.");
}
