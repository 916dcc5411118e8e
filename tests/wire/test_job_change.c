// Jobs that travel as changes to earlier ones.
#include "support/random_mip.h"
#include "support/testing.h"
#include "wire/job_change.h"
#include "wire/patch.h"

static Reader all_of(const ByteVec *bytes) {
    return reader_of(bytes->at, (size_t)bytes->size);
}

static void expect_same(const ByteVec *a, const ByteVec *b) {
    assert_int_equal(a->size, b->size);
    assert_memory_equal(a->at, b->at, (size_t)a->size);
}

static void add_noise(ByteVec *bytes, Random *random, int count, int alphabet) {
    while (count-- > 0)
        VEC_PUSH(*bytes, (uint8_t)random_below(random, alphabet));
}

static void a_patch_gives_the_bytes_and_grows_with_the_edits(void **state) {
    (void)state;
    for (int seed = test_first_seed(); seed < test_first_seed() + test_rounds(500); seed++) {
        Random random = {(uint64_t)seed};
        int alphabet = seed % 2 ? 256 : random_between(&random, 1, 3), edits = seed % 7;
        ByteVec base = {0}, wanted = {0}, patch = {0}, got = {0};
        add_noise(&base, &random, random_below(&random, seed % 3 ? 3000 : 30), alphabet);
        for (int edit = 0; edit < edits; edit++) {
            int from = random_below(&random, base.size + 1);
            if (from < base.size)
                VEC_APPEND(wanted, base.at + from, random_below(&random, base.size - from + 1));
            add_noise(&wanted, &random, random_below(&random, 5), alphabet);
        }
        put_patch(&patch, all_of(&base), all_of(&wanted));
        Reader in = all_of(&patch);
        get_patch(&in, all_of(&base), wanted.size, &got);
        assert_true(reader_expect_end(&in));
        expect_same(&got, &wanted);
        assert_true(alphabet < 256 || patch.size <= 3 + 30 * edits);
        in = all_of(&patch);
        get_patch(&in, all_of(&base), wanted.size - 1, &got);
        assert_true(in.failed);
        VEC_FREE(base), VEC_FREE(wanted), VEC_FREE(patch), VEC_FREE(got);
    }
}

enum { VARIABLES = 2000, ROWS = 6000 };

// The same rows, about variables that are numbered around `extras` more, each with a row.
static Packet *job_with(int extras) {
    Model model = {.exact = true};
    Var vars[VARIABLES];
    for (int i = 0; i < VARIABLES; i++) {
        vars[i] = model_add_variable(&model, VAR_INTEGER, 0, 1, NULL);
        if (i % 300 == 10 && i / 300 < extras) {
            Var extra = model_add_variable(&model, VAR_INTEGER, 0, 9, NULL);
            model_add_row(&model, (Term[]){{vars[i], 1}, {extra, 2}}, 2, 1, 7);
        }
    }
    Random random = {1};
    for (int i = 0; i < ROWS; i++) {
        Lit clause[3];
        for (int k = 0; k < 3; k++)
            clause[k] = lit_of(vars[random_below(&random, VARIABLES)], random_below(&random, 2));
        model_add_clause(&model, clause, 3);
    }
    Options options = options_default();
    Packet *job = message_job(1 + extras, &model, &options, NULL);
    model_free(&model);
    return job;
}

static Packet *apply(const Packet *earlier, const Packet *change) {
    Message message;
    return message_open(change, &message, &(Error){0}) ? job_after_change(earlier, message) : NULL;
}

static void expect_job(const Packet *earlier, const Packet *change, const Packet *job) {
    Packet *got = apply(earlier, change);
    assert_non_null(got);
    expect_same(&got->bytes, &job->bytes);
    packet_release(got);
}

static void renumbered_variables_do_not_make_a_change_long(void **state) {
    (void)state;
    Packet *jobs[] = {job_with(0), job_with(5)};
    for (int i = 0; i < 2; i++) {
        Packet *change = message_job_change(jobs[i], jobs[1 - i]);
        assert_non_null(change);
        assert_in_range(change->bytes.size, 1, jobs[1 - i]->bytes.size / 50);
        expect_job(jobs[i], change, jobs[1 - i]);
        assert_null(apply(jobs[1 - i], change));
        packet_release(change);
    }
    packet_release(jobs[0]);
    packet_release(jobs[1]);
}

static void any_change_gives_its_job_and_damage_does_no_harm(void **state) {
    (void)state;
    Options options = options_default();
    int changes = 0, rounds = test_rounds(300);
    for (int seed = test_first_seed(); seed < test_first_seed() + rounds; seed++) {
        Random random = {(uint64_t)seed};
        MipShape shape = {12, 20, seed % 2, true, true, true, true, true, true};
        Model model = random_mip(&random, shape);
        Packet *earlier = message_job(1, &model, &options, NULL);
        Var var = model_add_boolean(&model);
        model_add_row(&model, (Term[]){{0, 1}, {var, 3}}, 2, 0, 4);
        Packet *job = message_job(2, &model, &options, NULL);
        Packet *change = message_job_change(earlier, job);
        if (change) {
            changes++;
            expect_job(earlier, change, job);
            change->bytes.at[random_below(&random, change->bytes.size)] ^= 1 << seed % 8;
            packet_release(apply(earlier, change));
        }
        packet_release(earlier), packet_release(job), packet_release(change);
        model_free(&model);
    }
    assert_in_range(changes, rounds / 2, rounds);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_patch_gives_the_bytes_and_grows_with_the_edits),
        cmocka_unit_test(renumbered_variables_do_not_make_a_change_long),
        cmocka_unit_test(any_change_gives_its_job_and_damage_does_no_harm),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
