// Each variable gets a colour from its domain, and then, round by round, from the colours in its
// constraints. A colour that each model has just once pairs two variables, and those that follow
// are taken to have moved with them.
#include "model/kinship.h"

#include "base/table.h"

enum { ROUNDS = 2, MANY = -2 };

// Hears of one place in a constraint, and gives the variable that is to be there.
typedef struct {
    Var (*visit)(void *context, int constraint, uint32_t place, Var var);
    void *context;
    int constraint;
} Tour;

static void visit_var(Tour *tour, uint32_t place, Var *var) {
    if (*var != NO_VAR)
        *var = tour->visit(tour->context, tour->constraint, place, *var);
}

static void visit_literal(Tour *tour, uint32_t place, Lit *lit) {
    if (*lit == NO_LIT)
        return;
    Var var = lit_var(*lit), before = var;
    visit_var(tour, hash_mix(place, lit_negated(*lit)), &var);
    *lit += 2 * (var - before);
}

static void tour_rows(Model *model, Tour *tour) {
    VEC_EACH (row, model->rows) {
        uint32_t shape = hash_double(hash_double(1, row->lower), row->upper);
        visit_literal(tour, shape, &row->condition);
        for (int i = row->start; i < row->start + row->size; i++)
            visit_var(tour, hash_double(shape, model->terms.at[i].coef), &model->terms.at[i].var);
        tour->constraint++;
    }
    VEC_EACH (row, model->wide_rows) {
        uint32_t shape = num_hash(&row->bound);
        visit_literal(tour, shape, &row->condition);
        for (int i = row->start; i < row->start + row->size; i++) {
            WideTerm *term = &model->wide_terms.at[i];
            visit_var(tour, hash_mix(shape, num_hash(&term->coef)), &term->var);
        }
        tour->constraint++;
    }
}

static void tour_logic(Model *model, Tour *tour) {
    VEC_EACH (clause, model->clauses) {
        for (int i = clause->start; i < clause->start + clause->size; i++)
            visit_literal(tour, 2, &model->literals.at[i]);
        tour->constraint++;
    }
    VEC_EACH (equality, model->equalities) {
        uint32_t shape = hash_double(3, equality->offset);
        visit_literal(tour, shape, &equality->literal);
        visit_var(tour, shape + 1, &equality->x);
        visit_var(tour, shape + 2, &equality->y);
        tour->constraint++;
    }
    VEC_EACH (atom, model->atoms) {
        visit_var(tour, 4, &atom->result);
        for (int i = 0; i < atom->size; i++) {
            Argument *argument = &model->arguments.at[atom->start + i];
            visit_var(tour, hash_mix(5 + i, (uint64_t)argument->offset), &argument->var);
        }
        tour->constraint++;
    }
}

static void tour_model(Model *model, Tour tour) {
    tour_rows(model, &tour);
    tour_logic(model, &tour);
}

typedef struct {
    Model *model;
    uint32_t *of_variable, *of_constraint;
} Colors;

static Colors colors_create(Model *model) {
    int constraints = model->rows.size + model->wide_rows.size + model->clauses.size +
                      model->equalities.size + model->atoms.size;
    Colors colors = {model, NEW_ARRAY(uint32_t, model->variables.size),
                     NEW_ARRAY(uint32_t, constraints)};
    for (Var var = 0; var < model->variables.size; var++) {
        const Variable *variable = &model->variables.at[var];
        colors.of_variable[var] =
            hash_double(hash_double(variable->kind, variable->lower), variable->upper);
    }
    return colors;
}

static Var color_constraint(void *context, int constraint, uint32_t place, Var var) {
    Colors *colors = context;
    colors->of_constraint[constraint] += hash_mix(place, colors->of_variable[var]);
    return var;
}

static Var color_variable(void *context, int constraint, uint32_t place, Var var) {
    Colors *colors = context;
    colors->of_variable[var] += hash_mix(place, colors->of_constraint[constraint]);
    return var;
}

static void refine(Colors *colors) {
    tour_model(colors->model, (Tour){color_constraint, colors, 0});
    tour_model(colors->model, (Tour){color_variable, colors, 0});
}

// Who has a colour in each model: a variable, NO_VAR or MANY.
typedef struct {
    Var var[2];
} Wearers;

static void pair_by_color(const Colors colors[2], Var *partners) {
    Table index = {0};
    VEC(Wearers) all = {0};
    for (int side = 0; side < 2; side++)
        for (Var var = 0; var < colors[side].model->variables.size; var++) {
            uint32_t color = colors[side].of_variable[var], cursor = color;
            int id = table_next(&index, color, &cursor);
            if (id < 0) {
                id = all.size;
                table_insert(&index, color, id);
                VEC_PUSH(all, (Wearers){{NO_VAR, NO_VAR}});
            }
            all.at[id].var[side] = all.at[id].var[side] == NO_VAR ? var : MANY;
        }
    VEC_EACH (wearers, all)
        if (wearers->var[0] >= 0 && wearers->var[1] >= 0)
            partners[wearers->var[0]] = wearers->var[1];
    VEC_FREE(all);
    table_free(&index);
}

ShiftVec model_guess_shifts(Model *earlier, Model *later) {
    int count = earlier->variables.size;
    Var *partners = NEW_ARRAY(Var, count);
    for (Var var = 0; var < count; var++)
        partners[var] = NO_VAR;
    Colors colors[2] = {colors_create(earlier), colors_create(later)};
    for (int round = 0; round < ROUNDS; round++) {
        refine(&colors[0]);
        refine(&colors[1]);
        pair_by_color(colors, partners);
    }
    ShiftVec shifts = {0};
    for (int var = 0, by = 0; var < count; var++)
        if (partners[var] != NO_VAR && partners[var] - var != by) {
            by = partners[var] - var;
            VEC_PUSH(shifts, (Shift){var, by});
        }
    for (int side = 0; side < 2; side++) {
        free(colors[side].of_variable);
        free(colors[side].of_constraint);
    }
    free(partners);
    return shifts;
}

static Var renumber(void *numbers, int constraint, uint32_t place, Var var) {
    (void)constraint, (void)place;
    return ((const Var *)numbers)[var];
}

void model_shift(Model *model, const ShiftVec *shifts, int limit) {
    Var *numbers = NEW_ARRAY(Var, model->variables.size);
    for (int var = 0, next = 0, by = 0; var < model->variables.size; var++) {
        while (next < shifts->size && shifts->at[next].first <= var)
            by = shifts->at[next++].by;
        numbers[var] = (Var)MIN(MAX((int64_t)var + by, 0), limit - 1);
    }
    tour_model(model, (Tour){renumber, numbers, 0});
    free(numbers);
}
