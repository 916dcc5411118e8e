// Any other real, +-p / q with q of w bits, has a negative code. From the top, the bits of its
// size are: p, the sign, q, a one, and w zeros.
#include "smtlib/answering/real_value.h"

#include "base/ratio.h"

#include <stdlib.h>

static int bit_length(uint64_t value) {
    return 64 - __builtin_clzll(value);
}

static void pack_wide(Num *code, const Num *top, const Num *bottom) {
    mpz_t bits, q;
    mpz_inits(bits, q, NULL);
    num_get_mpz(bits, top);
    num_get_mpz(q, bottom);
    mp_bitcnt_t width = mpz_sizeinbase(q, 2);
    mpz_abs(bits, bits);
    mpz_mul_2exp(bits, bits, width + 1);
    if (num_sign(top) < 0)
        mpz_setbit(bits, width);
    mpz_add(bits, bits, q);
    mpz_mul_2exp(bits, bits, width + 1);
    mpz_setbit(bits, width);
    mpz_neg(bits, bits);
    num_set_mpz(code, bits);
    mpz_clears(bits, q, NULL);
}

static void pack(Num *code, const Num *top, const Num *bottom) {
    uint64_t p = (uint64_t)labs(top->small), q = (uint64_t)bottom->small;
    if (top->big || bottom->big || bit_length(p) + 2 * bit_length(q) + 2 > 63) {
        pack_wide(code, top, bottom);
        return;
    }
    int width = bit_length(q);
    uint64_t bits = (p << 1 | (top->small < 0)) << width | q;
    num_set_int(code, -(int64_t)((bits << 1 | 1) << width));
}

void real_encode(Num *code, const Num *top, const Num *bottom) {
    Num p = {0}, q = {0};
    num_set(&p, top);
    num_set(&q, ratio_denominator(bottom));
    if (!num_equals(&q, NUM(1)))
        ratio_reduce(&p, &q);
    if (num_sign(&p) >= 0 && num_equals(&q, NUM(1)))
        num_set(code, &p);
    else
        pack(code, &p, &q);
    num_free(&p);
    num_free(&q);
}

static void unpack_wide(Num *top, Num *bottom, mpz_srcptr code) {
    mpz_t bits, q;
    mpz_inits(bits, q, NULL);
    mpz_abs(bits, code);
    mp_bitcnt_t width = mpz_scan1(bits, 0);
    mpz_tdiv_q_2exp(bits, bits, width + 1);
    mpz_tdiv_r_2exp(q, bits, width);
    bool negative = mpz_tstbit(bits, width);
    mpz_tdiv_q_2exp(bits, bits, width + 1);
    if (negative)
        mpz_neg(bits, bits);
    num_set_mpz(top, bits);
    num_set_mpz(bottom, q);
    mpz_clears(bits, q, NULL);
}

void real_decode(Num *top, Num *bottom, const Num *code) {
    if (num_sign(code) >= 0) {
        num_set(top, code);
        num_set_int(bottom, 1);
    } else if (code->big) {
        unpack_wide(top, bottom, code->big);
    } else {
        int width = __builtin_ctzll((uint64_t)-code->small);
        int64_t bits = -code->small >> (width + 1), p = bits >> (width + 1);
        num_set_int(top, bits >> width & 1 ? -p : p);
        num_set_int(bottom, bits & ((INT64_C(1) << width) - 1));
    }
}
