#include "base/num.h"

#include "base/table.h"
#include "base/vec.h"

#include <math.h>

_Static_assert(sizeof(mp_limb_t) == sizeof(int64_t) && sizeof(long) == sizeof(int64_t),
               "a small Num is one GMP limb");

// Room for GMP to read a small value without allocating.
typedef struct {
    mpz_t value;
    mp_limb_t limb;
} Borrowed;

static mpz_srcptr borrow(Borrowed *room, const Num *a) {
    if (a->big)
        return a->big;
    room->limb = (mp_limb_t)labs(a->small);
    return mpz_roinit_n(room->value, &room->limb, num_sign(a));
}

static mpz_ptr widen(Num *n) {
    if (!n->big) {
        n->big = memory_zeroed(1, sizeof(mpz_t));
        mpz_init_set_si(n->big, n->small);
        n->small = 0;
    }
    return n->big;
}

static void shrink(Num *n) {
    if (mpz_size(n->big) <= 1 && mpz_getlimbn(n->big, 0) <= INT64_MAX)
        num_set_int(n, mpz_get_si(n->big));
}

static void apply(void (*operation)(mpz_ptr, mpz_srcptr, mpz_srcptr), Num *result, const Num *a,
                  const Num *b) {
    Borrowed first, second;
    mpz_srcptr x = borrow(&first, a), y = borrow(&second, b);
    operation(widen(result), x, y);
    shrink(result);
}

void num_free(Num *n) {
    if (n->big) {
        mpz_clear(n->big);
        free(n->big);
    }
    *n = (Num){0};
}

void num_set(Num *result, const Num *a) {
    if (a->big)
        mpz_set(widen(result), a->big);
    else
        num_set_int(result, a->small);
}

void num_set_int(Num *result, int64_t value) {
    if (value == INT64_MIN) {
        mpz_set_si(widen(result), value);
        return;
    }
    if (result->big)
        num_free(result);
    result->small = value;
}

void num_set_double(Num *result, double value) {
    if (fabs(value) < 0x1p63)
        num_set_int(result, (int64_t)value);
    else
        mpz_set_d(widen(result), value);
}

void num_set_mpz(Num *result, mpz_srcptr value) {
    mpz_set(widen(result), value);
    shrink(result);
}

bool num_parse(Num *result, const char *decimal) {
    const char *digits = decimal + (*decimal == '-');
    size_t length = strspn(digits, "0123456789");
    if (length == 0 || digits[length] != '\0')
        return false;
    if (length <= 18) {
        num_set_int(result, strtol(decimal, NULL, 10));
        return true;
    }
    mpz_set_str(widen(result), decimal, 10);
    shrink(result);
    return true;
}

void num_get_mpz(mpz_ptr result, const Num *a) {
    Borrowed room;
    mpz_set(result, borrow(&room, a));
}

double num_to_double(const Num *a) {
    if (!a->big)
        return (double)a->small;
    return mpz_sizeinbase(a->big, 2) > 996 ? 1e300 * num_sign(a) : mpz_get_d(a->big);
}

char *num_to_string(const Num *a) {
    Borrowed room;
    mpz_srcptr value = borrow(&room, a);
    return mpz_get_str(NEW_ARRAY(char, mpz_sizeinbase(value, 10) + 2), 10, value);
}

uint32_t num_hash(const Num *a) {
    if (!a->big)
        return hash_mix(0, (uint64_t)a->small);
    return hash_mix(hash_bytes(mpz_limbs_read(a->big), mpz_size(a->big) * sizeof(mp_limb_t)),
                    num_sign(a) > 0);
}

void num_negate(Num *result, const Num *a) {
    num_subtract(result, NUM(0), a);
}

void num_add(Num *result, const Num *a, const Num *b) {
    int64_t sum;
    if (a->big || b->big || __builtin_add_overflow(a->small, b->small, &sum))
        apply(mpz_add, result, a, b);
    else
        num_set_int(result, sum);
}

void num_subtract(Num *result, const Num *a, const Num *b) {
    int64_t difference;
    if (a->big || b->big || __builtin_sub_overflow(a->small, b->small, &difference))
        apply(mpz_sub, result, a, b);
    else
        num_set_int(result, difference);
}

void num_multiply(Num *result, const Num *a, const Num *b) {
    int64_t product;
    if (a->big || b->big || __builtin_mul_overflow(a->small, b->small, &product))
        apply(mpz_mul, result, a, b);
    else
        num_set_int(result, product);
}

void num_add_product(Num *result, const Num *a, const Num *b) {
    int64_t product;
    if (a->big || b->big || __builtin_mul_overflow(a->small, b->small, &product) ||
        product == INT64_MIN)
        apply(mpz_addmul, result, a, b);
    else
        num_add(result, result, NUM(product));
}

void num_floor_divide(Num *result, const Num *a, const Num *b) {
    if (a->big || b->big) {
        apply(mpz_fdiv_q, result, a, b);
        return;
    }
    int64_t x = a->small, y = b->small;
    num_set_int(result, x / y - (x % y != 0 && (x < 0) != (y < 0)));
}

void num_ceil_divide(Num *result, const Num *a, const Num *b) {
    if (a->big || b->big) {
        apply(mpz_cdiv_q, result, a, b);
        return;
    }
    int64_t x = a->small, y = b->small;
    num_set_int(result, x / y + (x % y != 0 && (x < 0) == (y < 0)));
}

void num_modulo(Num *result, const Num *a, const Num *b) {
    if (a->big || b->big) {
        apply(mpz_mod, result, a, b);
        return;
    }
    int64_t rest = a->small % b->small;
    num_set_int(result, rest < 0 ? rest + labs(b->small) : rest);
}

void num_gcd(Num *result, const Num *a, const Num *b) {
    if (a->big || b->big)
        apply(mpz_gcd, result, a, b);
    else
        num_set_int(result, gcd64(a->small, b->small));
}

int num_compare(const Num *a, const Num *b) {
    if (!a->big && !b->big)
        return ORDER(a->small, b->small);
    Borrowed first, second;
    int order = mpz_cmp(borrow(&first, a), borrow(&second, b));
    return ORDER(order, 0);
}

int num_compare_double(const Num *a, double b) {
    if (num_is_narrow(a))
        return ORDER((double)a->small, b);
    Borrowed room;
    int order = mpz_cmp_d(borrow(&room, a), b);
    return ORDER(order, 0);
}

int64_t gcd64(int64_t a, int64_t b) {
    a = labs(a);
    b = labs(b);
    while (b) {
        int64_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}
