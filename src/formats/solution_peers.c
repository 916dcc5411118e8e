#include "formats/solution_peers.h"

// The next line that is not blank, trimmed. It is empty at the end.
static Word next_line(Values *values) {
    for (const char *text; (text = lines_next(&values->lines));) {
        Word line = word_trim(word_of(text));
        if (line.size > 0)
            return line;
    }
    return word_of("");
}

static bool is_phrase(Word line, const char *phrase) {
    return pop_phrase(&line, phrase) && line.size == 0;
}

static bool expect(Values *values, Word *line, const char *phrase) {
    *line = next_line(values);
    return pop_phrase(line, phrase) ||
           lines_fail(&values->lines, "expected '%s', as in a solution file of HiGHS", phrase);
}

static bool read_whole_number(Word word, double *number) {
    return word_to_real(word, number) && *number == floor(*number) && fabs(*number) <= INT32_MAX;
}

// A negative count stands for the sparse style, in which the column's number follows its value.
static bool read_highs_columns(Values *values, Word count_text) {
    double count;
    if (!read_whole_number(count_text, &count))
        return lines_fail(&values->lines, "'%.*s' is not a number of columns", QUOTE(count_text));
    for (int i = 0; i < fabs(count); i++) {
        Word name = next_line(values), rest = name;
        if (name.size == 0 || pop_phrase(&rest, "# rows"))
            return lines_fail(&values->lines, "the file is cut short: it has %d of %.0f columns", i,
                              fabs(count));
        if (count < 0)
            pop_last_word(&name);
        Word number = pop_last_word(&name);
        if (!values_take(values, name, number))
            return false;
    }
    Word after = next_line(values);
    return after.size == 0 || *after.at == '#' ||
           lines_fail(&values->lines, "there are more columns than the %.0f stated", fabs(count));
}

// The rows, the duals and the basis follow the columns, and add nothing to the solution.
static bool read_highs(Values *values) {
    Word line = next_line(values); // the model's status
    if (!expect(values, &line, "# primal solution values"))
        return false;
    if (!word_is(next_line(values), "feasible|infeasible"))
        return lines_fail(&values->lines, "the file holds no solution");
    return expect(values, &line, "objective") && values_take_objective(values, line) &&
           expect(values, &line, "# columns") && read_highs_columns(values, line);
}

// Each line has an index, perhaps a status, two bounds, the value, and further things. The name is
// last.
static bool read_highs_table(Values *values) {
    Word line;
    if (!expect(values, &line, "index status lower upper primal"))
        return false;
    while (!is_phrase(line = next_line(values), "rows")) {
        if (line.size == 0)
            return lines_fail(&values->lines, "the file is cut short: it lacks 'Rows'");
        Word name = pop_last_word(&line);
        pop_first_word(&line);
        if (word_is(pop_first_word(&line), "lb|ub|bs|fx|fr|nb"))
            pop_first_word(&line);
        pop_first_word(&line);
        Word number = pop_first_word(&line);
        if (!word_to_real(number, &(double){0}))
            return lines_fail(&values->lines, "'%.*s' has no primal value", QUOTE(name));
        if (!values_take(values, name, number))
            return false;
    }
    return true;
}

// A line of CBC's table, whose words are kept in a text of their own.
typedef struct {
    long line;
    double index;
    int name, value;
} Entry;

typedef struct {
    VEC(Entry) entries;
    CharVec text;
} Listing;

static int keep_word(Listing *listing, Word word) {
    int start = listing->text.size;
    VEC_APPEND(listing->text, word.at, word.size);
    VEC_PUSH(listing->text, '\0');
    return start;
}

// An index, a name, a value and perhaps a reduced cost. ** marks a value that is out of bounds.
static bool list_entry(Values *values, Listing *listing, Word line) {
    if (line.size > 2 && strncmp(line.at, "**", 2) == 0)
        line = word_trim((Word){line.at + 2, line.size - 2});
    Entry entry = {.line = values->lines.number};
    Word index = pop_first_word(&line), name = pop_first_word(&line), value = pop_first_word(&line);
    if (!read_whole_number(index, &entry.index) || value.size == 0 ||
        (line.size > 0 && !word_to_real(line, &(double){0})))
        return lines_fail(&values->lines, "expected an index, a name, a value and a reduced cost, "
                                          "as in a solution file of CBC");
    entry.name = keep_word(listing, name);
    entry.value = keep_word(listing, value);
    VEC_PUSH(listing->entries, entry);
    return true;
}

static bool names_variable(const Values *values, const Listing *listing, int i) {
    Word name = word_of(listing->text.at + listing->entries.at[i].name);
    return names_find(&values->variables, values->model, name) >= 0;
}

// CBC invents the names that rows lack.
static bool names_row(const Values *values, const Listing *listing, int i) {
    const Model *model = values->model;
    const Entry *entry = &listing->entries.at[i];
    if (entry->index < 0 || entry->index >= model->rows.size)
        return false;
    int own = model->rows.at[(int)entry->index].name;
    return own == NO_NAME ? !names_variable(values, listing, i)
                          : strcmp(listing->text.at + entry->name, model_name(model, own)) == 0;
}

// On request CBC lists rows before the columns, with nothing in between. The indices then start
// again, unless the first columns are left out as zeros.
static int count_rows(const Values *values, const Listing *listing) {
    const Entry *entries = listing->entries.at;
    int count = 0;
    for (; count < listing->entries.size && names_row(values, listing, count); count++)
        if (count + 1 < listing->entries.size && entries[count + 1].index <= entries[count].index)
            return count + 1;
    while (count > 0 && names_variable(values, listing, count - 1))
        count--;
    return count;
}

// Its objective is not taken, since the sign for a maximum depends on CBC's version.
static bool read_cbc(Values *values) {
    Listing listing = {0};
    bool read = true;
    for (Word line; read && (line = next_line(values)).size > 0;)
        read = list_entry(values, &listing, line);
    for (int i = count_rows(values, &listing); read && i < listing.entries.size; i++) {
        const Entry *entry = &listing.entries.at[i];
        values->lines.number = entry->line;
        read = values_take(values, word_of(listing.text.at + entry->name),
                           word_of(listing.text.at + entry->value));
    }
    VEC_FREE(listing.entries);
    VEC_FREE(listing.text);
    return read;
}

// As in "Stopped on time - objective value 12.5".
static bool is_cbc_status(Word line) {
    if (!word_is(pop_first_word(&line), "optimal|infeasible|integer|unbounded|stopped|status"))
        return false;
    while (line.size > 0 && !pop_phrase(&line, "objective value"))
        pop_first_word(&line);
    return line.size > 0;
}

PeerReader *peer_reader_for(Word first_line) {
    if (is_phrase(first_line, "model status"))
        return read_highs;
    if (is_phrase(first_line, "columns"))
        return read_highs_table;
    return is_cbc_status(first_line) ? read_cbc : NULL;
}
