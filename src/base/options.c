#include "base/options.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <strings.h>

Options options_default(void) {
    return (Options){
#define GROUP(title)
#define FLAG(name, initial, help) .name = (initial),
#define INTEGER(name, initial, low, high, help) .name = (initial),
#define REAL(name, initial, low, high, help) .name = (initial),
#define CHOICE(name, initial, choices, help) .name = (initial),
#define PATH(name, help)
#include "base/options/all.def"
    };
}

static const Option table[] = {
#define COMMON(field, text) .name = #field, .help = (text), .offset = offsetof(Options, field)
#define GROUP(title) {OPTION_GROUP, .name = "", .help = (title)},
#define FLAG(field, initial, text) {OPTION_FLAG, COMMON(field, text)},
#define INTEGER(field, initial, from, to, text)                                                    \
    {OPTION_INTEGER, COMMON(field, text), .least = (from), .most = (to)},
#define REAL(field, initial, from, to, text)                                                       \
    {OPTION_REAL, COMMON(field, text), .low = (from), .high = (to)},
#define CHOICE(field, initial, words, text)                                                        \
    {OPTION_CHOICE, COMMON(field, text), .choices = (words)},
#define PATH(field, text) {OPTION_PATH, COMMON(field, text)},
#include "base/options/all.def"
};

static void *field_of(const Options *options, const Option *option) {
    return (char *)options + option->offset;
}

Options options_copy(const Options *options) {
    Options copy = *options;
    for (int i = 0; i < COUNT_OF(table); i++) {
        if (table[i].kind != OPTION_PATH)
            continue;
        char **path = field_of(&copy, &table[i]);
        *path = *path ? memory_string(*path) : NULL;
    }
    return copy;
}

void options_free(Options *options) {
    for (int i = 0; i < COUNT_OF(table); i++) {
        if (table[i].kind != OPTION_PATH)
            continue;
        char **path = field_of(options, &table[i]);
        free(*path);
        *path = NULL;
    }
}

const Option *option_at(int index) {
    return index >= 0 && index < COUNT_OF(table) ? &table[index] : NULL;
}

static bool is_spelling_of(const char *typed, const char *name) {
    for (; *typed && *name; typed++, name++)
        if ((*typed == '-' ? '_' : tolower((unsigned char)*typed)) != *name)
            return false;
    return !*typed && !*name;
}

const Option *option_find(const char *name) {
    for (int i = 0; i < COUNT_OF(table); i++)
        if (table[i].kind != OPTION_GROUP && is_spelling_of(name, table[i].name))
            return &table[i];
    return NULL;
}

// The position of `word` in "first|second|...", or -1.
static int choice_index(const char *choices, const char *word) {
    for (int index = 0;; index++) {
        size_t size = strcspn(choices, "|");
        if (size == strlen(word) && strncasecmp(choices, word, size) == 0)
            return index;
        if (!choices[size])
            return -1;
        choices += size + 1;
    }
}

static char *choice_word(const char *choices, int index) {
    for (; index > 0 && strchr(choices, '|'); index--)
        choices = strchr(choices, '|') + 1;
    char *word = memory_string(choices);
    word[strcspn(word, "|")] = '\0';
    return word;
}

static bool set_flag(bool *flag, const char *value) {
    int index = choice_index("false|true|off|on|no|yes|0|1", value);
    if (index >= 0)
        *flag = index % 2;
    return index >= 0;
}

static bool set_integer(int64_t *integer, const Option *option, const char *value) {
    char *end;
    errno = 0;
    int64_t parsed = strtoll(value, &end, 10);
    if (end == value || *end || errno || parsed < option->least || parsed > option->most)
        return false;
    *integer = parsed;
    return true;
}

static bool set_real(double *real, const Option *option, const char *value) {
    char *end;
    double parsed = strtod(value, &end);
    if (end == value || *end || !(parsed >= option->low && parsed <= option->high))
        return false;
    *real = parsed;
    return true;
}

static bool set_choice(int *choice, const Option *option, const char *value) {
    int index = choice_index(option->choices, value);
    if (index >= 0)
        *choice = index;
    return index >= 0;
}

static void set_path(char **path, const char *value) {
    char *copy = *value ? memory_string(value) : NULL;
    free(*path);
    *path = copy;
}

bool options_set(Options *options, const char *name, const char *value, Error *error) {
    const Option *option = option_find(name);
    if (!option)
        return error_set(error, ERROR_USAGE, "unknown option '%s'", name);
    void *field = field_of(options, option);
    switch (option->kind) {
    case OPTION_FLAG:
        return set_flag(field, value) ||
               error_set(error, ERROR_USAGE, "%s takes true or false, not '%s'", name, value);
    case OPTION_INTEGER:
        return set_integer(field, option, value) ||
               error_set(error, ERROR_USAGE,
                         "%s takes an integer from %" PRId64 " to %" PRId64 ", not '%s'", name,
                         option->least, option->most, value);
    case OPTION_REAL:
        return set_real(field, option, value) ||
               error_set(error, ERROR_USAGE, "%s takes a number from %g to %g, not '%s'", name,
                         option->low, option->high, value);
    case OPTION_CHOICE:
        return set_choice(field, option, value) ||
               error_set(error, ERROR_USAGE, "%s takes %s, not '%s'", name, option->choices, value);
    default:
        set_path(field, value);
        return true;
    }
}

char *options_get(const Options *options, const Option *option) {
    const void *field = field_of(options, option);
    char text[32];
    switch (option->kind) {
    case OPTION_FLAG:
        return memory_string(*(const bool *)field ? "true" : "false");
    case OPTION_INTEGER:
        snprintf(text, sizeof text, "%" PRId64, *(const int64_t *)field);
        return memory_string(text);
    case OPTION_REAL:
        snprintf(text, sizeof text, "%.15g", *(const double *)field);
        if (strtod(text, NULL) != *(const double *)field)
            snprintf(text, sizeof text, "%.17g", *(const double *)field);
        return memory_string(text);
    case OPTION_CHOICE:
        return choice_word(option->choices, *(const int *)field);
    case OPTION_PATH:
        return memory_string(*(char *const *)field ? *(char *const *)field : "");
    default:
        return memory_string("");
    }
}

bool options_is_default(const Options *options, const Option *option) {
    Options defaults = options_default();
    char *value = options_get(options, option), *initial = options_get(&defaults, option);
    bool same = strcmp(value, initial) == 0;
    free(value);
    free(initial);
    return same;
}

// The size of the blank that a text starts with, or 0. Pasted text often has no-break spaces.
static size_t blank_size(const char *text) {
    return isspace((unsigned char)*text) ? 1 : strncmp(text, "\xc2\xa0", 2) == 0 ? 2 : 0;
}

static char *trim(char *text) {
    while (blank_size(text))
        text += blank_size(text);
    char *end = text;
    for (char *at = text; *at; at += MAX(blank_size(at), 1))
        if (!blank_size(at))
            end = at + 1;
    *end = '\0';
    return text;
}

static void cut_comment(char *line) {
    for (char *at = line; *at; at++) {
        if (at[blank_size(at)] == '#' && (at == line || blank_size(at))) {
            *at = '\0';
            return;
        }
    }
}

static char *unquote(char *text) {
    size_t size = strlen(text);
    if (size < 2 || text[0] != '"' || text[size - 1] != '"')
        return text;
    text[size - 1] = '\0';
    return text + 1;
}

static bool parse_line(Options *options, char *line, Error *error) {
    cut_comment(line);
    char *name = trim(strsep(&line, "="));
    if (!line)
        return !*name || error_set(error, ERROR_INPUT, "expected 'name = value', not '%s'", name);
    return options_set(options, name, unquote(trim(line)), error);
}

bool options_parse(Options *options, const char *text, const char *file, Error *error) {
    char *copy = memory_string(text), *rest = copy;
    const char *line_end = strchr(text, '\n') ? "\n" : "\r";
    Error cause = {0};
    long number = 1;
    while (rest && parse_line(options, strsep(&rest, line_end), &cause))
        number++;
    free(copy);
    return cause.kind == ERROR_NONE || error_at(error, file, number, "%s", cause.message);
}
