// Any bytes, as a solution of an inexact model and of exact ones. What is read is checked.
#include "formats/formats.h"
#include "model/check.h"
#include "model/exact_copy.h"

static void read_solution(const char *text, Format format, bool exactly, const uint8_t *data,
                          size_t size) {
    Error error = {0};
    Model model = {0};
    Input *input = input_from_memory("model", text, strlen(text));
    if (!model_read(input, format, &model, &error))
        abort();
    input_close(input);
    if (exactly) {
        Model copy = exact_copy_create(&model, &(Numerals){0});
        model_free(&model);
        model = copy;
    }
    input = input_from_memory("fuzz", data, size);
    input_set_limit(input, 1 << 18);
    SolutionFile file = {.allow_extras = size % 2, .rounds = size % 3 == 0};
    Solution *solution = solution_read(input, &model, &file, &error);
    if (!solution != (error.kind != ERROR_NONE))
        abort();
    if (solution)
        check_solution(&model, solution, &error);
    solution_free(solution);
    input_close(input);
    model_free(&model);
}

static void read_for_all(const uint8_t *data, size_t size) {
    read_solution("Max\n x + y\nst\n x + 2 y <= 4\n z = 1 -> x >= 1\nBounds\n 1 <= y <= 3\n"
                  "Bin\n z\nSemi\n y\nSOS\n s: S1:: x:1 y:2\nEnd\n",
                  FORMAT_LP, false, data, size);
    read_solution("Max\n 1e-30 x + y\nst\n x + 0.2 y <= 4\nBounds\n 0.5 <= y <= 3\nSemi\n y\nEnd\n",
                  FORMAT_LP, true, data, size);
    read_solution("min: 100000000000000000000 x ~y +1 z;\n1 x y +2 z >= 1;\n", FORMAT_OPB, false,
                  data, size);
}

// A fuzzer would take long to find the openings of the other solvers' files.
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const char *const openings[] = {
        "", "Optimal - objective value 1\n", "Columns\nIndex Status Lower Upper Primal",
        "Model status\nOptimal\n# Primal solution values\nFeasible\nObjective 1\n# Columns "};
    ByteVec bytes = {0};
    for (int i = 0; i < COUNT_OF(openings); i++) {
        VEC_CLEAR(bytes);
        VEC_APPEND(bytes, openings[i], strlen(openings[i]));
        VEC_APPEND(bytes, data, size);
        read_for_all(bytes.size ? bytes.at : data, (size_t)bytes.size);
    }
    VEC_FREE(bytes);
    return 0;
}
