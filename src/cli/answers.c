#include "cli/answers.h"

#include <math.h>
#include <string.h>

enum { WIDEST_COLUMN = 40 };

#define ROUNDING 1e-11 // a value below this is shown as 0

void print_plainly(FILE *stream, const char *text, int width) {
    for (; *text; text++) {
        fputc((unsigned char)*text < ' ' || *text == '\x7f' ? '?' : *text, stream);
        width -= (*text & 0xc0) != 0x80; // UTF-8 goes on
    }
    fprintf(stream, "%*s", width > 0 ? width : 0, "");
}

int widened(int width, const char *text) {
    size_t size = strlen(text);
    return size > (size_t)width && size <= WIDEST_COLUMN ? (int)size : width;
}

const char *name_or_number(const char *name, int index, Label *room) {
    if (*name)
        return name;
    snprintf(room->text, sizeof room->text, "number %d", index + 1);
    return room->text;
}

void print_solutions(FILE *stream, const coppice_solver *solver) {
    const coppice_result *result = coppice_result_of(solver);
    if (result->solutions == 0)
        return;
    fprintf(stream, "\nSolution  Objective\n");
    double objective;
    for (int i = 0; coppice_solution_at(solver, i, &objective, NULL); i++)
        fprintf(stream, "%8d  %.12g\n", i + 1, objective);
    fputs(result->solutions_proved ? "No other solution is better than the last.\n"
                                   : "These were found on the way, and others may be better.\n",
          stream);
}

typedef const char *NameOf(const coppice_solver *solver, int index);

static void print_table(FILE *stream, const coppice_solver *solver, const char *const headings[3],
                        NameOf *name_of, const double *levels, const double *rates) {
    Label room;
    int width = widened(0, "Variable"), count = 0;
    for (const char *name; (name = name_of(solver, count)); count++)
        width = widened(width, name_or_number(name, count, &room));
    fprintf(stream, "\n%-*s %18s %18s\n", width, headings[0], headings[1], headings[2]);
    for (int i = 0; i < count; i++) {
        print_plainly(stream, name_or_number(name_of(solver, i), i, &room), width);
        fprintf(stream, " %18.10g %18.10g\n", fabs(levels[i]) < ROUNDING ? 0 : levels[i], rates[i]);
    }
}

void print_duals(FILE *stream, coppice_solver *solver) {
    const coppice_result *result = coppice_result_of(solver);
    if (!result->duals)
        return;
    print_table(stream, solver, (const char *const[]){"Row", "Activity", "Dual"}, coppice_row_name,
                result->activities, result->duals);
    print_table(stream, solver, (const char *const[]){"Variable", "Value", "Reduced cost"},
                coppice_variable_name, result->values, result->reduced_costs);
}
