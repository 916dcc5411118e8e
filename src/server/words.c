#include "server/words.h"

#include "formats/input.h"
#include "server/common/files.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>

enum { NAME_SIZE = 64, LONGEST_TEXT_FILE = 1 << 20 };

static void spell(char name[NAME_SIZE], const char *text, size_t size) {
    snprintf(name, NAME_SIZE, "%.*s", (int)MIN(size, NAME_SIZE), text);
    for (; *name; name++)
        *name = (char)(*name == '-' ? '_' : tolower((unsigned char)*name));
}

// Paths need not be UTF-8.
static void set_option(Words *words, const char *name, const char *value) {
    json_object_set_new_nocheck(words->options, name, json_string_nocheck(value));
    if (strcmp(name, "config") != 0 && strcmp(name, "theory") != 0 && strcmp(name, "share") != 0)
        return;
    if (!json_object_get(words->lists, name))
        json_object_set_new(words->lists, name, json_array());
    json_array_append_new(json_object_get(words->lists, name), json_string_nocheck(value));
}

static bool is_flag(const char *name, const char *const *switches) {
    for (; *switches; switches++)
        if (strcmp(name, *switches) == 0)
            return true;
    const Option *option = option_find(name);
    return option && option->kind == OPTION_FLAG;
}

bool words_parse(Words *words, int count, char **list, const char *const *switches, Error *error) {
    *words = (Words){.verb = list[0], .lists = json_object(), .options = json_object()};
    bool only_operands = false;
    for (int i = 1; i < count; i++) {
        const char *word = strcmp(list[i], "-h") == 0 ? "--help" : list[i];
        if (only_operands || strncmp(word, "--", 2) != 0) {
            VEC_PUSH(words->operands, word);
            continue;
        }
        char name[NAME_SIZE];
        const char *equals = strchrnul(word, '=');
        spell(name, word + 2, (size_t)(equals - word - 2));
        if (!word[2])
            only_operands = true;
        else if (*equals)
            set_option(words, name, equals + 1);
        else if (is_flag(name, switches))
            set_option(words, name, "true");
        else if (strncmp(name, "no_", 3) == 0 && is_flag(name + 3, switches))
            set_option(words, name + 3, "false");
        else if (i + 1 < count && strncmp(list[i + 1], "--", 2) != 0)
            set_option(words, name, list[++i]);
        else
            return error_set(error, ERROR_USAGE, "%s needs a value", word);
    }
    return true;
}

void words_free(Words *words) {
    VEC_FREE(words->operands);
    json_decref(words->lists);
    json_decref(words->options);
}

char *words_take(Words *words, const char *name) {
    const char *value = json_string_value(json_object_get(words->options, name));
    char *copy = value ? memory_string(value) : NULL;
    json_object_del(words->options, name);
    return copy;
}

bool words_take_flag(Words *words, const char *name, bool *value, Error *error) {
    char *text = words_take(words, name);
    *value = false;
    bool sound = !text || parse_flag(name, text, value, error);
    free(text);
    return sound;
}

json_t *words_take_list(Words *words, const char *name) {
    json_t *list = json_incref(json_object_get(words->lists, name));
    json_object_del(words->options, name);
    return list ? list : json_array();
}

bool words_are_used(const Words *words, Error *error) {
    void *left = json_object_iter(words->options);
    return !left || error_set(error, ERROR_USAGE, "%s has no option '%s'", words->verb,
                              json_object_iter_key(left));
}

char *read_text_file(const char *path, Error *error) {
    Input *input = input_open(path, error);
    if (!input)
        return NULL;
    input_set_limit(input, LONGEST_TEXT_FILE);
    size_t size;
    const char *text = input_peek(input, LONGEST_TEXT_FILE + 1, &size, error);
    char *copy = text ? strndup(text, size) : NULL;
    input_close(input);
    return copy;
}

static char *trimmed(char *text) {
    text += strspn(text, " \t\r");
    for (char *end = text + strlen(text); end > text && isspace((unsigned char)end[-1]);)
        *--end = '\0';
    return text;
}

static bool read_line(Words *words, char *line) {
    for (char *at = line; *at; at++)
        if (*at == '#' && (at == line || isspace((unsigned char)at[-1]))) {
            *at = '\0';
            break;
        }
    char *key = trimmed(strsep(&line, "=")), name[NAME_SIZE];
    if (!line)
        return !key[0];
    spell(name, key, strlen(key));
    set_option(words, name, trimmed(line));
    return true;
}

static void read_config(Words *words, const char *path, Error *error) {
    char *text = read_text_file(path, error), *rest = text;
    for (long number = 1; rest; number++)
        if (!read_line(words, strsep(&rest, "\n")))
            error_at(error, path, number, "expected 'name = value'");
    free(text);
}

bool words_read_config(Words *words, Error *error) {
    json_t *paths = words_take_list(words, "config");
    for (size_t i = json_array_size(paths); i > 0; i--) {
        Words file = {.options = json_object(), .lists = json_object()};
        read_config(&file, json_string_value(json_array_get(paths, i - 1)), error);
        json_object_update_missing(words->options, file.options);
        json_object_update_missing(words->lists, file.lists);
        words_free(&file);
    }
    json_decref(paths);
    return error->kind == ERROR_NONE;
}

bool parse_integer(const char *name, const char *text, int64_t least, int64_t most, int64_t *value,
                   Error *error) {
    char *end;
    errno = 0;
    *value = strtoll(text, &end, 10);
    return (end != text && !*end && errno == 0 && *value >= least && *value <= most) ||
           error_set(error, ERROR_USAGE,
                     "%s takes a whole number from %" PRId64 " to %" PRId64 ", not '%.100s'", name,
                     least, most, text);
}

bool parse_real(const char *name, const char *text, double least, double most, double *value,
                Error *error) {
    char *end;
    *value = strtod(text, &end);
    return (end != text && !*end && *value >= least && *value <= most) ||
           error_set(error, ERROR_USAGE, "%s takes a number from %.15g to %.15g, not '%.100s'",
                     name, least, most, text);
}

bool parse_flag(const char *name, const char *text, bool *value, Error *error) {
    *value = strcasecmp(text, "true") == 0;
    return *value || strcasecmp(text, "false") == 0 ||
           error_set(error, ERROR_USAGE, "%s is true or false, not '%.100s'", name, text);
}

bool take_job_option(json_t *options, const char *name, const char *value, Error *error) {
    const Option *option = option_find(name);
    if (option && option->kind == OPTION_PATH)
        return !value[0] || error_set(error, ERROR_USAGE, "a job cannot set %s, which names a path",
                                      option->name);
    if (strcmp(name, "theory") == 0)
        return error_set(error, ERROR_USAGE,
                         "a job cannot load a theory; the operator does, with serve --theory");
    Options trial = options_default();
    bool sound = options_set(&trial, name, value, error) && option;
    if (sound && trial.deterministic)
        sound = error_set(error, ERROR_USAGE,
                          "a job cannot be deterministic, since its workers come and go");
    if (sound)
        json_object_set_new(options, option->name, json_text(value));
    options_free(&trial);
    return sound;
}
