#include "core/loose.h"

#include "base/table.h"

// Loose variables that equalities connect.
typedef struct {
    Var parent;
    int equalities;
    int neighbours; // other variables that they are compared with
} Cluster;

static bool suits(const Model *model) {
    VEC_EACH (atom, model->atoms)
        if (model->symbols.at[atom->symbol].kind == SYMBOL_FOREIGN)
            return false;
    return model->exact && model->atoms.size > 0 && !model_has_objective(model);
}

static void exclude_arithmetic(const Model *model, bool *loose) {
    VEC_EACH (row, model->rows)
        for (int i = 0; i < row->size; i++)
            loose[model_row_terms(model, row)[i].var] = false;
    VEC_EACH (term, model->wide_terms)
        loose[term->var] = false;
    VEC_EACH (equality, model->equalities)
        if (equality->y != NO_VAR && equality->offset != 0)
            loose[equality->x] = loose[equality->y] = false;
    VEC_EACH (argument, model->arguments)
        if (argument->var != NO_VAR && argument->offset != 0)
            loose[argument->var] = false;
}

static Var top_of(Cluster *clusters, Var var) {
    while (clusters[var].parent != var)
        var = clusters[var].parent = clusters[clusters[var].parent].parent;
    return var;
}

static void count_equalities(const Model *model, const bool *loose, Cluster *clusters) {
    Table met = {0};
    VEC_EACH (equality, model->equalities) {
        if (equality->y == NO_VAR || (!loose[equality->x] && !loose[equality->y]))
            continue;
        Var top = top_of(clusters, loose[equality->x] ? equality->x : equality->y);
        Var other = loose[equality->x] ? equality->y : equality->x;
        uint32_t hash = hash_mix((uint32_t)top, (uint64_t)other), cursor = hash;
        clusters[top].equalities++;
        if (!loose[other] && table_next(&met, hash, &cursor) < 0) {
            table_insert(&met, hash, 0);
            clusters[top].neighbours++;
        }
    }
    table_free(&met);
}

// Arithmetic must instead hear of any two neighbours that a cluster makes equal. That is no saving
// if they form more pairs than it has equalities, as along a chain of if-then-else terms.
static void exclude_hubs(const Model *model, bool *loose) {
    Cluster *clusters = NEW_ARRAY(Cluster, model->variables.size);
    for (Var var = 0; var < model->variables.size; var++)
        clusters[var].parent = var;
    VEC_EACH (equality, model->equalities)
        if (equality->y != NO_VAR && loose[equality->x] && loose[equality->y])
            clusters[top_of(clusters, equality->x)].parent = top_of(clusters, equality->y);
    count_equalities(model, loose, clusters);
    for (Var var = 0; var < model->variables.size; var++) {
        const Cluster *cluster = &clusters[top_of(clusters, var)];
        int64_t pairs = (int64_t)cluster->neighbours * (cluster->neighbours - 1) / 2;
        loose[var] &= pairs <= cluster->equalities;
    }
    free(clusters);
}

bool *loose_variables(const Model *model) {
    bool *loose = NEW_ARRAY(bool, model->variables.size);
    if (!suits(model))
        return loose;
    for (Var var = 0; var < model->variables.size; var++) {
        const Variable *variable = &model->variables.at[var];
        loose[var] = model_is_real(model, var)
                         ? isinf(variable->lower) && isinf(variable->upper)
                         : variable->kind == VAR_INTEGER && !variable_is_boolean(variable) &&
                               variable->lower < variable->upper;
    }
    exclude_arithmetic(model, loose);
    exclude_hubs(model, loose);
    return loose;
}
