#include "base/options.h"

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
