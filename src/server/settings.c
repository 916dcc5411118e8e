#include "server/settings.h"

#include "server/common/files.h"

#include <errno.h>
#include <inttypes.h>

enum { LARGEST_LIMIT = 1 << 24, HEAVIEST_SHARE = 1000 };

typedef struct {
    const char *name, *flag;
    size_t offset;
    bool is_real;
    int64_t initial, least;
    const char *help;
} Limit;

#define LIMIT(name, flag, ...)                                                                     \
    { #name, flag, offsetof(Settings, name), false, __VA_ARGS__ }
#define REAL_LIMIT(name, flag, ...)                                                                \
    { #name, flag, offsetof(Settings, name), true, __VA_ARGS__ }

static const Limit limits[] = {
    LIMIT(workers, "workers N", 0, 0, "workers without mpirun; 0 for one a core"),
    LIMIT(max_running, "max-running N", 0, 0, "jobs in memory; 0 for 32 and two a worker"),
    LIMIT(max_jobs, "max-jobs N", 10000, 1, "unfinished jobs of one user"),
    LIMIT(max_upload, "max-upload MIB", 1024, 1, "size of an upload"),
    LIMIT(max_input, "max-input MIB", 8192, 1, "size of an upload once unpacked"),
    LIMIT(max_memory, "max-memory MIB", 16384, 1, "memory of each process of a job"),
    LIMIT(leader_memory, "leader-memory MIB", 0, 0,
          "for one machine's leaders; 0 for what is free"),
    LIMIT(max_disk, "max-disk MIB", 0, 0, "disk that one user's jobs may take; 0 for no cap"),
    REAL_LIMIT(max_time_limit, "max-time-limit S", 0, 0, "a job's time limit; 0 for no cap"),
    REAL_LIMIT(max_keep_days, "max-keep-days N", 0, 0, "days to keep a finished job; 0 for ever"),
    LIMIT(max_connections, "max-connections N", 256, 1, "connections to the socket or the port"),
    LIMIT(idle_timeout, "idle-timeout S", 60, 1, "seconds that a connection may be silent"),
    LIMIT(header_timeout, "header-timeout S", 10, 1, "seconds for a request's headers"),
    LIMIT(min_rate, "min-rate N", 1024, 1, "bytes a second that an upload must keep up"),
    LIMIT(rank_timeout, "rank-timeout S", 20, 2, "seconds of silence after which a rank is lost"),
};

static bool read_limit(Settings *settings, const Limit *limit, Words *words, Error *error) {
    void *value = (char *)settings + limit->offset;
    char *text = words_take(words, limit->name);
    if (!limit->is_real)
        *(int64_t *)value = limit->initial;
    bool sound =
        !text || (limit->is_real ? parse_real(limit->name, text, 0, LARGEST_LIMIT, value, error)
                                 : parse_integer(limit->name, text, limit->least, LARGEST_LIMIT,
                                                 value, error));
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
    words_take_flag(words, "insecure_no_tls", &settings->insecure_no_tls, error);
}

static void read_theories(Settings *settings, Words *words, Error *error) {
    json_t *given = words_take_list(words, "theory");
    settings->theories = json_array();
    for (size_t i = 0; i < json_array_size(given); i++) {
        const char *path = json_string_value(json_array_get(given, i));
        char *absolute = realpath(path, NULL);
        if (absolute)
            json_array_append_new(settings->theories, json_text(absolute));
        else
            error_set(error, ERROR_SYSTEM, "%s: %s", path, strerror(errno));
        free(absolute);
    }
    json_decref(given);
}

static void read_shares(Settings *settings, Words *words, Error *error) {
    json_t *given = words_take_list(words, "share");
    settings->shares = json_object();
    for (size_t i = 0; i < json_array_size(given); i++) {
        const char *text = json_string_value(json_array_get(given, i)), *sign = strchr(text, '=');
        char *user = strndup(text, strcspn(text, " \t="));
        double weight;
        if (!sign || !user[0] || text + strlen(user) + strspn(text + strlen(user), " \t") != sign)
            error_set(error, ERROR_USAGE, "share takes USER=WEIGHT, not '%.100s'", text);
        else if (parse_real("a share's weight", sign + 1, 1.0 / HEAVIEST_SHARE, HEAVIEST_SHARE,
                            &weight, error))
            json_object_set_new(settings->shares, user, json_real(weight));
        free(user);
    }
    json_decref(given);
}

bool settings_read(Settings *settings, Words *words, Error *error) {
    // A lease here makes several hops, so it is longer than in a solve.
    *settings = (Settings){
        .job_options = json_pack("{ss ss}", "slice_seconds", "0.04", "checkpoint_every", "60")};
    words_read_config(words, error);
    settings->state = words_take(words, "state");
    settings->listen = words_take(words, "listen");
    read_tls(settings, words, error);
    read_theories(settings, words, error);
    read_shares(settings, words, error);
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
    json_decref(settings->theories);
    json_decref(settings->shares);
    free(settings->certificate);
    free(settings->private_key);
    json_decref(settings->job_options);
}

json_t *settings_limits(const Settings *settings) {
    json_t *values = json_object();
    for (const Limit *limit = limits; limit < limits + COUNT_OF(limits); limit++) {
        const void *field = (const char *)settings + limit->offset;
        double value = limit->is_real ? *(const double *)field : (double)*(const int64_t *)field;
        json_object_set_new(values, limit->name,
                            value == floor(value) ? json_integer((json_int_t)value)
                                                  : json_real(value));
    }
    return values;
}

double settings_weight(const Settings *settings, const char *user) {
    double weight = number_in(settings->shares, user);
    return weight > 0 ? weight : 1;
}

void settings_cap_time(const Settings *settings, json_t *options) {
    const char *limit = text_in(options, "time_limit");
    limit = limit[0] ? limit : text_in(settings->job_options, "time_limit");
    double cap = settings->max_time_limit;
    if (cap > 0 && (!limit[0] || strtod(limit, NULL) > cap))
        json_object_set_new(options, "time_limit", json_sprintf("%.15g", cap));
}

void settings_print_help(void) {
    puts("Options of serve:\n"
         "  --state DIR           the folder of the jobs, and of the socket\n"
         "  --config FILE         read 'name = value' lines; flags override them\n"
         "  --theory PATH         a plug-in for every job, on all ranks; may be repeated\n"
         "  --share USER=WEIGHT   weigh a user's share of the workers; may be repeated\n"
         "  --listen HOST:PORT    also serve holders of tokens there\n"
         "  --tls-cert FILE       the certificate for that port, in PEM\n"
         "  --tls-key FILE        its private key\n"
         "  --insecure-no-tls     let tokens and jobs cross the network in the clear");
    for (const Limit *limit = limits; limit < limits + COUNT_OF(limits); limit++)
        printf("  --%-19s %s (default: %" PRId64 ")\n", limit->flag, limit->help, limit->initial);
    puts("An option of solve that names no path becomes the default for jobs.");
}
