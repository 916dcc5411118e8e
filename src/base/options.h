// Every option is declared once, in options/*.def. The table gives the struct's fields, the flags
// (--time-limit for time_limit), the help and the keys of configuration files.
//
//   GROUP(title)
//   FLAG(name, default, help)
//   INTEGER(name, default, low, high, help)
//   REAL(name, default, low, high, help)
//   CHOICE(name, default index, "first|second", help)
//   PATH(name, help)                  NULL unless given; the Options own the string
#pragma once

#include "base/error.h"
#include "base/vec.h"

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
#define GROUP(title)
#define FLAG(name, initial, help) bool name;
#define INTEGER(name, initial, low, high, help) int64_t name;
#define REAL(name, initial, low, high, help) double name;
#define CHOICE(name, initial, choices, help) int name;
#define PATH(name, help) char *name;
#include "base/options/all.def"
} Options;

enum { EXACT_LPS_AUTO, EXACT_LPS_ALWAYS, EXACT_LPS_NEVER }; // the choices of `exact_lps`

typedef enum {
    OPTION_GROUP, // not an option: the heading of those after it, in `help`
    OPTION_FLAG,
    OPTION_INTEGER,
    OPTION_REAL,
    OPTION_CHOICE,
    OPTION_PATH,
} OptionKind;

// One line of the table.
typedef struct {
    OptionKind kind;
    const char *name, *help;
    size_t offset;       // of the field in Options
    int64_t least, most; // of an integer
    double low, high;    // of a real
    const char *choices;
} Option;

Options options_default(void);
Options options_copy(const Options *options);
void options_free(Options *options);

// The table's lines in order, then NULL.
const Option *option_at(int index);
// In a name, letter case does not count and '-' stands for '_'. NULL if there is no such option.
const Option *option_find(const char *name);

// Takes true, on, yes, 1 and their opposites for a flag, and "" to unset a path. An unknown name or
// a bad value is an ERROR_USAGE, and changes nothing.
bool options_set(Options *options, const char *name, const char *value, Error *error);

// The value, as options_set reads it back. The caller frees it.
char *options_get(const Options *options, const Option *option);
bool options_is_default(const Options *options, const Option *option);

// Applies a configuration: lines of "name = value", with comments from a '#' that starts a word.
// `file` names the text in messages. After an error, the lines before it have taken effect.
bool options_parse(Options *options, const char *text, const char *file, Error *error);
