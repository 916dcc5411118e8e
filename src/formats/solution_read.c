// MIPLIB's solution files, of which SCIP's and Gurobi's are variants; and the way in for all
// others.
#include "formats/opb.h"
#include "formats/solution_peers.h"
#include "model/exact_copy.h"

// What is left of the line after its value is a name, which may hold blanks.
static bool read_line(Values *values, Word name) {
    Word remark = name, number = pop_last_word(&name);
    if (strncmp(number.at, "(obj:", 5) == 0) // SCIP's remark
        number = pop_last_word(&name);
    Var var = names_find(&values->variables, values->model, name);
    if (word_is(name, "=obj=|objective value:") && (var == NO_VAR || !values->file->has_objective))
        return values_take_objective(values, number);
    if (var == NO_VAR && pop_phrase(&remark, "# objective value =") && remark.at == number.at &&
        !values->file->has_objective && word_to_real(number, &(double){0}))
        return values_take_objective(values, number);
    if (var == NO_VAR && (*name.at == '#' || pop_phrase(&remark, "solution status:")))
        return true;
    if (name.size == 0 && word_is(number, "=infeas="))
        return lines_fail(&values->lines, "the file holds no solution: it says =infeas=");
    return values_take(values, name, number);
}

static bool read_lines(Values *values) {
    bool first = true;
    for (const char *text; (text = lines_next(&values->lines));) {
        Word line = word_trim(word_of(text));
        if (line.size == 0)
            continue;
        PeerReader *peer = first ? peer_reader_for(line) : NULL;
        values->file->is_whole = peer != NULL;
        if (peer)
            return peer(values) && !values->lines.failed;
        if (!read_line(values, line))
            return false;
        first = !values->has_values && !values->file->has_objective;
    }
    if (first)
        return lines_fail(&values->lines, "the file is empty");
    return !values->lines.failed;
}

// A file from which lines were deleted may still state the objective that it once had.
static bool states_its_objective(const Values *values) {
    double objective = (values->model->maximize ? -1 : 1) * values->solution->objective;
    return values->file->has_objective && fabs(values->file->objective - objective) <=
                                              FEASIBILITY_TOLERANCE * fmax(1, fabs(objective));
}

Solution *solution_read(Input *input, const Model *model, SolutionFile *file, Error *error) {
    SolutionFile unused = {0};
    file = file ? file : &unused;
    Values values = {.lines = {.input = input, .error = error},
                     .model = model,
                     .file = file,
                     .solution = solution_create(model),
                     .given = file->given ? file->given : NEW_ARRAY(bool, model->variables.size)};
    file->has_objective = false;
    VEC_EACH (variable, model->variables)
        names_enter(&values.variables, model, variable->auxiliary ? NO_NAME : variable->name);
    if (read_lines(&values)) {
        if (model->exact) {
            opb_derive(model, values.solution);
            exact_copy_derive(model, values.solution);
        }
        solution_evaluate(values.solution, model);
        file->is_whole |= states_its_objective(&values);
    } else {
        solution_free(values.solution);
        values.solution = NULL;
    }
    lines_free(&values.lines);
    names_free(&values.variables);
    if (!file->given)
        free(values.given);
    return values.solution;
}

Solution *solution_read_path(const char *path, const Model *model, SolutionFile *file,
                             Error *error) {
    Input *input = input_open(path, error);
    Solution *solution = input ? solution_read(input, model, file, error) : NULL;
    input_close(input);
    return solution;
}
