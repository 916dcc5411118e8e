#include "base/random.h"
#include "formats/lines.h"
#include "support/testing.h"

#include <bzlib.h>
#include <math.h>
#include <stdio.h>
#include <unistd.h>
#include <zlib.h>

// Reads to the end, a few bytes at a time, and closes the input. NULL after an error.
static char *read_all(Input *input, Error *error) {
    CharVec text = {0};
    char piece[7];
    ptrdiff_t size;
    while ((size = input_read(input, piece, sizeof piece, error)) > 0)
        VEC_APPEND(text, piece, size);
    VEC_PUSH(text, '\0');
    input_close(input);
    if (size < 0)
        VEC_FREE(text);
    return text.at;
}

static void assert_text(const void *bytes, size_t size, const char *expected) {
    char *text = read_all(input_from_memory("test", bytes, size), &(Error){0});
    assert_non_null(text);
    assert_string_equal(text, expected);
    free(text);
}

static void assert_fails(Input *input, const char *fragment) {
    Error error = {0};
    char *text = read_all(input, &error);
    bool failed = !text;
    free(text);
    assert_true(failed);
    assert_non_null(strstr(error.message, fragment));
}

static void append_gzip(CharVec *archive, const char *text) {
    z_stream stream = {.next_in = (Bytef *)text, .avail_in = (uInt)strlen(text)};
    deflateInit2(&stream, 6, Z_DEFLATED, 16 + MAX_WBITS, 8, Z_DEFAULT_STRATEGY);
    stream.avail_out = stream.avail_in + 100;
    VEC_RESERVE(*archive, archive->size + (int)stream.avail_out);
    stream.next_out = (Bytef *)archive->at + archive->size;
    assert_int_equal(deflate(&stream, Z_FINISH), Z_STREAM_END);
    archive->size += (int)stream.total_out;
    deflateEnd(&stream);
}

static void append_bzip2(CharVec *archive, const char *text) {
    unsigned length = (unsigned)strlen(text), size = length + 1000;
    VEC_RESERVE(*archive, archive->size + (int)size);
    assert_int_equal(
        BZ2_bzBuffToBuffCompress(archive->at + archive->size, &size, (char *)text, length, 1, 0, 0),
        BZ_OK);
    archive->size += (int)size;
}

static void unpacks_whole_archives_and_refuses_others(void **state) {
    (void)state;
    for (int gzip = 0; gzip <= 1; gzip++) {
        CharVec archive = {0};
        VEC_RESERVE(archive, 1);
        (gzip ? append_gzip : append_bzip2)(&archive, "\xef\xbb\xbf"
                                                      "first, ");
        int first = archive.size;
        (gzip ? append_gzip : append_bzip2)(&archive, "second");
        assert_text(archive.at, (size_t)archive.size, "first, second");
        for (int size = 3; size < archive.size; size++)
            if (size != first)
                assert_fails(input_from_memory("test", archive.at, (size_t)size), "cut short");
        archive.at[archive.size - 6] ^= 1; // in the checksum, or the mark before it
        assert_fails(input_from_memory("test", archive.at, (size_t)archive.size), "damaged");
        VEC_FREE(archive);
    }
    assert_fails(input_from_memory("test", "\xfd\x37zXZ", 6), "xz archives");
}

static void count_warning(void *count, const char *message) {
    assert_non_null(strstr(message, "test: garbage after the end"));
    ++*(int *)count;
}

// The verdicts are those of gzip 1.12 and bzip2 1.0.8.
static void treats_bytes_after_an_archive_as_its_tool_does(void **state) {
    (void)state;
    enum { SILENT, WARNS, FAILS };
    static const struct {
        const char *bytes;
        int size, bzip2, gzip;
    } tails[] = {{"", 0, SILENT, SILENT},           {"\0", 1, WARNS, SILENT},
                 {"\0\0\0\0\0", 5, WARNS, SILENT},  {"junk", 4, WARNS, WARNS},
                 {"\0\0\x1f\x8b", 4, WARNS, WARNS}, {"x", 1, WARNS, FAILS},
                 {"\x1f\x8b", 2, WARNS, FAILS},     {"\x1f\x9djunk", 6, WARNS, FAILS},
                 {"BZ", 2, FAILS, WARNS},           {"BZhx", 4, WARNS, WARNS},
                 {"BZh9junkjunk", 12, FAILS, WARNS}};
    for (int gzip = 0; gzip <= 1; gzip++) {
        for (int i = 0; i < COUNT_OF(tails); i++) {
            CharVec archive = {0};
            (gzip ? append_gzip : append_bzip2)(&archive, "text");
            VEC_APPEND(archive, tails[i].bytes, tails[i].size);
            Input *input = input_from_memory("test", archive.at, (size_t)archive.size);
            int warnings = 0;
            input_set_warning(input, count_warning, &warnings);
            char *text = read_all(input, &(Error){0});
            assert_int_equal(text ? warnings : FAILS, gzip ? tails[i].gzip : tails[i].bzip2);
            assert_true(!text || strcmp(text, "text") == 0);
            free(text);
            VEC_FREE(archive);
        }
    }
}

static void limits_the_unpacked_size(void **state) {
    (void)state;
    CharVec archive = {0};
    append_gzip(&archive, "0123456789");
    Input *input = input_from_memory("test", archive.at, (size_t)archive.size);
    input_set_limit(input, 9);
    assert_fails(input, "limit of 9 bytes");
    VEC_FREE(archive);
}

static void converts_utf16(void **state) {
    (void)state;
    const char *text = "a\xc3\xa9\xe2\x82\xac\xf0\x9f\x8c\xb3";
    const uint8_t little[] = {0xff, 0xfe, 'a', 0, 0xe9, 0, 0xac, 0x20, 0x3c, 0xd8, 0x33, 0xdf};
    const uint8_t big[] = {0xfe, 0xff, 0, 'a', 0, 0xe9, 0x20, 0xac, 0xd8, 0x3c, 0xdf, 0x33};
    for (size_t skipped = 0; skipped <= 2; skipped += 2) {
        assert_text(little + skipped, sizeof little - skipped, text);
        assert_text(big + skipped, sizeof big - skipped, text);
    }
    assert_fails(input_from_memory("test", little, sizeof little - 2), "cut short");
    assert_fails(input_from_memory("test", "\xff\xfe\x00\xdc\x61\x00", 6), "invalid UTF-16");
}

static bool stop_if_waiting(void *context, bool waiting) {
    (void)context;
    return waiting;
}

static void returns_what_a_pipe_holds_without_waiting(void **state) {
    (void)state;
    int ends[2];
    assert_int_equal(pipe(ends), 0);
    char path[32], buffer[100];
    snprintf(path, sizeof path, "/dev/fd/%d", ends[0]);
    Error error = {0};
    Input *input = input_open(path, &error);
    input_set_stop(input, stop_if_waiting, NULL);
    assert_int_equal(write(ends[1], "(check-sat)", 11), 11);
    assert_int_equal(input_format(input, &error), FORMAT_SMTLIB);
    assert_int_equal(input_read(input, buffer, sizeof buffer, &error), 11);
    assert_fails(input, "interrupted");
    close(ends[0]);
    close(ends[1]);
}

static void finds_the_format_by_name_or_else_by_content(void **state) {
    (void)state;
    static const struct {
        const char *name, *text;
        Format format;
    } cases[] = {
        {"a.MPS.gz", "", FORMAT_MPS},
        {"a.lp.bz2", "(", FORMAT_LP},
        {"a.opb", "", FORMAT_OPB},
        {"a.smt2", "", FORMAT_SMTLIB},
        {"a.lp/b", "* min: x\n\nname t\n", FORMAT_MPS},
        {"a", "ROWS\n", FORMAT_MPS},
        {"a", "\\ comment\n", FORMAT_LP},
        {"a", "min\nobj: x\n", FORMAT_LP},
        {"a", "* #variable= 1\nmin: 1 x;", FORMAT_OPB},
        {"a", "+1 x >= 1;", FORMAT_OPB},
        {"a", "\n; comment\n", FORMAT_SMTLIB},
        {"a", "hello", FORMAT_UNKNOWN},
        {"a", "", FORMAT_UNKNOWN},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        Error error = {0};
        Input *input = input_from_memory(cases[i].name, cases[i].text, strlen(cases[i].text));
        assert_int_equal(input_format(input, &error), cases[i].format);
        assert_int_equal(error.kind != ERROR_NONE, cases[i].format == FORMAT_UNKNOWN);
        char *text = read_all(input, &(Error){0});
        assert_string_equal(text, cases[i].text);
        free(text);
    }
}

static void cuts_lines_across_blocks(void **state) {
    (void)state;
    enum { LINES = 100000 };
    static const char *const endings[] = {"\n", "\r\n", "\r"};
    CharVec text = {0};
    for (int i = 0; i < LINES; i++) {
        VEC_APPEND(text, "xxxxxxx", 1 + i % 7);
        VEC_APPEND(text, endings[i % 3], strlen(endings[i % 3]));
    }
    Lines lines = {.input = input_from_memory("test", text.at, (size_t)text.size),
                   .error = &(Error){0}};
    for (const char *line; (line = lines_next(&lines));)
        assert_int_equal(strlen(line), 1 + (lines.number - 1) % 7);
    assert_int_equal(lines.number, LINES);
    input_close(lines.input);
    lines_free(&lines);
    VEC_FREE(text);
}

static void converts_numbers_as_the_c_library_does(void **state) {
    (void)state;
    Random random = {1};
    for (int round = 0; round < test_rounds(20000); round++) {
        double value = ldexp(random_unit(&random) - 0.5, random_between(&random, -90, 90)), read;
        char text[200];
        snprintf(text, sizeof text, round % 2 ? "%.*e" : "%.*f", random_below(&random, 20), value);
        assert_true(word_to_real(word_of(text), &read));
        assert_true(read == strtod(text, NULL));
        assert_true(strtod(real_text(value).text, NULL) == value);
    }
    static const char *const others[] = {"", "-", ".", "1e", "1.2.3", "0x10", "nan", "--1", "e1"};
    for (int i = 0; i < COUNT_OF(others); i++)
        assert_false(word_to_real(word_of(others[i]), &(double){0}));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(unpacks_whole_archives_and_refuses_others),
        cmocka_unit_test(treats_bytes_after_an_archive_as_its_tool_does),
        cmocka_unit_test(limits_the_unpacked_size),
        cmocka_unit_test(converts_utf16),
        cmocka_unit_test(returns_what_a_pipe_holds_without_waiting),
        cmocka_unit_test(finds_the_format_by_name_or_else_by_content),
        cmocka_unit_test(cuts_lines_across_blocks),
        cmocka_unit_test(converts_numbers_as_the_c_library_does),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
