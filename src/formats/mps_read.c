#include "formats/mps.h"

typedef struct {
    const char *keywords;
    MpsSection *read;
    const char *refusal;
    bool has_arguments; // its header line may go on
} Section;

enum { SECTION_NAME, SECTION_ROWS, SECTION_LAZY, SECTION_END };

static const Section sections[] = {
    [SECTION_NAME] = {"name", NULL, NULL, true},
    [SECTION_ROWS] = {"rows|usercuts", mps_row, NULL, false},
    [SECTION_LAZY] = {"lazycons", mps_row, NULL, false},
    [SECTION_END] = {"endata", NULL, NULL, false},
    {"objsense|objsens|objsen", mps_sense, NULL, false},
    {"objname", mps_objective_name, NULL, false},
    {"columns", mps_column, NULL, false},
    {"rhs", mps_rhs, NULL, false},
    {"ranges", mps_range, NULL, false},
    {"bounds", mps_bound, NULL, false},
    {"sos|sets", mps_set, NULL, false},
    {"indicators", mps_indicator, NULL, false},
    {"quadobj|qmatrix|qsection|qcmatrix", NULL, "quadratic terms", false},
    {"csection", NULL, "cones", true},
    {"refrow", NULL, "reference rows", false},
    {"delayedrows|modelcuts", NULL, "lists of delayed rows and cuts", false},
    {"gencons|pwlnam|pwlcon", NULL, "general constraints", false},
    {"pwlobj", NULL, "piecewise-linear objectives", false},
    {"scenarios", NULL, "scenarios", false},
};

typedef struct {
    Mps mps;
    const Section *section; // NULL before the first
    bool fixed;             // some line made sense only by its columns
    bool has_rows;
} Parser;

// From the third field on, a $ starts a comment, unless the file has such a name.
static bool starts_comment(const Mps *mps, const Fields *fields, Word word) {
    return *word.at == '$' && fields->size >= 2 && reader_find(mps->reader, word) == NO_VAR &&
           names_find(&mps->row_names, mps->reader->model, word) < 0;
}

static void split_at_blanks(const Mps *mps, const char *line, Fields *fields) {
    enum { THIRD_FIELD = 14 };
    const char *at = skip_blanks(line);
    fields->size = 0;
    fields->unnamed = at - line == THIRD_FIELD;
    while (*at && fields->size < MAX_FIELDS) {
        const char *start = at;
        while ((uint8_t)*at > ' ')
            at++;
        if (starts_comment(mps, fields, word_between(start, at)))
            break;
        fields->at[fields->size++] = word_between(start, at);
        at = skip_blanks(at);
    }
}

// Takes the next `width` columns, counted in bytes or in UTF-8 characters.
static Word take_columns(const char **at, int width, bool characters) {
    const char *start = *at;
    for (; width > 0 && **at; width--) {
        do
            (*at)++;
        while (characters && (**at & 0xc0) == 0x80);
    }
    return word_trim(word_between(start, *at));
}

// Fails if there is text between the fields. Columns 73 to 80 may hold a card's number.
static bool split_at_columns(const Mps *mps, const char *at, bool characters, Fields *fields) {
    static const struct {
        int gap, width;
    } layout[MAX_FIELDS] = {{1, 2}, {1, 8}, {2, 8}, {2, 12}, {3, 8}, {2, 12}};
    *fields = (Fields){0};
    for (int i = 0; i < MAX_FIELDS; i++) {
        if (take_columns(&at, layout[i].gap, characters).size > 0)
            return false;
        Word word = take_columns(&at, layout[i].width, characters);
        if (word.size == 0)
            continue;
        if (starts_comment(mps, fields, word))
            return true;
        fields->unnamed |= i == 2 && fields->size == 0;
        fields->at[fields->size++] = word;
    }
    return fields->size > 0 && take_columns(&at, 11, characters).size == 0 &&
           word_trim(word_of(at)).size <= 8;
}

// Reads the fields, and reports a failure to `error` rather than to the user.
static bool attempt(Parser *parser, const Fields *fields, Error *error) {
    Lines *lines = &parser->mps.reader->lines;
    Error *users = lines->error;
    error->kind = ERROR_NONE;
    lines->error = error;
    bool understood = parser->section->read(&parser->mps, fields);
    lines->error = users;
    lines->failed = false;
    return understood;
}

static bool attempt_fixed(Parser *parser, const char *line, Error *error) {
    Fields fields;
    for (int characters = 0; characters <= 1; characters++)
        if (split_at_columns(&parser->mps, line, characters, &fields) &&
            attempt(parser, &fields, error))
            return parser->fixed = true;
    return false;
}

static bool attempt_layouts(Parser *parser, const char *line, const Fields *fields, Error *as_free,
                            Error *as_fixed) {
    return (parser->fixed && attempt_fixed(parser, line, as_fixed)) ||
           attempt(parser, fields, as_free) || attempt_fixed(parser, line, as_fixed);
}

static bool read_data(Parser *parser, const char *line, const Fields *fields) {
    Reader *reader = parser->mps.reader;
    bool has_data = parser->section && parser->section->read;
    Error as_free, as_fixed;
    as_fixed.kind = ERROR_NONE;
    // A piece of a name with blanks must not pass for a new column, so that reading comes last.
    for (int round = 0; has_data && round < 2; round++) {
        parser->mps.last_resort = round == 1;
        if (attempt_layouts(parser, line, fields, &as_free, &as_fixed))
            return true;
    }
    if (!has_data || (fields->size == 1 && !is_blank(*line)))
        return FAIL(reader, "'%.*s' is not a section of MPS", QUOTE(fields->at[0]));
    const Error *cause = parser->fixed && as_fixed.kind != ERROR_NONE ? &as_fixed : &as_free;
    return error_set(reader->lines.error, ERROR_INPUT, "%s", cause->message);
}

// Whether a word by itself is the objective's name, or a member of the open set.
static bool is_awaited_name(const Parser *parser, Word word) {
    const Reader *reader = parser->mps.reader;
    if (parser->section && parser->section->read == mps_objective_name)
        return reader->model->objective_name == NO_NAME;
    return reader->set.type != 0 && reader_find(reader, word) != NO_VAR;
}

// The section that this line opens, if any. Free MPS may leave data unindented and indent headers,
// so a header is told by its shape too.
static const Section *find_header(const Parser *parser, const char *line, const Fields *fields) {
    bool indented = is_blank(*line);
    bool in_data = parser->section && parser->section->read;
    if (indented && in_data && fields->size > 1)
        return NULL;
    if (indented && is_awaited_name(parser, fields->at[0]))
        return NULL;
    for (const Section *section = sections; section < sections + COUNT_OF(sections); section++) {
        if (!word_is(fields->at[0], section->keywords))
            continue;
        if (section == &sections[SECTION_NAME] && parser->has_rows)
            return NULL;
        bool is_lazy = section == &sections[SECTION_LAZY]; // comes once for each level
        bool plausible = fields->size == 1 || section->has_arguments ||
                         (fields->size == 2 && (section != parser->section || is_lazy));
        return plausible ? section : NULL;
    }
    return NULL;
}

static bool open_section(Parser *parser, const Section *section, const Fields *fields) {
    Mps *mps = &parser->mps;
    Reader *reader = mps->reader;
    if (section->refusal)
        return FAIL(reader, "section %.*s: %s are not supported", QUOTE(fields->at[0]),
                    section->refusal);
    parser->section = section;
    parser->has_rows |= section->read == mps_row;
    mps->vector_name = NO_NAME;
    if (fields->size == 1)
        return reader_close_set(reader);
    if (section == &sections[SECTION_NAME]) {
        reader->model->name = model_add_word(reader->model, word_trim(word_of(fields->at[1].at)));
        return true;
    }
    if (section == &sections[SECTION_LAZY])
        return is_lazy_level(fields->at[1]) ||
               FAIL(reader, "only a level, 1, 2 or 3, may follow %.*s", QUOTE(fields->at[0]));
    if (section->read == mps_sense || section->read == mps_objective_name)
        return section->read(mps, &(Fields){.at = {fields->at[1]}, .size = 1});
    return FAIL(reader, "unexpected '%.*s' after %.*s", QUOTE(fields->at[1]), QUOTE(fields->at[0]));
}

// Notes may follow ENDATA, as in MIPLIB. More of a model may not: it would be lost.
static bool check_trailer(Parser *parser, const char *line, const Fields *fields) {
    const Section *section = find_header(parser, line, fields);
    if (section && section->refusal)
        return open_section(parser, section, fields);
    return !section || !section->read ||
           FAIL(parser->mps.reader, "section %.*s comes after ENDATA", QUOTE(fields->at[0]));
}

static bool read_line(Parser *parser, const char *line) {
    Fields fields;
    split_at_blanks(&parser->mps, line, &fields);
    // PuLP states the sense in this comment alone.
    if (!parser->section && fields.size == 1 && word_is(fields.at[0], "*sense:maximize"))
        parser->mps.reader->model->maximize = true;
    if (*line == '*' || fields.size == 0)
        return true;
    if (parser->section == &sections[SECTION_END])
        return check_trailer(parser, line, &fields);
    const Section *section = find_header(parser, line, &fields);
    if (section)
        return open_section(parser, section, &fields);
    if (*fields.at[0].at == '*' && !(parser->section && parser->section->read))
        return true;
    return read_data(parser, line, &fields);
}

static bool read_lines(Parser *parser) {
    Reader *reader = parser->mps.reader;
    int prefetched = 0;
    for (const char *line; (line = lines_next(&reader->lines));) {
        if (!read_line(parser, line))
            return false;
        if (--prefetched <= 0 && parser->section)
            prefetched = mps_prefetch(&parser->mps, parser->section->read);
    }
    if (!parser->section)
        return FAIL(reader, "the file is empty");
    if (parser->section != &sections[SECTION_END])
        return FAIL(reader, "the file is cut short: ENDATA is missing");
    return parser->has_rows || FAIL(reader, "the ROWS section is missing");
}

bool read_mps(Reader *reader) {
    Parser parser = {.mps = {.reader = reader, .objective = -1, .column = NO_VAR}};
    bool read = read_lines(&parser) && mps_build(&parser.mps);
    names_free(&parser.mps.row_names);
    VEC_FREE(parser.mps.rows);
    VEC_FREE(parser.mps.columns);
    VEC_FREE(parser.mps.entries);
    return read;
}
