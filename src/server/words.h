// The command line of coppice-server, and the values of settings wherever they come from.
#pragma once

#include "base/options.h"

#include <jansson.h>

typedef struct {
    const char *verb;
    VEC(const char *) operands;
    json_t *lists;   // by name, the values of each option that may be repeated, in order
    json_t *options; // strings, by name with '_' for '-'; a verb removes those that it takes
} Words;

// A flag needs no value, and --no-FLAG is its opposite. `switches` names the server's own flags.
bool words_parse(Words *words, int count, char **list, const char *const *switches, Error *error);
void words_free(Words *words);
// Adds the "name = value" lines of each --config file. Later files override earlier ones, and the
// flags that were given override all.
bool words_read_config(Words *words, Error *error);
char *words_take(Words *words, const char *name); // the caller frees it; NULL if not given
bool words_take_flag(Words *words, const char *name, bool *value, Error *error);
json_t *words_take_list(Words *words, const char *name); // an array, which may be empty
bool words_are_used(const Words *words, Error *error);

bool parse_integer(const char *name, const char *text, int64_t least, int64_t most, int64_t *value,
                   Error *error);
bool parse_real(const char *name, const char *text, double least, double most, double *value,
                Error *error);
bool parse_flag(const char *name, const char *text, bool *value, Error *error);
// Whether a job may set this option of the solver to this value. If so, adds it to `options`.
// An empty path names nothing, and is passed over.
bool take_job_option(json_t *options, const char *name, const char *value, Error *error);

char *read_text_file(const char *path, Error *error); // of modest size; the caller frees it
