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

#include <math.h>
#include <stdbool.h>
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

Options options_default(void);
