#include "formats/mps.h"

// The one or two (row, number) pairs that end a line of COLUMNS, RHS or RANGES.
typedef struct {
    int size;
    int rows[2];
    double values[2];
} Pairs;

static bool parse_number(Mps *mps, Word word, double *value) {
    if (!word_to_real(word, value))
        return FAIL(mps->reader, "'%.*s' is not a number", QUOTE(word));
    return reader_take_number(mps->reader, word, value);
}

static bool parse_row(Mps *mps, Word word, int *row) {
    *row = names_find(&mps->row_names, mps->reader->model, word);
    return *row >= 0 || FAIL(mps->reader, "row '%.*s' is not in ROWS", QUOTE(word));
}

static bool parse_column(Mps *mps, Word word, Var *var) {
    *var = reader_find(mps->reader, word);
    return *var != NO_VAR || FAIL(mps->reader, "column '%.*s' is not in COLUMNS", QUOTE(word));
}

static bool parse_pairs(Mps *mps, const Fields *fields, int first, Pairs *pairs) {
    int count = fields->size - first;
    if (count != 2 && count != 4)
        return FAIL(mps->reader, "expected a name, then one or two pairs of a row and a number");
    pairs->size = count / 2;
    for (int i = 0; i < pairs->size; i++)
        if (!parse_row(mps, fields->at[first + 2 * i], &pairs->rows[i]) ||
            !parse_number(mps, fields->at[first + 2 * i + 1], &pairs->values[i]))
            return false;
    return true;
}

static bool is_repeat(const Pairs *pairs, int i) {
    return i == 1 && pairs->rows[0] == pairs->rows[1];
}

static const char *row_name(const Mps *mps, int row) {
    return model_name(mps->reader->model, mps->row_names.names.at[row]);
}

bool mps_sense(Mps *mps, const Fields *fields) {
    bool maximize = word_is(fields->at[0], "max|maximize|maximise|maximum");
    if (fields->size != 1 || !(maximize || word_is(fields->at[0], "min|minimize|minimise|minimum")))
        return FAIL(mps->reader, "OBJSENSE must be MIN or MAX");
    if (mps->has_sense && maximize != mps->reader->model->maximize)
        return FAIL(mps->reader, "OBJSENSE says both MIN and MAX");
    mps->has_sense = true;
    mps->reader->model->maximize = maximize;
    return true;
}

bool mps_objective_name(Mps *mps, const Fields *fields) {
    if (fields->size != 1 || mps->rows.size > 0 || mps->reader->model->objective_name != NO_NAME)
        return FAIL(mps->reader, "OBJNAME takes one name, and comes before ROWS");
    mps->reader->model->objective_name = model_add_word(mps->reader->model, fields->at[0]);
    return true;
}

bool mps_row(Mps *mps, const Fields *fields) {
    Model *model = mps->reader->model;
    double priority;
    if (fields->size > 2 && word_is(fields->at[0], "n") && word_to_real(fields->at[2], &priority))
        return FAIL(mps->reader,
                    "several objectives, with priorities and weights, are not supported");
    if (fields->size != 2 || !word_is(fields->at[0], "n|l|g|e"))
        return FAIL(mps->reader, "expected a row's type (N, L, G or E) and its name");
    Word word = fields->at[1];
    if (names_find(&mps->row_names, model, word) >= 0)
        return FAIL(mps->reader, "row '%.*s' is declared twice", QUOTE(word));
    char sense = (char)(*fields->at[0].at | ' ');
    int name = model_add_word(model, word), row = names_enter(&mps->row_names, model, name);
    VEC_PUSH(mps->rows, (MpsRow){.sense = sense, .last = NO_VAR, .condition = NO_LIT});
    bool wanted = model->objective_name == NO_NAME ||
                  word_equals(word, model_name(model, model->objective_name));
    if (sense == 'n' && mps->objective < 0 && wanted) {
        mps->objective = row;
        model->objective_name = name;
    }
    return true;
}

static bool is_marker(const Fields *fields) {
    if (fields->size < 2 || fields->size > 4)
        return false;
    Word word = fields->at[fields->size - 2];
    return word.size == 8 && *word.at == '\'' && word_is(word, "'marker'");
}

static bool read_marker(Mps *mps, const Fields *fields) {
    Reader *reader = mps->reader;
    Word kind = fields->at[fields->size - 1];
    if (word_is(kind, "'sosorg'") && fields->size >= 3) {
        if (fields->size == 4 && !word_is(fields->at[0], "s1|s2"))
            return FAIL(reader, "a set's type is S1 or S2, not '%.*s'", QUOTE(fields->at[0]));
        int type = fields->size == 4 && word_is(fields->at[0], "s2") ? 2 : 1;
        Word name = fields->at[fields->size - 3];
        return reader_open_set(reader, type, model_add_word(reader->model, name));
    }
    if (word_is(kind, "'sosend'"))
        return reader_close_set(reader);
    if (!word_is(kind, "'intorg'|'intend'"))
        return FAIL(reader, "the marker %.*s is not known", QUOTE(kind));
    mps->integer = word_is(kind, "'intorg'");
    return true;
}

// The column of this name, or NO_VAR. It is usually that of the line before.
static Var find_column(const Mps *mps, Word name) {
    const Model *model = mps->reader->model;
    if (mps->column != NO_VAR &&
        word_equals(name, model_name(model, model->variables.at[mps->column].name)))
        return mps->column;
    return reader_find(mps->reader, name);
}

static Var add_column(Mps *mps, Word name) {
    Reader *reader = mps->reader;
    Var var = reader_variable(reader, name);
    VEC_PUSH(mps->columns, (MpsColumn){0});
    if (reader->set.type != 0)
        VEC_PUSH(reader->members, (Term){var, reader->members.size + 1});
    return var;
}

static bool has_entry(const Mps *mps, int row, Var var) {
    if (var == NO_VAR)
        return false;
    return row == mps->objective ? mps->columns.at[var].has_cost : mps->rows.at[row].last == var;
}

static void add_entry(Mps *mps, int index, Var var, double coef) {
    MpsRow *row = &mps->rows.at[index];
    row->last = var;
    if (index == mps->objective) {
        mps->reader->model->variables.at[var].cost = coef;
        mps->columns.at[var].has_cost = true;
    } else if (row->sense != 'n' && coef != 0) {
        VEC_PUSH(mps->entries, (MpsEntry){index, var, coef});
        row->size++;
    }
}

bool mps_column(Mps *mps, const Fields *fields) {
    if (is_marker(fields))
        return read_marker(mps, fields);
    bool continued = fields->unnamed && fields->size % 2 == 0 && mps->column != NO_VAR;
    Pairs pairs;
    if (!parse_pairs(mps, fields, !continued, &pairs))
        return false;
    Var var = continued ? mps->column : find_column(mps, fields->at[0]);
    for (int i = 0; i < pairs.size; i++) {
        if (!reader_check_coefficient(mps->reader, pairs.values[i]))
            return false;
        if (is_repeat(&pairs, i) || has_entry(mps, pairs.rows[i], var))
            return FAIL(mps->reader, "this column has a second entry in row '%.80s'",
                        row_name(mps, pairs.rows[i]));
    }
    if (var == NO_VAR)
        var = add_column(mps, fields->at[0]);
    else if (var != mps->column && mps->resumed_line == 0)
        mps->resumed_line = mps->reader->lines.number;
    mps->column = var;
    if (mps->integer)
        mps->reader->model->variables.at[var].kind = VAR_INTEGER;
    for (int i = 0; i < pairs.size; i++)
        add_entry(mps, pairs.rows[i], var, pairs.values[i]);
    return true;
}

// Some solvers take only a section's first vector and others merge them all, so we take neither.
static bool use_vector(Mps *mps, Word name) {
    Model *model = mps->reader->model;
    if (mps->vector_name == NO_NAME)
        mps->vector_name = model_add_word(model, name);
    const char *first = model_name(model, mps->vector_name);
    return word_equals(name, first) ||
           FAIL(mps->reader,
                "'%.*s' is a second vector after '%.80s': keep one, or name them alike",
                QUOTE(name), first);
}

static bool check_side(Mps *mps, const Pairs *pairs, int i, bool range) {
    const MpsRow *row = &mps->rows.at[pairs->rows[i]];
    if (is_repeat(pairs, i) || (range ? row->has_range : row->has_rhs))
        return FAIL(mps->reader, "row '%.80s' has a second %s", row_name(mps, pairs->rows[i]),
                    range ? "range" : "right-hand side");
    double rhs = range ? row->rhs : bound_value(pairs->values[i]);
    if (row->sense == 'n')
        return pairs->rows[i] != mps->objective ||
               reader_check_coefficient(mps->reader, pairs->values[i]);
    if (isinf(rhs) && (range || row->has_range))
        return FAIL(mps->reader, "a range needs a finite right-hand side");
    return reader_check_sides(mps->reader, row->sense == 'l' ? -INFINITY : rhs,
                              row->sense == 'g' ? INFINITY : rhs);
}

// The vector's name may be left out.
static bool parse_sides(Mps *mps, const Fields *fields, bool range, Pairs *pairs) {
    int named = fields->size % 2;
    if (!parse_pairs(mps, fields, named, pairs))
        return false;
    for (int i = 0; i < pairs->size; i++)
        if (!check_side(mps, pairs, i, range))
            return false;
    return !named || use_vector(mps, fields->at[0]);
}

bool mps_rhs(Mps *mps, const Fields *fields) {
    Pairs pairs;
    if (!parse_sides(mps, fields, false, &pairs))
        return false;
    for (int i = 0; i < pairs.size; i++) {
        mps->rows.at[pairs.rows[i]].has_rhs = true;
        mps->rows.at[pairs.rows[i]].rhs = bound_value(pairs.values[i]);
    }
    return true;
}

bool mps_range(Mps *mps, const Fields *fields) {
    Pairs pairs;
    if (!parse_sides(mps, fields, true, &pairs))
        return false;
    for (int i = 0; i < pairs.size; i++) {
        mps->rows.at[pairs.rows[i]].has_range = true;
        mps->rows.at[pairs.rows[i]].range = bound_value(pairs.values[i]);
    }
    return true;
}

static void apply_bound(Word type, double value, Variable *variable, MpsColumn *column) {
    column->has_bound = true;
    if (word_is(type, "up|ui|fx"))
        variable->upper = value;
    if (word_is(type, "up|ui") && value < 0 && !column->has_lower)
        variable->lower = -INFINITY;
    if (word_is(type, "lo|li|fx"))
        variable->lower = value;
    if (word_is(type, "mi|fr"))
        variable->lower = -INFINITY;
    if (word_is(type, "pl|fr"))
        variable->upper = INFINITY;
    if (word_is(type, "bv")) {
        variable->lower = 0;
        variable->upper = 1;
    }
    if (word_is(type, "sc|si")) {
        variable->semi = true;
        variable->upper = value == 0 ? INFINITY : value;
    }
    if (word_is(type, "bv|li|ui|si"))
        variable->kind = VAR_INTEGER;
    column->has_lower |= word_is(type, "lo|li|fx|mi|fr|bv");
}

// Some writers leave a column without entries out of COLUMNS. A line with a field too few or too
// many must not declare one: it has the vector's name in the column's place, or the reverse.
static bool may_declare(const Mps *mps, const Fields *fields, bool named) {
    if (!mps->last_resort)
        return false;
    const char *vector = model_name(mps->reader->model, mps->vector_name);
    if (!named)
        return !word_equals(fields->at[1], vector);
    return word_equals(fields->at[1], vector) || reader_find(mps->reader, fields->at[1]) == NO_VAR;
}

// TYPE [VECTOR] COLUMN [VALUE]
bool mps_bound(Mps *mps, const Fields *fields) {
    Reader *reader = mps->reader;
    Word type = fields->at[0];
    bool needs_value = word_is(type, "up|lo|fx|ui|li");
    if (!needs_value && !word_is(type, "bv|fr|mi|pl|sc|si"))
        return FAIL(reader, "'%.*s' is not a type of bound", QUOTE(type));
    double value = 0;
    bool named = fields->size == 4;
    if (fields->size == 3)
        named = !word_to_real(fields->at[2], &value) ||
                (reader_find(reader, fields->at[2]) != NO_VAR &&
                 (reader_find(reader, fields->at[1]) == NO_VAR ||
                  !(needs_value || word_is(type, "sc|si"))));
    bool has_value = fields->size == 3 + named;
    if (fields->size < 2 || fields->size > 4 || (needs_value && !has_value))
        return FAIL(reader, "expected a bound's type, a name, a column and a number");
    Word name = fields->at[1 + named];
    bool is_new = may_declare(mps, fields, named) && reader_find(reader, name) == NO_VAR;
    Var var = NO_VAR;
    value = 0;
    if ((!is_new && !parse_column(mps, name, &var)) ||
        (has_value && !parse_number(mps, fields->at[2 + named], &value)))
        return false;
    Variable variable = is_new ? (Variable){.upper = INFINITY} : reader->model->variables.at[var];
    MpsColumn column = is_new ? (MpsColumn){0} : mps->columns.at[var];
    apply_bound(type, bound_value(value), &variable, &column);
    if (!reader_check_sides(reader, variable.lower, variable.upper) ||
        (named && !use_vector(mps, fields->at[1])))
        return false;
    if (is_new) {
        reader_note_unused(reader, name);
        var = add_column(mps, name);
        variable.name = reader->model->variables.at[var].name;
    }
    reader->model->variables.at[var] = variable;
    mps->columns.at[var] = column;
    return true;
}

static bool is_open_set(const Reader *reader, Word name) {
    return reader->set.type != 0 && word_equals(name, model_name(reader->model, reader->set.name));
}

// The colon of COLUMN:WEIGHT, or NULL.
static const char *find_joint(const Reader *reader, Word word) {
    const char *colon = memrchr(word.at, ':', (size_t)word.size);
    return colon && reader_find(reader, word) == NO_VAR ? colon : NULL;
}

// S1 starts a header, unless it is a column with its weight, or the open set's name before a
// member.
static bool opens_set(const Reader *reader, const Fields *fields) {
    double weight;
    if (!word_is(fields->at[0], "s1|s2"))
        return false;
    if (fields->size == 2 && word_to_real(fields->at[1], &weight))
        return reader_find(reader, fields->at[0]) == NO_VAR;
    if (fields->size < 2 || fields->size > 3 || !is_open_set(reader, fields->at[0]))
        return true;
    Word second = fields->at[1];
    const char *joint = find_joint(reader, second);
    return reader_find(reader, joint ? word_between(second.at, joint) : second) == NO_VAR;
}

// S1 [SOS] [NAME] [PRIORITY]. The priority is only advice on branching.
static bool read_set_header(Mps *mps, const Fields *fields) {
    Reader *reader = mps->reader;
    int at = fields->size > 2 && word_is(fields->at[1], "sos") ? 2 : 1;
    double priority;
    if (fields->size > at + 2 ||
        (fields->size == at + 2 && !word_to_real(fields->at[at + 1], &priority)))
        return FAIL(reader, "only a name and a priority may follow a set's type");
    int name = at < fields->size ? model_add_word(reader->model, fields->at[at]) : NO_NAME;
    return reader_open_set(reader, fields->at[0].at[1] - '0', name);
}

// A set's header, or a member: [SET] COLUMN WEIGHT, [SET] COLUMN:WEIGHT, or COLUMN alone.
bool mps_set(Mps *mps, const Fields *fields) {
    Reader *reader = mps->reader;
    if (opens_set(reader, fields))
        return read_set_header(mps, fields);
    Word weight = fields->at[fields->size - 1];
    const char *joint = find_joint(reader, weight);
    int before = fields->size - (joint || fields->size == 1 ? 1 : 2); // fields before the column
    if (reader->set.type == 0 || before > 1)
        return FAIL(reader, "expected a set's type, S1 or S2, or after it a column and a weight");
    if (before == 1 && !is_open_set(reader, fields->at[0]))
        return FAIL(reader, "'%.*s' is not the set declared last", QUOTE(fields->at[0]));
    Word column = fields->at[before];
    if (joint) {
        column = word_between(weight.at, joint);
        weight = word_between(joint + 1, weight.at + weight.size);
    }
    Term member = {.coef = reader->members.size + 1};
    if (!parse_column(mps, column, &member.var) ||
        ((joint || fields->size > 1) && !parse_number(mps, weight, &member.coef)) ||
        !reader_check_coefficient(reader, member.coef))
        return false;
    VEC_PUSH(reader->members, member);
    return true;
}

bool mps_indicator(Mps *mps, const Fields *fields) {
    double value;
    if (fields->size != 4 || !word_is(fields->at[0], "if") ||
        !word_to_real(fields->at[3], &value) || (value != 0 && value != 1))
        return FAIL(mps->reader, "expected IF, a row, a column, and 0 or 1");
    int index;
    Var var;
    if (!parse_row(mps, fields->at[1], &index) || !parse_column(mps, fields->at[2], &var))
        return false;
    MpsRow *row = &mps->rows.at[index];
    if (row->sense == 'n' || row->condition != NO_LIT)
        return FAIL(mps->reader, "row '%.80s' %s", row_name(mps, index),
                    row->sense == 'n' ? "is not a constraint" : "has a second indicator");
    row->condition = reader_indicator(mps->reader, var, value == 1);
    return true;
}
