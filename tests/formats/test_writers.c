#include "formats/writer.h"
#include "support/model_text.h"
#include "support/random_mip.h"
#include "support/testing.h"

#include <unistd.h>

static char *written(const Model *model, Format format, int *renamed) {
    char *text;
    size_t size;
    FILE *file = open_memstream(&text, &size);
    assert_true(model_write(file, format, model, renamed, &(Error){0}));
    fclose(file);
    return text;
}

static Model round_trip(const Model *model, Format format) {
    char *text = written(model, format, NULL);
    Model back = model_from_text(format, text);
    free(text);
    return back;
}

static void assert_same_variables(const Model *a, const Model *b) {
    assert_int_equal(a->variables.size, b->variables.size);
    assert_true(a->maximize == b->maximize && a->offset == b->offset);
    for (Var var = 0; var < a->variables.size; var++) {
        const Variable *x = &a->variables.at[var], *y = &b->variables.at[var];
        assert_true(x->lower == y->lower && x->upper == y->upper && x->cost == y->cost);
        assert_true(x->kind == y->kind && y->semi == (x->semi && (x->lower > 0 || x->upper < 0)));
        assert_string_equal(variable_name(a, var), variable_name(b, var));
    }
}

static bool same_sum(const Model *a, const Row *x, const Model *b, const Row *y) {
    return x->size == y->size && x->condition == y->condition &&
           terms_equal(model_row_terms(a, x), model_row_terms(b, y), x->size);
}

// A range may come back in two parts, with its upper side after the other rows.
static void assert_same_rows(const Model *a, const Model *b) {
    int extra = a->rows.size;
    for (int i = 0; i < a->rows.size; i++) {
        const Row *row = &a->rows.at[i], *lower = &b->rows.at[i];
        const Row *upper = lower->upper == row->upper ? lower : &b->rows.at[extra++];
        assert_true(extra <= b->rows.size);
        assert_true(same_sum(a, row, b, lower) && lower->lower == row->lower);
        assert_true(same_sum(a, row, b, upper) && upper->upper == row->upper);
    }
    assert_int_equal(extra, b->rows.size);
}

static void assert_same_sets(const Model *a, const Model *b) {
    assert_int_equal(a->sos.size, b->sos.size);
    for (int i = 0; i < a->sos.size; i++) {
        const Sos *x = &a->sos.at[i], *y = &b->sos.at[i];
        assert_true(x->type == y->type && x->size == y->size);
        assert_true(x->size == 0 ||
                    terms_equal(a->terms.at + x->start, b->terms.at + y->start, x->size));
    }
}

// Gives the numbers all of their 53 bits.
static void roughen(Model *model, Random *random) {
    VEC_EACH (variable, model->variables)
        variable->cost /= 3;
    VEC_EACH (row, model->rows) {
        double factor = ldexp(0.5 + random_unit(random), random_between(random, -30, 30));
        row->lower *= factor;
        row->upper *= factor;
        for (int i = 0; i < row->size; i++)
            model->terms.at[row->start + i].coef *= factor;
    }
}

static void models_come_back_bit_for_bit(void **state) {
    (void)state;
    for (int seed = 0; seed < test_rounds(500); seed++) {
        Random random = {(uint64_t)seed};
        Model model = random_mip(&random, (MipShape){25, 12, .continuous = true, .unbounded = true,
                                                     .conditional = true, .sets = true});
        if (seed % 2)
            roughen(&model, &random);
        for (Format format = FORMAT_MPS; format <= FORMAT_LP; format++) {
            Model back = round_trip(&model, format);
            assert_same_variables(&model, &back);
            assert_same_rows(&model, &back);
            assert_same_sets(&model, &back);
            model_free(&back);
        }
        model_free(&model);
    }
}

static void numbers_of_every_magnitude_survive(void **state) {
    (void)state;
    for (int power = -300; power < 20; power++) {
        char number[40], text[400];
        snprintf(number, sizeof number, "9.87654321012345e%d", power);
        snprintf(text, sizeof text, "Min\n %s x\nst\n %s x >= %s\nBounds\n -%s <= x <= %s\nEnd",
                 number, number, number, number, number);
        double value = strtod(number, NULL);
        Model model = model_from_text(FORMAT_LP, text);
        const Variable *x = model.variables.at;
        assert_true(x->cost == value && x->lower == -value && x->upper == value);
        assert_true(model.rows.at[0].lower == value && model.terms.at[0].coef == value);
        for (Format format = FORMAT_MPS; format <= FORMAT_LP; format++) {
            Model back = round_trip(&model, format);
            assert_same_variables(&model, &back);
            assert_same_rows(&model, &back);
            model_free(&back);
        }
        model_free(&model);
    }
}

static void no_prefix_of_a_file_passes_for_a_model(void **state) {
    (void)state;
    Model model = random_mip(&(Random){5}, (MipShape){6, 5, .conditional = true, .sets = true});
    for (Format format = FORMAT_MPS; format <= FORMAT_LP; format++) {
        char *text = written(&model, format, NULL);
        for (int size = (int)strlen(text) - 2; size >= 0; size--) {
            text[size] = '\0';
            assert_refused(format, text, "test:");
        }
        free(text);
    }
    model_free(&model);
}

static void clauses_become_rows(void **state) {
    (void)state;
    Model model = {0};
    Var a = model_add_boolean(&model), b = model_add_boolean(&model);
    model_add_clause(&model, (Lit[]){lit_of(a, true), lit_of(b, false)}, 2);
    char *text = written(&model, FORMAT_LP, NULL);
    assert_reads_as(FORMAT_LP, text, "min\nint x1 [0,1]\nint x2 [0,1]\nr1: +1 x1 -1 x2 [0,inf]\n");
    free(text);
    model_free(&model);
}

static void names_that_do_not_fit_are_replaced_and_listed(void **state) {
    (void)state;
    static const char *const names[] = {"a b", "x1", "2nd", "end", "p-q", "x1", "u\nEnd", "$v"};
    Model model = {0};
    for (int i = 0; i < COUNT_OF(names); i++)
        model_add_variable(&model, VAR_INTEGER, 0, i, names[i]);
    for (Format format = FORMAT_MPS; format <= FORMAT_LP; format++) {
        int renamed;
        char *text = written(&model, format, &renamed);
        assert_int_equal(renamed, format == FORMAT_MPS ? 4 : 6);
        assert_non_null(strstr(text, "x2 stands for \"a b\""));
        Model back = model_from_text(format, text);
        assert_int_equal(back.variables.size, COUNT_OF(names));
        assert_string_equal(variable_name(&back, 1), "x1");
        for (Var var = 0; var < back.variables.size; var++)
            assert_true(back.variables.at[var].upper == var);
        model_free(&back);
        free(text);
    }
    model_free(&model);
}

static void files_are_packed_by_name_and_survive_a_failed_write(void **state) {
    (void)state;
    char folder[] = "/tmp/coppice-test-XXXXXX", path[64];
    assert_non_null(mkdtemp(folder));
    Model model = random_mip(&(Random){1}, (MipShape){.variables = 9, .rows = 9});
    Model wide = model_from_text(FORMAT_OPB, "100000000000000000000 x >= 1;");
    static const char *const names[][2] = {{"a.lp", "M"}, {"a.mps.gz", "\x1f"}, {"a.LP.bz2", "B"}};
    for (int i = 0; i < COUNT_OF(names); i++) {
        snprintf(path, sizeof path, "%s/%s", folder, names[i][0]);
        Error error = {0};
        Model back = {0};
        assert_true(model_write_path(path, FORMAT_UNKNOWN, &model, NULL, &error));
        assert_false(model_write_path(path, FORMAT_UNKNOWN, &wide, NULL, &(Error){0}));
        assert_true(model_read_path(path, &back, &error));
        assert_same_variables(&model, &back);
        FILE *file = fopen(path, "r");
        assert_int_equal(fgetc(file), *names[i][1]);
        fclose(file);
        model_free(&back);
        unlink(path);
    }
    assert_false(model_write_path("/dev/full", FORMAT_LP, &model, NULL, &(Error){0}));
    assert_int_equal(rmdir(folder), 0);
    model_free(&model);
    model_free(&wide);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(models_come_back_bit_for_bit),
        cmocka_unit_test(numbers_of_every_magnitude_survive),
        cmocka_unit_test(no_prefix_of_a_file_passes_for_a_model),
        cmocka_unit_test(clauses_become_rows),
        cmocka_unit_test(names_that_do_not_fit_are_replaced_and_listed),
        cmocka_unit_test(files_are_packed_by_name_and_survive_a_failed_write),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
