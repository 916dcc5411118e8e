#include "support/glpsol.h"

#include "formats/formats.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

// Runs glpsol, with its messages going to `log`.
static bool run_glpsol(char *const arguments[], const char *log) {
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, log, O_WRONLY | O_CREAT, 0600);
    pid_t child;
    int status = -1;
    if (posix_spawnp(&child, "glpsol", &actions, NULL, arguments, environ) == 0)
        waitpid(child, &status, 0);
    posix_spawn_file_actions_destroy(&actions);
    return status == 0;
}

bool glpsol_is_installed(void) {
    return run_glpsol((char *[]){"glpsol", "--version", NULL}, "/dev/null");
}

// Reads the start of a file, and removes the file.
static void take_file(const char *path, char *text, size_t capacity) {
    FILE *file = fopen(path, "r");
    text[file ? fread(text, 1, capacity - 1, file) : 0] = '\0';
    if (file)
        fclose(file);
    unlink(path);
}

// Returns -inf if the LP relaxation is unbounded. The model has only plain rows.
static double ask_glpsol(const Model *model) {
    char folder[] = "/tmp/coppice-glpsol-XXXXXX", paths[3][64], log[4096], answer[4096];
    if (!mkdtemp(folder))
        return NAN;
    for (int i = 0; i < 3; i++)
        snprintf(paths[i], sizeof paths[i], "%s/%d", folder, i);
    // Without its presolvers GLPK tells an infeasible relaxation from an unbounded one.
    if (model_write_path(paths[0], FORMAT_MPS, model, NULL, &(Error){0}))
        run_glpsol((char *[]){"glpsol", "--nopresol", "--nointopt", "--tmlim", "1", paths[0], "-w",
                              paths[1], NULL},
                   paths[2]);
    take_file(paths[1], answer, sizeof answer);
    take_file(paths[2], log, sizeof log);
    unlink(paths[0]);
    rmdir(folder);
    if (strstr(log, "HAS NO") && !strstr(log, "NO DUAL"))
        return INFINITY;
    if (strstr(log, "UNBOUNDED"))
        return -INFINITY;
    const char *objective = strstr(answer, " = ");
    return strstr(answer, "OPTIMAL") && objective ? strtod(objective + 3, NULL) : NAN;
}

static double solve_plain(Model *model) {
    VEC_EACH (variable, model->variables)
        if (variable->lower > variable->upper)
            return INFINITY;
    double offset = model->offset;
    model->offset = 0;
    model->maximize = false;
    double optimum = ask_glpsol(model);
    if (optimum != -INFINITY)
        return optimum + offset;
    // With rational data, a model whose relaxation is unbounded is infeasible or unbounded.
    VEC_EACH (variable, model->variables)
        variable->cost = 0;
    optimum = ask_glpsol(model);
    return optimum == 0 ? -INFINITY : optimum;
}

static void fix(Model *model, Var var, double value) {
    Variable *variable = &model->variables.at[var];
    variable->lower = fmax(variable->lower, value);
    variable->upper = fmin(variable->upper, value);
}

// Restricts the model to one case of its first disjunction. Returns how many cases that has, or 0
// if there is none.
static int take_case(Model *model, int choice) {
    VEC_EACH (variable, model->variables) {
        if (!variable->semi)
            continue;
        variable->semi = false;
        if (choice == 1)
            variable->lower = variable->upper = 0;
        return 2;
    }
    VEC_EACH (row, model->rows) {
        if (row->condition == NO_LIT)
            continue;
        fix(model, lit_var(row->condition), choice != lit_negated(row->condition));
        row->condition = NO_LIT;
        if (choice == 0)
            *row = VEC_POP(model->rows);
        return 2;
    }
    if (model->sos.size == 0)
        return 0;
    Sos set = VEC_POP(model->sos);
    for (int i = 0; i < set.size; i++)
        if (i < choice || i >= choice + set.type)
            fix(model, model->terms.at[set.start + i].var, 0);
    return MAX(set.size - set.type + 1, 1);
}

double glpsol_optimum(const Model *model) {
    double best = INFINITY;
    for (int choice = 0, cases = 1; choice < cases && !isnan(best); choice++) {
        Model part = model_copy(model);
        cases = take_case(&part, choice);
        double optimum = cases > 0 ? glpsol_optimum(&part) : solve_plain(&part);
        best = optimum >= best ? best : optimum;
        model_free(&part);
    }
    return best;
}
