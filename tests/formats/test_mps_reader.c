#include "support/model_text.h"
#include "support/testing.h"

#define HEAD "ROWS\n N cost\n L r\nCOLUMNS\n x cost 1 r 1\n"

static void reads_ranges_by_the_type_of_their_row(void **state) {
    (void)state;
    assert_reads_as(FORMAT_MPS,
                    "NAME t\nROWS\n N cost\n L a\n G b\n E c\n E d\n E e\n N spare\n"
                    "COLUMNS\n x cost 1 a 1\n x spare 9\n"
                    "RHS\n B a 10 b 10\n B c 10 d 10\n e 10 cost 2.5\n B spare 1\n"
                    "RANGES\n R a -3 b -3\n R c 3 d -3\nENDATA\n",
                    "min +1 x -2.5\nx [0,inf]\na: +1 x [7,10]\nb: [10,13]\nc: [10,13]\n"
                    "d: [7,10]\ne: [10,10]\n");
}

static void reads_every_type_of_bound(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {" UP B x 4", "x [0,4]"},
        {" UP B x -4", "x [-inf,-4]"},
        {" LO B x 0\n UP B x -4", "x [0,-4]"},
        {" UP B x -4\n LO B x -9", "x [-9,-4]"},
        {" UP x 1D2", "x [0,100]"},
        {" LO B x -1e30\n UP B x Infinity", "x [-inf,inf]"},
        {" FX B x 2.5", "x [2.5,2.5]"},
        {" FR B x", "x [-inf,inf]"},
        {" UP B x 3\n MI x", "x [-inf,3]"},
        {" UP B x 3\n PL B x", "x [0,inf]"},
        {" BV B x 1", "int x [0,1]"},
        {" LI B x -2\n UI B x 7", "int x [-2,7]"},
        {" SC B x 8\n LO B x 2", "semi x [2,8]"},
        {" LO B x 2\n SC B x", "semi x [2,inf]"},
        {" LO B x 2\n SI B x 8", "semi int x [2,8]"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        char text[200], description[200];
        snprintf(text, sizeof text, HEAD "BOUNDS\n%s\nENDATA\n", cases[i][0]);
        snprintf(description, sizeof description, "min +1 x\n%s\nr: +1 x [-inf,0]\n", cases[i][1]);
        assert_reads_as(FORMAT_MPS, text, description);
    }
}

static void marked_integers_are_binary_until_they_get_a_bound(void **state) {
    (void)state;
    assert_reads_as(FORMAT_MPS,
                    "ROWS\n N c\nCOLUMNS\n M 'MARKER' 'INTORG'\n x c 1\n y c 1\n"
                    " M 'MARKER' 'INTEND'\n z c 1\nBOUNDS\n LO B y 2\nENDATA",
                    "min +1 x +1 y +1 z\nint x [0,1]\nint y [2,inf]\nz [0,inf]\n");
}

static void reads_the_sense_and_the_name_of_the_objective(void **state) {
    (void)state;
    const char *description = "max +2 x +5\nx [0,inf]\n";
#define REST "ROWS\n N a\n N b\nCOLUMNS\n x a 1 b 2\nRHS\n B b -5\nENDATA\n"
    assert_reads_as(FORMAT_MPS, "NAME\nOBJSENSE\n  MAX\nOBJNAME\n  b\n" REST, description);
    assert_reads_as(FORMAT_MPS, "OBJSENSE MAXIMIZE\nOBJNAME b\n" REST, description);
    assert_reads_as(FORMAT_MPS, "*SENSE:Maximize\nNAME t\nOBJNAME b\n" REST, description);
    assert_reads_as(FORMAT_MPS, "OBJSEN\nMAXIMUM\nOBJNAME\nb\n" REST, description);
    assert_reads_as(FORMAT_MPS,
                    "OBJNAME\n rhs\nROWS\n N a\n N rhs\nCOLUMNS\n x a 1 rhs 2\nENDATA\n",
                    "min +2 x\nx [0,inf]\n");
    assert_refused(FORMAT_MPS, "OBJNAME c\n" REST, "'c' is not an N row");
}

static void reads_fixed_columns_with_blanks_in_names(void **state) {
    (void)state;
    assert_reads_as(FORMAT_MPS,
                    "NAME          TWO WORDS\nROWS\n N  NET COST\n G  ROW 1\nCOLUMNS\n"
                    "    MY X      NET COST             2   ROW 1                3\n"
                    "    CAF\xc3\x89 2    NET COST             1\n"
                    "              ROW 1                4   $ a remark\n"
                    "RHS\n              ROW 1                6\n"
                    "BOUNDS\n UP           MY X                 5\nENDATA\n",
                    "min +2 MY X +1 CAF\xc3\x89 2\nMY X [0,5]\nCAF\xc3\x89 2 [0,inf]\n"
                    "ROW 1: +3 MY X +4 CAF\xc3\x89 2 [6,inf]\n");
}

static void reads_loose_layouts_alike(void **state) {
    (void)state;
    static const char *const texts[] = {
        HEAD "RHS\n RHS r 4\nENDATA\n",
        "rows\r\n\tn\tcost\r\n\r\n l r\r\ncolumns\r\n x\tcost 1\r\n x r 1\r\nrhs\r\n r "
        "4\r\nendata\x1a",
        "ROWS\rN cost\rL r\rCOLUMNS\rx cost 1 r 1\rRHS\rRHS r 4\rENDATA\r",
        "  NAME t\n  ROWS\n N cost\n L r\n  COLUMNS\n x cost 1 r\xc2\xa0"
        "1\n  RHS\n RHS r 4\n  ENDATA\nnotes after the end\n",
    };
    for (int i = 0; i < COUNT_OF(texts); i++)
        assert_reads_as(FORMAT_MPS, texts[i], "min +1 x\nx [0,inf]\nr: +1 x [-inf,4]\n");
}

static void joins_the_parts_of_a_column(void **state) {
    (void)state;
    assert_reads_as(FORMAT_MPS, "ROWS\n N c\n L r\nCOLUMNS\n x c 1\n y r 2\n x r 3\nENDATA\n",
                    "min +1 x\nx [0,inf]\ny [0,inf]\nr: +3 x +2 y [-inf,0]\n");
    assert_refused(FORMAT_MPS, HEAD " y r 2\n x r 3\nENDATA\n", "test:7: a column resumed");
}

static void reads_sets_and_indicators(void **state) {
    (void)state;
    assert_reads_as(FORMAT_MPS,
                    HEAD " S2 m 'MARKER' 'SOSORG'\n y r 1\n b r 0\n m 'MARKER' 'SOSEND'\n"
                         "BOUNDS\n BV B b\nSOS\n S2 SOS s 1\n y 2\n x:1\n s b 3\n S1 t\n x\n y\n"
                         "INDICATORS\n IF r b 0\nENDATA\n",
                    "min +1 x\nx [0,inf]\ny [0,inf]\nint b [0,1]\nr: !b -> +1 x +1 y [-inf,0]\n"
                    "m: S2 y:1 b:2\ns: S2 x:1 y:2 b:3\nt: S1 x:1 y:2\n");
}

static void reads_lazy_rows_of_every_level(void **state) {
    (void)state;
    assert_reads_as(FORMAT_MPS,
                    "ROWS\n N c\nUSERCUTS\n L u\nLAZYCONS\n L a\nLAZYCONS 2\n G b\nLAZYCONS  3\n"
                    " E d\nCOLUMNS\n x a 1 b 2\nENDATA\n",
                    "min\nx [0,inf]\nu: [-inf,0]\na: +1 x [-inf,0]\nb: +2 x [0,inf]\nd: [0,0]\n");
}

static void a_bound_may_declare_a_column(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {" UP B z 4", "z [0,4]"},
        {" UP z 4", "z [0,4]"},
        {" BV B z", "int z [0,1]"},
        {" FR z", "z [-inf,inf]"},
        {" LI B z 1\n UI B z 3", "int z [1,3]"},
        {" LO B z 5\n UP B z 3", "z [5,3]"},
        {" UP BOUND     MY Z                 5", "MY Z [0,5]"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        char text[200], description[200];
        snprintf(text, sizeof text, HEAD "BOUNDS\n%s\nENDATA\n", cases[i][0]);
        snprintf(description, sizeof description, "min +1 x\nx [0,inf]\n%s\nr: +1 x [-inf,0]\n",
                 cases[i][1]);
        assert_reads_as(FORMAT_MPS, text, description);
        assert_warns(FORMAT_MPS, text, "is in no row");
    }
    assert_reads_as(FORMAT_MPS,
                    "ROWS\n N  C\nCOLUMNS\n    X 1       C                    2\n"
                    "BOUNDS\n FR BOUND     X 1\nENDATA\n",
                    "min +2 X 1\nX 1 [-inf,inf]\n");
    assert_refused(FORMAT_MPS, HEAD "BOUNDS\n UP B x 1\n UP B 5\nENDATA", "test:8: column 'B'");
    assert_refused(FORMAT_MPS, HEAD "BOUNDS\n UP x 1 000\nENDATA", "test:7: column '1'");
}

static void tells_members_from_headers_of_sets(void **state) {
    (void)state;
    assert_reads_as(FORMAT_MPS, HEAD " y r 1\nSOS\n S2 SOS s1 7\n s1 y:1\n s1 x:2\nENDATA\n",
                    "min +1 x\nx [0,inf]\ny [0,inf]\nr: +1 x +1 y [-inf,0]\ns1: S2 y:1 x:2\n");
    assert_refused(FORMAT_MPS, HEAD " y r 1\nSOS\n S1 s\n x:1 y:2\nENDATA", "test:9: 'x:1' is not");
    assert_refused(FORMAT_MPS, HEAD "SOS\n S1 set1 x 10000\nENDATA",
                   "test:7: only a name and a priority");
    assert_refused(FORMAT_MPS, HEAD " S3 m 'MARKER' 'SOSORG'\nENDATA", "test:6: a set's type");
}

static void names_the_line_and_the_cause_of_a_fault(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"", "test:1: the file is empty"},
        {HEAD, "test:5: the file is cut short"},
        {HEAD " y q 1\nENDATA", "test:6: row 'q' is not in ROWS"},
        {HEAD " y r 1,5\nENDATA", "test:6: '1,5' is not a number"},
        {HEAD " y r nan\nENDATA", "test:6: 'nan' is not a number"},
        {HEAD " y r 1e30\nENDATA", "test:6: the coefficient 1e+30 is too large"},
        {HEAD " x r 2\nENDATA", "test:6: this column has a second entry in row 'r'"},
        {HEAD " y r\nENDATA", "test:6: expected a name"},
        {HEAD "RHS\n A r 1\n A r 2\nENDATA", "test:8: row 'r' has a second right-hand side"},
        {HEAD "RHS\n A r 1\n B cost 2\nENDATA", "test:8: 'B' is a second vector"},
        {HEAD "BOUNDS\n XX B x 1\nENDATA", "test:7: 'XX' is not a type of bound"},
        {HEAD "SOS\n S1\n y 1\nENDATA", "test:8: column 'y' is not in COLUMNS"},
        {HEAD "BOUNDS\n UP B x\nENDATA", "test:7: expected a bound's type"},
        {HEAD "BOUNDS\n LO B x 1e30\nENDATA", "test:7: a lower bound cannot be +infinity"},
        {HEAD "INDICATORS\n IF r x 1\nENDATA", "test:7: 'x' is an indicator, but not binary"},
        {HEAD "SOS\n S1 s\n x 1\n x 2\nENDATA", "test:7: 'x' is in this set twice"},
        {HEAD "QUADOBJ\n x x 1\nENDATA", "test:6: section QUADOBJ: quadratic"},
        {HEAD "QCMATRIX r\n x x 1\nENDATA", "test:6: section QCMATRIX: quadratic"},
        {HEAD "ENDATA\nQMATRIX\n x x 1\nENDATA", "test:7: section QMATRIX: quadratic"},
        {HEAD "ENDATA\nBOUNDS\n UP B x 1\n", "test:7: section BOUNDS comes after ENDATA"},
        {HEAD "BOUNDZ\nENDATA", "test:6: 'BOUNDZ' is not a section"},
        {HEAD "\x01\nENDATA", "test:6: the control character 0x01"},
        {HEAD " y r 1D-400\nENDATA", "test:6: the number 1D-400 is too small"},
        {HEAD "REFROW\n r\nENDATA", "test:6: section REFROW: reference rows"},
        {"ROWS\n N c\nLAZYCONS 7\nENDATA", "test:3: only a level"},
        {"ROWS\n N  OBJ0 2 1 0 0\nENDATA", "test:2: several objectives"},
        {"OBJSENSE MAX\n MIN\nROWS\nENDATA", "test:2: OBJSENSE says both"},
        {"ROWS\n N r\n L r\nENDATA", "test:3: row 'r' is declared twice"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++)
        assert_refused(FORMAT_MPS, cases[i][0], cases[i][1]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_ranges_by_the_type_of_their_row),
        cmocka_unit_test(reads_every_type_of_bound),
        cmocka_unit_test(marked_integers_are_binary_until_they_get_a_bound),
        cmocka_unit_test(reads_the_sense_and_the_name_of_the_objective),
        cmocka_unit_test(reads_fixed_columns_with_blanks_in_names),
        cmocka_unit_test(reads_loose_layouts_alike),
        cmocka_unit_test(joins_the_parts_of_a_column),
        cmocka_unit_test(reads_sets_and_indicators),
        cmocka_unit_test(reads_lazy_rows_of_every_level),
        cmocka_unit_test(a_bound_may_declare_a_column),
        cmocka_unit_test(tells_members_from_headers_of_sets),
        cmocka_unit_test(names_the_line_and_the_cause_of_a_fault),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
