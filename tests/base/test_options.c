#include "support/testing.h"

#include "base/options.h"

static void values_are_set_by_any_spelling(void **state) {
    (void)state;
    Options options = options_default();
    Error error = {0};
    assert_true(options_set(&options, "Time-Limit", "2.5", &error));
    assert_true(options_set(&options, "cuts", "OFF", &error));
    assert_true(options_set(&options, "lead", "conflicts", &error));
    assert_true(options_set(&options, "json", "a.json", &error));
    assert_true(options.time_limit == 2.5 && !options.cuts && options.lead == 2);

    Options copy = options_copy(&options);
    assert_true(options_set(&options, "json", "", &error));
    assert_null(options.json);
    assert_string_equal(copy.json, "a.json");
    assert_false(options_is_default(&copy, option_find("json")));
    options_free(&copy);
}

static void bad_values_change_nothing(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"gap", "1.5"},
        {"gap", "0,1"},
        {"gap", ""},
        {"gap", "nan"},
        {"seed", "-1"},
        {"seed", "1.0"},
        {"node_limit", "9223372036854775808"},
        {"cuts", "maybe"},
        {"lead", "l"},
        {"lead", "auto|lp"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        Options options = options_default();
        Error error = {0};
        assert_false(options_set(&options, cases[i][0], cases[i][1], &error));
        assert_int_equal(error.kind, ERROR_USAGE);
        assert_true(options_is_default(&options, option_find(cases[i][0])));
    }
}

// This also shows that each default is within its range.
static void every_default_reads_back(void **state) {
    (void)state;
    Options options = options_default();
    const Option *option;
    for (int i = 0; (option = option_at(i)); i++) {
        if (option->kind == OPTION_GROUP)
            continue;
        Error error = {0};
        char *text = options_get(&options, option);
        if (!options_set(&options, option->name, text, &error))
            fail_msg("%s", error.message);
        assert_true(options_is_default(&options, option));
        free(text);
    }
}

static void configurations_are_parsed(void **state) {
    (void)state;
    Options options = options_default();
    Error error = {0};
    assert_true(options_parse(&options, "# top\r\n\r\n\tseed=7 # why\r\njson = \"run#1 a.json\"",
                              "f", &error));
    assert_int_equal(options.seed, 7);
    assert_string_equal(options.json, "run#1 a.json");
    assert_true(
        options_parse(&options, "\xc2\xa0seed\xc2\xa0=\xc2\xa0 8\xc2\xa0# pasted", "f", &error));
    assert_int_equal(options.seed, 8);
    assert_false(options_parse(&options, "seed = 1\n\ngap 0.1\n", "f", &error));
    assert_string_equal(error.message, "f:3: expected 'name = value', not 'gap 0.1'");
    options_free(&options);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(values_are_set_by_any_spelling),
        cmocka_unit_test(bad_values_change_nothing),
        cmocka_unit_test(every_default_reads_back),
        cmocka_unit_test(configurations_are_parsed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
