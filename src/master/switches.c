#include "master/switches.h"

#include <stdio.h>

// This list is history: never add to it.
const char SWITCHES_OF_FORMAT_1[] =
    " presolve presolve_logic presolve_redundancy presolve_bounds presolve_dual presolve_fixed"
    " presolve_coefficients presolve_doubletons presolve_singletons presolve_gcd"
    " presolve_parallel_rows presolve_parallel_columns presolve_implied_free"
    " presolve_implied_integers presolve_remainders presolve_covers presolve_dominance"
    " presolve_sparsify presolve_probing presolve_cliques presolve_symmetry ";

// The first switch from `*index` on, or NULL. A walk starts at 0.
static const Option *next_switch(int *index) {
    bool in_group = *index > 0;
    for (const Option *option; (option = option_at((*index)++));) {
        if (option->kind == OPTION_GROUP)
            in_group = strcmp(option->help, "Presolve") == 0;
        else if (in_group && option->kind == OPTION_FLAG)
            return option;
    }
    return NULL;
}

char *switches_list(const Options *options) {
    CharVec list = {0};
    VEC_PUSH(list, ' ');
    int index = 0;
    for (const Option *option; (option = next_switch(&index));) {
        if (!*(const bool *)((const char *)options + option->offset))
            continue;
        VEC_APPEND(list, option->name, (int)strlen(option->name));
        VEC_PUSH(list, ' ');
    }
    VEC_PUSH(list, '\0');
    return list.at;
}

void switches_restrict(Options *options, const char *list) {
    int index = 0;
    for (const Option *option; (option = next_switch(&index));) {
        char word[128];
        snprintf(word, sizeof word, " %s ", option->name);
        if (!strstr(list, word))
            *(bool *)((char *)options + option->offset) = false;
    }
}
