#include "wire/encoding.h"

#include <float.h>

// Lemmas and nodes may name a few variables beyond the model's, so only this limits them.
enum { VAR_LIMIT = 1 << 30 };

// A difference starts with one varint: x, and below it the relation and these bits.
enum { HAS_Y = 1, K_IS_ZERO = 0, K_IS_ONE = 2, K_FOLLOWS = 4, K_MASK = 6 };
enum { RELATION_SHIFT = 3, X_SHIFT = 5 };

void put_differences(ByteVec *out, const DifferenceVec *differences) {
    put_uint(out, (uint64_t)differences->size);
    VEC_EACH (d, *differences) {
        unsigned k = d->k == 0 ? K_IS_ZERO : d->k == 1 ? K_IS_ONE : K_FOLLOWS;
        put_uint(out, (uint64_t)d->x << X_SHIFT | d->relation << RELATION_SHIFT | k |
                          (d->y != NO_VAR ? HAS_Y : 0));
        if (d->y != NO_VAR)
            put_uint(out, (uint64_t)d->y);
        if (k == K_FOLLOWS)
            put_real(out, d->k);
    }
}

static inline Difference get_difference(Reader *in) {
    uint64_t head = get_uint(in), k = head & K_MASK;
    reader_expect(in, head >> X_SHIFT < VAR_LIMIT && k <= K_FOLLOWS);
    Difference d = {(Var)(head >> X_SHIFT), NO_VAR, head >> RELATION_SHIFT & 3, k == K_IS_ONE};
    if (head & HAS_Y)
        d.y = get_below(in, VAR_LIMIT);
    if (k == K_FOLLOWS)
        d.k = get_finite(in);
    return d;
}

void get_differences(Reader *in, DifferenceVec *differences) {
    int count = get_count(in);
    VEC_RESERVE(*differences, count);
    differences->size = count;
    for (int i = 0; i < count; i++)
        differences->at[i] = get_difference(in);
}

static PackedNode *packed_create(double bound, double estimate, const uint8_t *body, int size) {
    PackedNode *packed = memory_resize(NULL, 1, sizeof(PackedNode) + (size_t)size);
    *packed = (PackedNode){bound, estimate, size, 0};
    memcpy(packed->body, body, (size_t)size);
    return packed;
}

PackedNode *node_pack(const Node *node, ByteVec *scratch) {
    VEC_CLEAR(*scratch);
    put_differences(scratch, &node->differences);
    VEC_APPEND(*scratch, node->hint.at, node->hint.size);
    double estimate = node->estimate > node->bound ? node->estimate : node->bound;
    return packed_create(node->bound, estimate, scratch->at, scratch->size);
}

Node *node_unpack(const PackedNode *packed) {
    Node *node = node_create();
    node->bound = packed->bound;
    node->estimate = packed->estimate;
    Reader in = reader_of(packed->body, (size_t)packed->size);
    get_differences(&in, &node->differences);
    VEC_APPEND(node->hint, in.at, reader_left(&in));
    return node;
}

void packed_differences(const PackedNode *packed, DifferenceVec *differences) {
    Reader in = reader_of(packed->body, (size_t)packed->size);
    get_differences(&in, differences);
}

bool packed_is_root(const PackedNode *packed) {
    return packed->body[0] == 0;
}

void packed_clear(PackedVec *nodes) {
    VEC_EACH (node, *nodes)
        free(*node);
    VEC_CLEAR(*nodes);
}

void put_nodes(ByteVec *out, PackedNode *const *nodes, int count) {
    put_uint(out, (uint64_t)count);
    for (int i = 0; i < count; i++) {
        put_real(out, nodes[i]->bound);
        put_real(out, nodes[i]->estimate);
        put_bytes(out, nodes[i]->body, nodes[i]->size);
    }
}

static bool body_is_sound(Reader body) {
    for (int count = get_count(&body); count > 0; count--)
        get_difference(&body);
    return !body.failed;
}

void get_nodes(Reader *in, PackedVec *nodes) {
    for (int count = get_count(in); count > 0; count--) {
        double bound = get_real(in), estimate = get_real(in);
        Reader body = get_bytes(in);
        if (!reader_expect(in, body_is_sound(body)))
            return;
        VEC_PUSH(*nodes, packed_create(bound, estimate, body.at, reader_left(&body)));
    }
}

void put_lemma(ByteVec *out, const Lemma *lemma) {
    const Linear *row = lemma->row;
    put_uint(out, lemma->from_theory);
    put_uint(out, row != NULL);
    if (!row) {
        put_differences(out, &lemma->clause);
        return;
    }
    put_real(out, row->lower);
    put_real(out, row->upper);
    put_uint(out, (uint64_t)row->size);
    for (int i = 0; i < row->size; i++) {
        put_uint(out, (uint64_t)row->terms[i].var);
        put_real(out, row->terms[i].coef);
    }
}

Lemma get_lemma(Reader *in) {
    Lemma lemma = {.from_theory = get_bool(in)};
    if (!get_bool(in)) {
        get_differences(in, &lemma.clause);
        return lemma;
    }
    double lower = get_real(in), upper = get_real(in);
    TermVec terms = {0};
    VEC_RESIZE(terms, get_count(in));
    VEC_EACH (term, terms) {
        term->var = get_below(in, VAR_LIMIT);
        term->coef = get_finite(in);
    }
    lemma.row = linear_create(terms.at, terms.size, lower, upper);
    VEC_FREE(terms);
    return lemma;
}

void put_pseudocosts(ByteVec *out, const Pseudocost *observations, int count) {
    put_uint(out, (uint64_t)count);
    for (int i = 0; i < count; i++) {
        put_uint(out, (uint64_t)observations[i].var);
        for (int up = 0; up < 2; up++) {
            put_real(out, fminf(fmaxf(observations[i].sum[up], 0), FLT_MAX));
            put_real(out, observations[i].count[up]);
        }
    }
}

static float get_weight(Reader *in) {
    double value = get_real(in);
    return reader_expect(in, value >= 0 && value <= FLT_MAX) ? (float)value : 0;
}

void get_pseudocosts(Reader *in, PseudocostVec *observations) {
    for (int count = get_count(in); count > 0; count--) {
        Pseudocost observation = {.var = get_below(in, VAR_LIMIT)};
        for (int up = 0; up < 2; up++) {
            observation.sum[up] = get_weight(in);
            observation.count[up] = get_weight(in);
        }
        VEC_PUSH(*observations, observation);
    }
}

// A solution without fractions is written as it always was, so checkpoints keep their format.
typedef enum { IN_DOUBLES, IN_INTEGERS, IN_RATIOS, WITH_LIMIT } SolutionForm;

static SolutionForm form_of(const Solution *solution) {
    if (solution->limit)
        return WITH_LIMIT;
    if (num_sign(&solution->scale) || num_sign(&solution->denominator))
        return IN_RATIOS;
    return solution->exact ? IN_INTEGERS : IN_DOUBLES;
}

// The limit travels as its distance from the solution, which is mostly 0.
static void put_ratios(ByteVec *out, const Solution *solution) {
    put_num(out, &solution->scale);
    put_num(out, &solution->denominator);
    Num distance = {0};
    for (Var var = 0; solution->limit && var < solution->size; var++) {
        num_subtract(&distance, &solution->limit[var], &solution->exact[var]);
        put_num(out, &distance);
    }
    num_free(&distance);
}

static void get_ratios(Reader *in, const Model *model, Solution *solution, bool has_limit) {
    get_num(in, &solution->scale);
    get_num(in, &solution->denominator);
    if (!reader_expect(in,
                       num_sign(&solution->scale) >= 0 && num_sign(&solution->denominator) >= 0))
        return;
    Num entry = {0};
    for (Var var = 0; var < solution->size; var++) {
        solution->values[var] =
            ratio_to_double(&solution->exact[var], solution_divisor(solution, model, var));
        if (!has_limit)
            continue;
        get_num(in, &entry);
        num_add(&entry, &entry, &solution->exact[var]);
        solution_set_limit(solution, var, &entry);
    }
    num_free(&entry);
}

void put_solution(ByteVec *out, const Solution *solution) {
    put_uint(out, solution != NULL);
    if (!solution)
        return;
    put_uint(out, (uint64_t)solution->size);
    put_uint(out, form_of(solution));
    for (Var var = 0; var < solution->size; var++) {
        if (solution->exact)
            put_num(out, &solution->exact[var]);
        else
            put_real(out, solution->values[var]);
    }
    if (form_of(solution) >= IN_RATIOS)
        put_ratios(out, solution);
    put_real(out, solution->objective);
    put_num(out, &solution->exact_objective);
    put_uint(out, (uint64_t)solution->extras.size);
    VEC_EACH (extra, solution->extras) {
        put_string(out, extra->name);
        put_int(out, extra->value);
    }
}

Solution *get_solution(Reader *in, const Model *model) {
    if (!get_bool(in))
        return NULL;
    int size = get_count(in);
    SolutionForm form = get_below(in, WITH_LIMIT + 1);
    bool exact = form != IN_DOUBLES;
    if (!reader_expect(in, size == model->variables.size && exact == model->exact))
        return NULL;
    Solution *solution = solution_create(model);
    for (Var var = 0; var < size; var++) {
        if (exact)
            get_num(in, &solution->exact[var]);
        solution->values[var] = exact ? num_to_double(&solution->exact[var]) : get_finite(in);
    }
    if (form >= IN_RATIOS)
        get_ratios(in, model, solution, form == WITH_LIMIT);
    solution->objective = get_finite(in);
    get_num(in, &solution->exact_objective);
    for (int count = get_count(in); count > 0; count--) {
        char *name = get_string(in);
        VEC_PUSH(solution->extras, (Extra){name, get_int(in)});
    }
    return solution;
}

void put_stats(ByteVec *out, const Stats *stats) {
    put_uint(out, (uint64_t)stats->count);
    for (const Tally *tally = stats->tallies; tally < stats->tallies + stats->count; tally++) {
        put_string(out, tally->name);
        put_int(out, tally->calls);
        put_int(out, tally->successes);
        put_real(out, tally->seconds);
    }
}

static void add_counter(Reader *in, int64_t *total) {
    reader_expect(in, !__builtin_add_overflow(*total, get_int(in), total));
}

void get_stats(Reader *in, Stats *stats) {
    for (int count = get_below(in, STATS_CAPACITY + 1); count > 0 && !in->failed; count--) {
        char name[TALLY_NAME_SIZE];
        get_text(in, name, sizeof name);
        Tally *tally = stats_tally(stats, name);
        add_counter(in, &tally->calls);
        add_counter(in, &tally->successes);
        tally->seconds += get_finite(in);
    }
}

// By name, and only those that differ from their defaults. An empty name ends the list.
void put_options(ByteVec *out, const Options *options) {
    const Option *option;
    for (int i = 0; (option = option_at(i)); i++) {
        if (option->kind == OPTION_GROUP || options_is_default(options, option))
            continue;
        char *value = options_get(options, option);
        put_string(out, option->name);
        put_string(out, value);
        free(value);
    }
    put_string(out, "");
}

Options get_options(Reader *in) {
    Options options = options_default();
    for (bool more = true; more;) {
        char *name = get_string(in);
        more = *name;
        if (more) {
            char *value = get_string(in);
            reader_expect(in, options_set(&options, name, value, &(Error){0}));
            free(value);
        }
        free(name);
    }
    return options;
}
