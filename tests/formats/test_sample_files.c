// Files that other programs wrote: those of Debian's CoinUtils package.
#include "formats/formats.h"
#include "support/testing.h"

#include <unistd.h>

#define SAMPLES "/usr/share/coin/Data/Sample/"

static void need_samples(void) {
    if (access(SAMPLES, R_OK) != 0) {
        print_message("skipped: " SAMPLES " is missing\n");
        skip();
    }
}

static void samples_have_their_known_sizes(void **state) {
    (void)state;
    static const struct {
        const char *path;
        int rows, columns, integers, nonzeros;
    } cases[] = {
        {SAMPLES "afiro.mps", 27, 32, 0, 83},       {SAMPLES "e226.mps", 223, 282, 0, 2578},
        {SAMPLES "p0033.mps", 16, 33, 33, 98},      {SAMPLES "lseu.mps", 28, 89, 89, 309},
        {SAMPLES "p0201.mps", 133, 201, 201, 1923},
    };
    need_samples();
    for (int i = 0; i < COUNT_OF(cases); i++) {
        Model model = {0};
        assert_true(model_read_path(cases[i].path, &model, &(Error){0}));
        int integers = 0;
        VEC_EACH (variable, model.variables)
            integers += variable->kind == VAR_INTEGER;
        assert_int_equal(model.rows.size, cases[i].rows);
        assert_int_equal(model.variables.size, cases[i].columns);
        assert_int_equal(integers, cases[i].integers);
        assert_int_equal(model.terms.size, cases[i].nonzeros);
        model_free(&model);
    }
}

static void a_quadratic_objective_after_endata_is_not_overlooked(void **state) {
    (void)state;
    need_samples();
    Error error = {0};
    assert_false(model_read_path(SAMPLES "share2qp.mps", &(Model){0}, &error));
    assert_non_null(strstr(error.message, "QUADOBJ"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(samples_have_their_known_sizes),
        cmocka_unit_test(a_quadratic_objective_after_endata_is_not_overlooked),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
