#include "support/model_text.h"
#include "support/testing.h"

#define HEAD "Minimize\n x + y\nSubject To\n"

static void reads_the_layouts_of_modelling_tools_alike(void **state) {
    (void)state;
    static const char *const texts[] = {
        // PuLP and GLPK
        "\\* t *\\\nMaximize\nOBJ: 3 x + 2 y\nSubject To\nc: x - y <= 4\nBounds\n x free\n"
        " 0 <= y <= 5\nGenerals\ny\nEnd\n",
        // Pyomo
        "max \nobj:\n+3 x\n+2 y\n\ns.t.\n\nc:\n+1 x\n-1 y\n<= 4\n\nbounds\n   -inf <= x <= +inf\n"
        "   0 <= y <= 5\ngeneral\n  y\nend\n",
        // Gurobi
        "Maximize\n  3 x + 2 y\nSubject To\nLazy Constraints\n c: x - y <= 4\nBounds\n"
        " -infinity <= x\n y <= 5\nBinaries\nGenerals\n y\nEnd",
        // By hand
        "MAXIMISE 3x+y+1e0y \\ twice\r\nST c :x- - -y+1=<5\r\nBOUND\r\nx>=-1e30 5>=y\r\n"
        "INTEGERS y\r\nEND\r\n",
    };
    for (int i = 0; i < COUNT_OF(texts); i++)
        assert_reads_as(FORMAT_LP, texts[i],
                        "max +3 x +2 y\nx [-inf,inf]\nint y [0,5]\nc: +1 x -1 y [-inf,4]\n");
}

static void reads_constants_ranges_and_empty_rows(void **state) {
    (void)state;
    assert_reads_as(FORMAT_LP,
                    "Min\n obj: 2 + x - 0.5\nst\n a: -1 <= x + 1 <= 3\n b: 8 >= 2 x >= 2\n"
                    " c: 2 <= x\n d: 0 x >= 1\n e: >= -1\n f: 0 <= 5\n 7: x > 1\nEnd\n",
                    "min +1 x +1.5\nx [0,inf]\na: +1 x [-2,2]\nb: +2 x [2,8]\nc: +1 x [2,inf]\n"
                    "d: [1,inf]\ne: [-1,inf]\nf: [-inf,5]\n7: +1 x [1,inf]\n");
    assert_reads_as(FORMAT_LP, "Minimize\n obj:\nSubject To\nEnd\n", "min\n");
    assert_reads_as(FORMAT_LP, "Subject To\n x = 1\nEnd\n", "min\nx [0,inf]\n: +1 x [1,1]\n");
}

static void reads_indicators_sets_and_semi_continuous_variables(void **state) {
    (void)state;
    assert_reads_as(FORMAT_LP,
                    HEAD " i: b = 0 -> x + y >= 2\nBounds\n 2 <= x <= 9\n y <= -1\nBinaries\n b\n"
                         "Semi-continuous\n x\nSOS\n s: S2:: y:2 x : 1\n b:3\n S1 :: x:-1 y:1\nEnd",
                    "min +1 x +1 y\nsemi x [2,9]\ny [0,-1]\nint b [0,1]\n"
                    "i: !b -> +1 x +1 y [2,inf]\ns: S2 x:1 y:2 b:3\n: S1 x:-1 y:1\n");
}

static void reads_sets_among_the_constraints(void **state) {
    (void)state;
    assert_reads_as(FORMAT_LP, HEAD " s: S2:: x:1 y:2\n  z:3\n x: +1 x >= 2\n S1:: x:1 z:2\nEnd",
                    "min +1 x +1 y\nx [0,inf]\ny [0,inf]\nz [0,inf]\n"
                    "x: +1 x [2,inf]\ns: S2 x:1 y:2 z:3\n: S1 x:1 z:2\n");
}

static void tells_names_from_keywords_and_numbers(void **state) {
    (void)state;
    assert_reads_as(
        FORMAT_LP,
        "Minimize\n 2 bin + 3e1 e1 + f[a-b,1] + x(1,2)#\nSubject To\n"
        " end: bin + e1 >= 1\n bin - e1 <= 7\nBounds\nbin <= 4\nGenerals\n bin\n e1\nEnd",
        "min +2 bin +30 e1 +1 f[a-b,1] +1 x(1,2)#\nint bin [0,4]\nint e1 [0,inf]\n"
        "f[a-b,1] [0,inf]\nx(1,2)# [0,inf]\nend: +1 bin +1 e1 [1,inf]\n"
        ": +1 bin -1 e1 [-inf,7]\n");
}

static void never_takes_a_level_for_a_coefficient(void **state) {
    (void)state;
    static const char *const texts[] = {
        HEAD "Lazy Constraints 1\n x <= 10\nEnd",
        HEAD "lazy constraints\t2 \\ eager\n x <= 10\nEnd",
        HEAD "Lazy Constraints 2\nLAZY CONSTRAINTS 3\n x <= 10\nEnd",
        HEAD " Lazy Constraints: 3\r\n x <= 10\nEnd",
        HEAD "Lazy Constraints x <= 10\nEnd",
        HEAD "User Cuts\n x <= 10\nEnd",
    };
#define START "min +1 x +1 y\nx [0,inf]\ny [0,inf]\n"
    for (int i = 0; i < COUNT_OF(texts); i++)
        assert_reads_as(FORMAT_LP, texts[i], START ": +1 x [-inf,10]\n");
    assert_reads_as(FORMAT_LP, HEAD "Lazy Constraints 2 c: x <= 1\nEnd",
                    START "c: +1 x [-inf,1]\n");
    assert_reads_as(FORMAT_LP, HEAD "Lazy Constraints\n 2 x <= 1\nEnd", START ": +2 x [-inf,1]\n");
    assert_reads_as(FORMAT_LP, HEAD " 0 >= -5\n x >= 1\nEnd", START ": [-5,inf]\n: +1 x [1,inf]\n");
    assert_refused(FORMAT_LP, HEAD "Lazy Constraints 2 x <= 1\nEnd", "test:4: 2 may be a level");
    assert_refused(FORMAT_LP, HEAD "Lazy Constraints 4\n x <= 1\nEnd", "test:4: unexpected number");
    assert_refused(FORMAT_LP, HEAD "Lazy Constraints -1\n x <= 1\nEnd",
                   "test:4: unexpected number");
    assert_refused(FORMAT_LP, HEAD "User Cuts 2\n x <= 1\nEnd", "test:4: unexpected number");
}

static void reads_keywords_that_stand_as_variables(void **state) {
    (void)state;
    static const char *const names[] = {"bound", "max", "min", "gen", "bin", "semi", "sos", "pwl"};
    for (int i = 0; i < COUNT_OF(names); i++) {
        const char *name = names[i];
        char text[200], description[200];
        snprintf(text, sizeof text, "Min\n x + 3\n %s\nSubject To\nEnd", name);
        snprintf(description, sizeof description, "min +1 x +3 %s\nx [0,inf]\n%s [0,inf]\n", name,
                 name);
        assert_reads_as(FORMAT_LP, text, description);
        snprintf(text, sizeof text, "Min\nst\n %s + 1 >= 3\nBounds\n%s free\nEnd", name, name);
        snprintf(description, sizeof description, "min\n%s [-inf,inf]\n: +1 %s [2,inf]\n", name,
                 name);
        assert_reads_as(FORMAT_LP, text, description);
    }
    assert_reads_as(FORMAT_LP, "Min\n x\nSubject To\n st - x >= 0\nEnd",
                    "min +1 x\nx [0,inf]\nst [0,inf]\n: -1 x +1 st [0,inf]\n");
    assert_refused(FORMAT_LP, "Min\nbound\nSubject To\nbound >= 3\nEnd", "test:2: 'bound' may be");
    assert_refused(FORMAT_LP, "Min\n st\nSubject To\n st >= 3\nEnd", "test:2: 'st' may be");
    assert_refused(FORMAT_LP, "Min\n x + 5\n Bounds\n Gen\n x\nEnd", "test:3: 'Bounds' may be");
}

static void never_takes_a_section_for_a_declared_name(void **state) {
    (void)state;
    assert_reads_as(FORMAT_LP,
                    HEAD "Bounds\n 2 <= x <= 5\n 2 <= y <= 5\nSemi Integers\n x\n"
                         "Semi Continuous\n y\nEnd",
                    "min +1 x +1 y\nsemi int x [2,5]\nsemi y [2,5]\n");
    assert_refused(FORMAT_LP, HEAD "Generals\n x\nBins\n y\nEnd", "test:6: 'Bins' is neither");
    assert_refused(FORMAT_LP, HEAD "Generals\nBins\n y\nEnd", "test:5: 'Bins' is neither");
    assert_warns(FORMAT_LP, HEAD "Generals\nx\nBins\ny\nEnd", "test:6: 'Bins' is in no row");
    assert_warns(FORMAT_LP, HEAD "Bounds:\n x >= -5\nEnd", "test:4: 'Bounds' has a colon");
}

static void names_the_line_and_the_cause_of_a_fault(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"\\ nothing\n", "test:1: the file is empty"},
        {"max: 3x + 2y;\n", "test:1: expected Minimize or Maximize"},
        {HEAD " x >= 1\n", "test:4: the file is cut short"},
        {HEAD " x y >= 1\nEnd", "test:4: expected +, -, <=, >= or =, not 'y'"},
        {HEAD " x >= 2 y\n -x >= -5\nEnd", "test:4: expected the end of the line"},
        {HEAD " 2 (x + y) <= 4\nEnd", "test:4: parentheses cannot hold a sum"},
        {HEAD " f(a-b) <= 4\nEnd", "test:4: parentheses cannot hold a sum"},
        {HEAD "Generals\n x, y\nEnd", "test:5: 'x,' is no variable, but 'x' is"},
        {HEAD "Binaries\n x y;\nEnd", "test:5: 'y;' is no variable, but 'y' is"},
        {HEAD " S1:: x:1\n c:2 y >= 1\nEnd", "test:5: expected 'variable:weight', not 'y'"},
        {HEAD " x >= y\nEnd", "test:4: expected a number, not 'y'"},
        {HEAD " x >= 1,5\nEnd", "test:4: a number has one decimal point"},
        {HEAD " x\xe2\x88\x92y >= 1\nEnd", "test:4: a typographic"},
        {HEAD " 1 <= x >= 2\nEnd", "test:4: the two relations"},
        {HEAD " x = inf\nEnd", "test:4: a lower bound cannot be +infinity"},
        {HEAD " x = 1 -> y >= 1\nEnd", "test:4: 'x' is an indicator, but not binary"},
        {HEAD " x = 2 -> y >= 1\nEnd", "test:4: expected 'variable = 0'"},
        {HEAD " x + [ y ^ 2 ] <= 1\nEnd", "test:4: quadratic"},
        {HEAD " x * y <= 1\nEnd", "test:4: quadratic"},
        {HEAD "General Constraints\n x = ABS ( y )\nEnd", "test:4: the section 'General Cons"},
        {HEAD "Generals\n x\ng.c.\n x = ABS ( y )\nEnd", "test:6: the section 'g.c.'"},
        {HEAD "PWLObj\n x: (1, 1) (2, 2)\nEnd", "test:4: the section 'PWLObj'"},
        {HEAD "Generals\n x\nScenario low\nEnd", "test:6: the section 'Scenario'"},
        {"Min multi-objectives\nSubject To\nEnd", "test:1: the section 'Min multi-objectives'"},
        {"Maximize\n multi-objectives\nSubject To\nEnd", "test:2: the section 'multi-obj"},
        {HEAD " x + 1/2 >= 1\nEnd", "test:4: fractions"},
        {HEAD " 1e-400 x >= 1\nEnd", "test:4: the number 1e-400 is too small"},
        {HEAD "Maximize\n x\nEnd", "test:4: there can be one objective only"},
        {HEAD "Bounds\n x\nEnd", "test:6: expected <=, >=, = or Free"},
        {HEAD "SOS\n S2:: x:1 y:1\nEnd", "test:5: 'y' has the weight of another"},
        {HEAD "End\n x >= 1", "test:5: expected nothing after End"},
        {"Min\n x +\nSubject To\nEnd", "test:3: expected a number or a variable"},
        {"Min\n bin + x\nGenerals\nbin\nx\nEnd", "test:4: 'bin' may be a section or a variable"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++)
        assert_refused(FORMAT_LP, cases[i][0], cases[i][1]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_the_layouts_of_modelling_tools_alike),
        cmocka_unit_test(reads_constants_ranges_and_empty_rows),
        cmocka_unit_test(reads_indicators_sets_and_semi_continuous_variables),
        cmocka_unit_test(reads_sets_among_the_constraints),
        cmocka_unit_test(tells_names_from_keywords_and_numbers),
        cmocka_unit_test(never_takes_a_level_for_a_coefficient),
        cmocka_unit_test(reads_keywords_that_stand_as_variables),
        cmocka_unit_test(never_takes_a_section_for_a_declared_name),
        cmocka_unit_test(names_the_line_and_the_cause_of_a_fault),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
