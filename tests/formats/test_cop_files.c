#include "support/model_text.h"
#include "support/random_mip.h"
#include "support/testing.h"

#include "wire/encoding.h"

#define HEAD "coppice 1\ninteger x 0 9 1\ncontinuous y 0 inf 0\n"
#define REALS "coppice 2\nexact\nreal x 0 inf 1\ninteger n 0 1 0\n"

static char *text_of(const Model *model) {
    char *text;
    size_t size;
    FILE *file = open_memstream(&text, &size);
    assert_true(model_write(file, FORMAT_COP, model, NULL, &(Error){0}));
    fclose(file);
    return text;
}

static void assert_comes_back(const Model *model) {
    char *text = text_of(model);
    Model back = model_from_text(FORMAT_COP, text);
    assert_int_equal(model_fingerprint(&back), model_fingerprint(model));
    for (Var var = 0; var < model->variables.size; var++)
        assert_string_equal(model_name(&back, back.variables.at[var].name),
                            model_name(model, model->variables.at[var].name));
    for (int i = 0; i < model->rows.size; i++)
        assert_string_equal(model_name(&back, back.rows.at[i].name),
                            model_name(model, model->rows.at[i].name));
    model_free(&back);
    free(text);
}

static int awkward_name(Random *random, Model *model, int number) {
    static const char *const pieces[] = {"x", " ",    "\"", "\\", "@",        "-",
                                         "#", "\xa0", "\t", "é",  "\xc2\xa0", "end"};
    char name[32];
    snprintf(name, sizeof name, "%s%d%s", pieces[random_below(random, COUNT_OF(pieces))], number,
             pieces[random_below(random, COUNT_OF(pieces))]);
    return model_add_name(model, name);
}

static void random_models_come_back_as_they_were(void **state) {
    (void)state;
    for (int seed = test_first_seed(); seed < test_first_seed() + test_rounds(500); seed++) {
        Random random = {(uint64_t)seed};
        Model model =
            random_mip(&random, (MipShape){10, 10, .exact = seed % 2, .continuous = true,
                                           .unbounded = true, .conditional = true, .clauses = true,
                                           .sets = true, .functions = true});
        // The file has only the functions that are called.
        model.equalities.size = 0;
        VEC_EACH (atom, model.atoms)
            if (atom->symbol > 0)
                model.atoms.size = MIN(model.atoms.size, (int)(atom - model.atoms.at));
        model.symbols.size = model.atoms.size > 0;
        VEC_EACH (variable, model.variables) {
            variable->name = awkward_name(&random, &model, (int)(variable - model.variables.at));
            variable->semi &= variable->lower > 0 || variable->upper < 0;
        }
        VEC_EACH (row, model.rows)
            row->name = random_below(&random, 2) ? awkward_name(&random, &model, 0) : NO_NAME;
        assert_comes_back(&model);
        model_free(&model);
    }
}

static void products_and_wide_rows_come_back(void **state) {
    (void)state;
    Model model = model_from_text(FORMAT_OPB, "min: 100000000000000000000 x ~y +1 z;\n"
                                              "1 x y -200000000000000000000 z >= -7;\n");
    assert_comes_back(&model);
    model_free(&model);
}

static void soft_constraints_come_back(void **state) {
    (void)state;
    Model model = model_from_text(FORMAT_OPB, "soft: ;\n[2] 1 x +1 y >= 2;\n"
                                              "[3] 100000000000000000000 x -1 y >= 1;\n");
    assert_comes_back(&model);
    model_free(&model);
}

static void reals_need_the_second_version_and_come_back(void **state) {
    (void)state;
    Model model = model_from_text(FORMAT_COP, REALS "wideindicator \"a b\" n 0 < -1  -3 x\n"
                                                    "call f x  x 0  n 2\nend");
    assert_true(model_is_real(&model, 0) && model.wide_rows.at[0].strict);
    assert_comes_back(&model);
    char *text = text_of(&model);
    assert_non_null(strstr(text, "coppice 2\n"));
    assert_non_null(strstr(text, "wideindicator \"a b\" n 0 < -1"));
    free(text);
    model_free(&model);

    model = model_from_text(FORMAT_COP, "coppice 2\nexact\nwide \"\" <= 1\nend");
    text = text_of(&model);
    assert_string_equal(text, "coppice 1\nexact\nminimize \"\" 0\nwide <= 1\nend\n");
    free(text);
    model_free(&model);
}

static void reads_what_people_type(void **state) {
    (void)state;
    assert_reads_as(FORMAT_COP,
                    "# a comment\r\nCoppice 1\r\n\r\nMAXIMIZE \"\" 7\r\n\tInteger\tx 0 1e30 3\r\n"
                    "row \"a b\" -inf 4  1 x  +1 @0\r\nEnd",
                    "max +3 x +7\nint x [0,inf]\na b: +2 x [-inf,4]\n");
}

static void names_the_line_and_the_cause_of_a_fault(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"coppice 3\nend", "test:1: expected version 1 or 2"},
        {"coppice 1\nexact\nreal x 0 1 0\nend", "test:3: only an exact model, in version 2"},
        {"coppice 2\nreal x 0 1 0\nend", "test:2: only an exact model, in version 2"},
        {REALS "continuous y 0 1 0\nend", "test:5: an exact model has no continuous"},
        {REALS "wide w < 1 1 n\nend", "test:5: a row with < needs a real"},
        {REALS "wide w > 1 1 x\nend", "test:5: expected <= or ="},
        {REALS "atom a x\nend", "test:5: 'x' is in an atom, but not an integer"},
        {REALS "call f x x 1\nend", "test:5: an argument that is a real has the offset 0"},
        {REALS "call f x x 0\ncall f n x 0\nend", "test:6: a function's results are all"},
        {REALS "call f x x 0\ncall f x - 0\nend", "test:6: an argument of a function is a real"},
        {"row r 0 1\nend", "test:1: expected 'coppice'"},
        {HEAD, "test:3: the file is cut short"},
        {HEAD "end\nrow r 0 1", "test:5: expected nothing after 'end'"},
        {HEAD "bound x 1\nend", "test:4: expected a keyword"},
        {HEAD "integer x 0 1 0\nend", "test:4: 'x' is declared twice"},
        {HEAD "integer z 0 1 0 0\nend", "test:4: expected the end of the line"},
        {HEAD "integer \"\" 0 1 0\nend", "test:4: a variable needs a name"},
        {HEAD "row r 0 1 2 z\nend", "test:4: no line above declares 'z'"},
        {HEAD "row r 0 1 2 @2\nend", "test:4: no line above declares '@2'"},
        {HEAD "row r 0 1 2\nend", "but the line ends"},
        {HEAD "row \"r 0 1\nend", "closing quote"},
        {HEAD "row \"\\x00\" 0 1\nend", "an escape is"},
        {HEAD "row r inf 1\nend", "cannot be +infinity"},
        {HEAD "row r 0 1 9e19 x 9e19 x\nend", "too large"},
        {HEAD "indicator r x 1 0 1\nend", "test:4: 'x' is not binary"},
        {HEAD "sos2 s 1 x 1 y\nend", "no order"},
        {HEAD "call f x y 0\nend", "test:4: 'y' is in an atom, but not an integer"},
        {HEAD "call f - x 0\nend", "needs a result"},
        {HEAD "call f x x 0.5\nend", "an offset is an integer"},
        {HEAD "call f x x 0\ncall f x x 0 - 1\nend", "test:5: the function's first call has 1"},
        {HEAD "call f x x 0\natom f x x 0\nend", "both a function and"},
        {HEAD "wide <= 1 1 x\nend", "only an exact model"},
        {HEAD "exact\nend", "must come before"},
        {"coppice 1\nexact\ninteger x 0 1.5 0\nend", "test:3: expected an integer up to 2^50"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++)
        assert_refused(FORMAT_COP, cases[i][0], cases[i][1]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_models_come_back_as_they_were),
        cmocka_unit_test(products_and_wide_rows_come_back),
        cmocka_unit_test(soft_constraints_come_back),
        cmocka_unit_test(reals_need_the_second_version_and_come_back),
        cmocka_unit_test(reads_what_people_type),
        cmocka_unit_test(names_the_line_and_the_cause_of_a_fault),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
