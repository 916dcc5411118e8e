// coppice submit: a job for each file, and for each seed of a sweep.
#include "server/client/client.h"

#include <errno.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_SEEDS = 10000 };

#define SUBMIT_PATIENCE 30.0

typedef struct {
    Client *client;
    Words *words;
    IntVec seeds; // none if there is no sweep
    FILE *start;
    char *key, *json;
    bool several;
    json_t *jobs; // so far
} Batch;

// An upload must have a size, and be sent again if need be, so a pipe is first copied.
static FILE *open_payload(const char *path, Error *error) {
    FILE *source = strcmp(path, "-") == 0 ? stdin : fopen(path, "re");
    struct stat facts;
    if (source && source != stdin && fstat(fileno(source), &facts) == 0 && S_ISREG(facts.st_mode))
        return source;
    FILE *copy = source ? tmpfile() : NULL;
    char block[1 << 16];
    for (size_t size; copy && (size = fread(block, 1, sizeof block, source)) > 0;)
        fwrite(block, 1, size, copy);
    if (!copy || ferror(source) || ferror(copy) || fflush(copy) != 0) {
        error_set(error, ERROR_INPUT, "%s: %s", path, strerror(errno));
        if (copy)
            fclose(copy);
        copy = NULL;
    }
    if (source && source != stdin)
        fclose(source);
    return copy;
}

static char *random_key(void) {
    unsigned long long bits[2];
    char *key;
    if (getrandom(bits, sizeof bits, 0) != sizeof bits ||
        asprintf(&key, "%016llx%016llx", bits[0], bits[1]) < 0)
        memory_exhausted();
    return key;
}

// As in 1-8 or 1,5,10-12.
static bool read_seeds(IntVec *seeds, const char *text, Error *error) {
    char *copy = memory_string(text), *rest = copy;
    while (rest && error->kind == ERROR_NONE) {
        char *last = strsep(&rest, ","), *first = strsep(&last, "-");
        int64_t low, high;
        if (!parse_integer("", first, 0, INT32_MAX, &low, &(Error){0}) ||
            !parse_integer("", last ? last : first, low, INT32_MAX, &high, &(Error){0}))
            error_set(error, ERROR_USAGE,
                      "seeds takes numbers and ranges, as in 1-8 or 1,5,10-12, not '%.100s'", text);
        else if (seeds->size + high - low >= MOST_SEEDS)
            error_set(error, ERROR_USAGE, "a sweep has at most %d seeds", MOST_SEEDS);
        else
            while (low <= high)
                VEC_PUSH(*seeds, (int)low++);
    }
    free(copy);
    return error->kind == ERROR_NONE;
}

// A misspelt name should not leave half of the jobs submitted.
static bool check_files(const Words *words, const char *start, Error *error) {
    int pipes = start && strcmp(start, "-") == 0;
    VEC_EACH (path, words->operands) {
        struct stat facts;
        if (strcmp(*path, "-") == 0)
            pipes++;
        else if (access(*path, R_OK) != 0 || stat(*path, &facts) != 0)
            return error_set(error, ERROR_INPUT, "%s: %s", *path, strerror(errno));
        else if (S_ISDIR(facts.st_mode))
            return error_set(error, ERROR_INPUT, "%s: %s", *path, strerror(EISDIR));
    }
    if (words->operands.size > 1 && json_object_get(words->options, "name"))
        return error_set(error, ERROR_USAGE, "--name goes with one file");
    return pipes <= 1 || error_set(error, ERROR_USAGE, "standard input can be read only once");
}

static bool prepare(Batch *batch, Error *error) {
    Words *words = batch->words;
    char *seeds = words_take(words, "seeds");
    if (seeds && json_object_get(words->options, "seed"))
        error_set(error, ERROR_USAGE, "--seeds takes the place of --seed");
    words_read_config(words, error);
    if (seeds && read_seeds(&batch->seeds, seeds, error))
        json_object_del(words->options, "seed");
    batch->several = seeds || words->operands.size > 1;
    char *start = words_take(words, "start");
    if (error->kind == ERROR_NONE && check_files(words, start, error) && start && start[0] &&
        (batch->start = open_payload(start, error)) && size_of_stream(batch->start) == 0)
        error_set(error, ERROR_INPUT, "%s: the file is empty", start);
    free(seeds);
    free(start);
    return error->kind == ERROR_NONE;
}

static void append_number(CharVec *address, const char *name, long long number) {
    char text[32];
    snprintf(text, sizeof text, "%lld", number);
    append_parameter(address, name, text);
}

// Each job of a batch has a key of its own, so that a batch that broke off can be sent again.
static bool submit_one(Batch *batch, const char *path, FILE *file, const int *seed, Error *error) {
    const char *slash = strrchr(path, '/');
    CharVec address = address_of("/v1/jobs");
    CharVec key = batch->several
                      ? address_of("%s/%zu", batch->key, json_array_size(batch->jobs) + 1)
                      : address_of("%s", batch->key);
    if (!json_object_get(batch->words->options, "name"))
        append_parameter(&address, "name",
                         strcmp(path, "-") == 0 ? "<stdin>"
                         : slash                ? slash + 1
                                                : path);
    pass_all_options(&address, batch->words);
    if (seed)
        append_number(&address, "seed", *seed);
    if (batch->start)
        append_number(&address, "start_bytes", size_of_stream(batch->start));
    bool sent = client_call(batch->client, "POST", address.at,
                            &(Payload){{batch->start, file}, key.at}, error);
    VEC_FREE(address);
    VEC_FREE(key);
    json_t *job = sent ? json_loads(batch->client->body.at, 0, NULL) : NULL;
    if (job && (!batch->json || strcmp(batch->json, "-") != 0))
        printf("%lld\n", (long long)integer_in(job, "id"));
    fflush(stdout);
    return json_array_append_new(batch->jobs, job) == 0 ||
           error_set(error, ERROR_SYSTEM, "%s does not answer in JSON", batch->client->place);
}

static bool submit_file(Batch *batch, const char *path, Error *error) {
    FILE *file = open_payload(path, error);
    bool sent = file;
    for (int i = 0; sent && i < MAX(batch->seeds.size, 1); i++)
        sent = submit_one(batch, path, file, batch->seeds.size ? &batch->seeds.at[i] : NULL, error);
    if (file)
        fclose(file);
    return sent;
}

bool verb_submit(Client *client, Words *words, Error *error) {
    Batch batch = {.client = client,
                   .words = words,
                   .key = words_take(words, "key"),
                   .json = words_take(words, "json"),
                   .jobs = json_array()};
    batch.key = batch.key ? batch.key : random_key();
    client->patience = SUBMIT_PATIENCE;
    bool sent = prepare(&batch, error);
    for (int i = 0; sent && i < words->operands.size; i++)
        sent = submit_file(&batch, words->operands.at[i], error);
    json_t *all = json_pack("{so}", "jobs", batch.jobs);
    if (batch.json && json_array_size(batch.jobs) > 0)
        save_json(batch.json, batch.several ? all : json_array_get(batch.jobs, 0), error);
    json_decref(all);
    if (batch.start)
        fclose(batch.start);
    VEC_FREE(batch.seeds);
    free(batch.key);
    free(batch.json);
    return error->kind == ERROR_NONE;
}
