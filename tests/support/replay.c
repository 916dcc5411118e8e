#include "support/replay.h"

#include "model/check.h"

const char *const trace_rule_names[RULE_COUNT] = {"Branch", "Learn", "T-Learn", "Propagate",
                                                  "Forget", "Drop",  "Prune",   "Retire"};

// A set of points is an array of flags.
typedef struct {
    char *name;
    bool *points;
} Named;

typedef VEC(Named) NamedVec;

typedef struct {
    const Model *model;
    int count;              // of points
    VEC(double *) values;   // by variable, by point
    double *objective;      // by point
    bool *is_t_model;       // by point
    int *violated;          // by point: how many of the learned constraints exclude it
    NamedVec open, learned; // subproblems without what is learned, named by their paths
    Named upper;            // the name of "objective >= v", and what is left of those parts
    VEC(char *) words;      // of the current line
    int at;
    Replay result;
} State;

double box_size(const Model *model) {
    double size = 1;
    VEC_EACH (variable, model->variables)
        size *= MAX(variable->upper - variable->lower + 1, 0);
    return size;
}

static bool *enumerate(State *state) {
    const Model *model = state->model;
    Model linear = *model;
    linear.atoms.size = 0;
    bool *satisfies = NEW_ARRAY(bool, state->count);
    Solution *point = solution_create(model);
    for (Var var = 0; var < model->variables.size; var++)
        VEC_PUSH(state->values, NEW_ARRAY(double, state->count));
    for (int p = 0; p < state->count; p++) {
        for (int var = 0, rest = p; var < model->variables.size; var++) {
            const Variable *variable = &model->variables.at[var];
            int width = (int)(variable->upper - variable->lower) + 1;
            solution_set(point, var, state->values.at[var][p] = variable->lower + rest % width);
            rest /= width;
        }
        solution_evaluate(point, model);
        state->objective[p] = point->objective;
        satisfies[p] = check_solution(&linear, point, &(Error){0});
        state->is_t_model[p] = satisfies[p] && check_solution(model, point, &(Error){0});
    }
    solution_free(point);
    return satisfies;
}

static const char *peek(const State *state) {
    return state->at < state->words.size ? state->words.at[state->at] : "";
}

static const char *next(State *state) {
    const char *word = peek(state);
    state->at++;
    return word;
}

static bool take(State *state, const char *word) {
    bool found = strcmp(peek(state), word) == 0;
    state->at += found;
    return found;
}

static const double *read_variable(State *state) {
    const char *word = next(state);
    return word[0] == 'v' ? state->values.at[strtol(word + 1, NULL, 10)] : state->objective;
}

// Adds the points of "v3 <= 2" to the set, and its words to `text`.
static void read_relation(State *state, bool *points, CharVec *text) {
    for (int i = 0; text && i < 3; i++) {
        const char *word = state->words.at[state->at + i];
        VEC_APPEND(*text, word, strlen(word));
    }
    const double *values = read_variable(state);
    char relation = next(state)[0];
    double k = strtod(next(state), NULL);
    for (int p = 0; p < state->count; p++)
        points[p] |= relation == '<'   ? values[p] <= k
                     : relation == '>' ? values[p] >= k
                                       : values[p] == k;
}

static double *read_sum(State *state) {
    double *sum = NEW_ARRAY(double, state->count);
    while (peek(state)[0] == '+' || peek(state)[0] == '-') {
        double coef = strtod(next(state), NULL);
        const double *values = read_variable(state);
        for (int p = 0; p < state->count; p++)
            sum[p] += coef * values[p];
    }
    return sum;
}

static bool *read_constraint(State *state) {
    bool *points = NEW_ARRAY(bool, state->count);
    if (peek(state)[0] == 'v' || peek(state)[0] == 'f') {
        while (!take(state, "false") && state->at < state->words.size)
            if (!take(state, "or"))
                read_relation(state, points, NULL);
        return points;
    }
    double *sum = read_sum(state), margin = state->model->exact ? 0 : 1e-6;
    take(state, "in");
    double lower = strtod(next(state), NULL), upper = strtod(next(state), NULL);
    for (int p = 0; p < state->count; p++)
        points[p] = sum[p] >= lower - margin && sum[p] <= upper + margin;
    free(sum);
    return points;
}

static void define(State *state) {
    state->at += 2;
    bool is_true = take(state, "true");
    double *values = read_sum(state);
    bool *points = NEW_ARRAY(bool, state->count);
    if (peek(state)[0] == 'v')
        read_relation(state, points, NULL);
    for (int p = 0; p < state->count; p++)
        values[p] += is_true || points[p];
    free(points);
    VEC_PUSH(state->values, values);
}

// The words between the brackets, run together.
static char *read_path(State *state) {
    CharVec text = {0};
    for (take(state, "["); !take(state, "]");) {
        const char *word = next(state);
        VEC_APPEND(text, word, strlen(word));
    }
    VEC_PUSH(text, '\0');
    return text.at;
}

static bool is_live(const State *state, const Named *subproblem, int p) {
    return subproblem->points[p] && state->violated[p] == 0;
}

static bool is_meant(const Named *subproblem, const char *path) {
    return strcmp(path, "*") == 0 || strcmp(path, subproblem->name) == 0;
}

// Whether every point (or T-model) of the subproblems meant lies in `points`.
static bool entails(const State *state, const char *path, const bool *points, bool modulo_theory) {
    bool found = strcmp(path, "*") == 0;
    VEC_EACH (subproblem, state->open) {
        if (!is_meant(subproblem, path))
            continue;
        found = true;
        for (int p = 0; p < state->count; p++)
            if (is_live(state, subproblem, p) && !points[p] &&
                (!modulo_theory || state->is_t_model[p]))
                return false;
    }
    return found;
}

static void release(Named named) {
    free(named.name);
    free(named.points);
}

static void count_violations(State *state, const bool *points, int step) {
    for (int p = 0; p < state->count; p++)
        state->violated[p] += points[p] ? 0 : step;
}

static bool learn(State *state, const char *path, TraceRule rule) {
    bool *points = read_constraint(state);
    bool holds = entails(state, path, points, rule == RULE_T_LEARN);
    if (rule == RULE_PROPAGATE) { // it adds nothing that the subproblem does not entail
        free(points);
        return holds;
    }
    count_violations(state, points, 1);
    VEC_PUSH(state->learned, (Named){NULL, points});
    return holds && strcmp(path, "*") == 0;
}

static bool forget(State *state, const char *path) {
    bool *points = read_constraint(state);
    int i = state->learned.size - 1;
    while (i >= 0 && memcmp(state->learned.at[i].points, points, (size_t)state->count) != 0)
        i--;
    if (i >= 0) {
        count_violations(state, points, -1);
        release(state->learned.at[i]);
        state->learned.at[i] = VEC_POP(state->learned);
    }
    bool holds = i >= 0 && entails(state, path, points, false);
    free(points);
    return holds;
}

static Named child_of(const State *state, const Named *parent, const char *side, const bool *points,
                      bool inside) {
    Named child = {NEW_ARRAY(char, strlen(parent->name) + strlen(side) + 2),
                   NEW_ARRAY(bool, state->count)};
    snprintf(child.name, strlen(parent->name) + strlen(side) + 2, "%s%s%s", parent->name,
             *parent->name ? "," : "", side);
    for (int p = 0; p < state->count; p++)
        child.points[p] = parent->points[p] && points[p] == inside;
    return child;
}

static bool split_by_objective(State *state) {
    bool *points = NEW_ARRAY(bool, state->count), first = !state->upper.points;
    CharVec name = {0};
    VEC_APPEND(name, "*,", 2);
    read_relation(state, points, &name);
    VEC_PUSH(name, '\0');
    release(state->upper);
    state->upper = (Named){name.at, NEW_ARRAY(bool, state->count)};
    VEC_EACH (subproblem, state->open) {
        for (int p = 0; p < state->count; p++) {
            state->upper.points[p] |= subproblem->points[p] && points[p];
            subproblem->points[p] &= !points[p];
        }
    }
    free(points);
    return first;
}

static int find_open(const State *state, const char *path) {
    int i = state->open.size - 1;
    while (i >= 0 && strcmp(state->open.at[i].name, path) != 0)
        i--;
    return i;
}

static bool branch(State *state, const char *path) {
    if (strcmp(path, "*") == 0)
        return split_by_objective(state);
    int index = find_open(state, path);
    if (index < 0)
        return false;
    char **words = state->words.at + state->at, side[64], opposite[64];
    bool rising = words[1][0] == '>';
    snprintf(side, sizeof side, "%s%s%s", words[0], words[1], words[2]);
    snprintf(opposite, sizeof opposite, "%s%s%ld", words[0],
             rising ? "<=" : ">=", strtol(words[2], NULL, 10) + (rising ? -1 : 1));
    bool *points = read_constraint(state);
    Named parent = state->open.at[index];
    state->open.at[index] = child_of(state, &parent, side, points, true);
    VEC_PUSH(state->open, child_of(state, &parent, opposite, points, false));
    release(parent);
    free(points);
    return true;
}

static bool may_close(const State *state, const Named *subproblem, TraceRule rule) {
    double incumbent = rule == RULE_PRUNE ? state->result.objective : INFINITY;
    for (int p = 0; p < state->count; p++)
        if (is_live(state, subproblem, p) && state->objective[p] < incumbent)
            return false;
    return rule == RULE_DROP || incumbent < INFINITY;
}

static bool close_subproblems(State *state, const char *path, TraceRule rule) {
    if (state->upper.name && strcmp(path, state->upper.name) == 0) {
        bool holds = may_close(state, &state->upper, rule);
        release(state->upper);
        state->upper = (Named){0};
        return holds;
    }
    bool holds = strcmp(path, "*") == 0 || find_open(state, path) >= 0;
    for (int i = state->open.size - 1; i >= 0; i--) {
        if (is_meant(&state->open.at[i], path)) {
            holds &= may_close(state, &state->open.at[i], rule);
            release(state->open.at[i]);
            state->open.at[i] = VEC_POP(state->open);
        }
    }
    return holds;
}

static bool retire(State *state, const char *path) {
    int point = 0, stride = 1;
    VEC_EACH (variable, state->model->variables) {
        state->at += 2;
        point += stride * (int)(strtod(next(state), NULL) - variable->lower);
        stride *= (int)(variable->upper - variable->lower) + 1;
    }
    if (!state->upper.name || strcmp(path, state->upper.name) != 0 || point < 0 ||
        point >= state->count || !is_live(state, &state->upper, point) ||
        !state->is_t_model[point] || state->objective[point] >= state->result.objective)
        return false;
    state->result.objective = state->objective[point];
    return may_close(state, &state->upper, RULE_PRUNE);
}

static bool apply(State *state) {
    if (state->words.size == 0 || take(state, "#"))
        return true;
    if (take(state, "Let")) {
        define(state);
        return true;
    }
    TraceRule rule = 0;
    while (rule < RULE_COUNT && !take(state, trace_rule_names[rule]))
        rule++;
    if (rule == RULE_COUNT)
        return false;
    state->result.uses[rule]++;
    char *path = read_path(state);
    bool holds = rule == RULE_BRANCH                       ? branch(state, path)
                 : rule == RULE_FORGET                     ? forget(state, path)
                 : rule == RULE_RETIRE                     ? retire(state, path)
                 : rule == RULE_DROP || rule == RULE_PRUNE ? close_subproblems(state, path, rule)
                                                           : learn(state, path, rule);
    free(path);
    return holds;
}

static void state_free(State *state) {
    VEC_EACH (values, state->values)
        free(*values);
    VEC_EACH (subproblem, state->open)
        release(*subproblem);
    VEC_EACH (constraint, state->learned)
        release(*constraint);
    release(state->upper);
    VEC_FREE(state->values);
    VEC_FREE(state->open);
    VEC_FREE(state->learned);
    VEC_FREE(state->words);
    free(state->objective);
    free(state->is_t_model);
    free(state->violated);
}

Replay replay_trace(const Model *model, const char *trace) {
    int count = (int)box_size(model);
    State state = {.model = model,
                   .count = count,
                   .objective = NEW_ARRAY(double, count),
                   .is_t_model = NEW_ARRAY(bool, count),
                   .violated = NEW_ARRAY(int, count),
                   .result.objective = INFINITY};
    VEC_PUSH(state.open, (Named){memory_string(""), enumerate(&state)});
    char *text = memory_string(trace), *lines = NULL, *rest = NULL;
    for (char *line = strtok_r(text, "\n", &lines); line; line = strtok_r(NULL, "\n", &lines)) {
        snprintf(state.result.fault, sizeof state.result.fault, "%s", line);
        state.words.size = state.at = 0;
        for (char *word = strtok_r(line, " ", &rest); word; word = strtok_r(NULL, " ", &rest))
            VEC_PUSH(state.words, word);
        if (!apply(&state))
            break;
        state.result.fault[0] = '\0';
    }
    state.result.open = state.open.size;
    free(text);
    state_free(&state);
    return state.result;
}
