#include "base/ratio.h"

#include "base/memory.h"

#include <math.h>
#include <string.h>

void ratio_reduce(Num *numerator, Num *denominator) {
    Num common = {0};
    if (!num_sign(denominator))
        num_set_int(denominator, 1);
    num_gcd(&common, numerator, denominator);
    num_floor_divide(numerator, numerator, &common);
    num_floor_divide(denominator, denominator, &common);
    num_free(&common);
}

int ratio_compare(const Num *a, const Num *a_denominator, const Num *b, const Num *b_denominator) {
    if (num_equals(a_denominator, b_denominator))
        return num_compare(a, b);
    Num left = {0}, right = {0};
    num_multiply(&left, a, ratio_denominator(b_denominator));
    num_multiply(&right, b, ratio_denominator(a_denominator));
    int order = num_compare(&left, &right);
    num_free(&left);
    num_free(&right);
    return order;
}

int ratio_compare_double(const Num *a, const Num *denominator, double b) {
    if (isinf(b) || !num_sign(denominator))
        return num_compare_double(a, b);
    Num scaled = {0};
    num_set_double(&scaled, b);
    num_multiply(&scaled, &scaled, denominator);
    int order = num_compare(a, &scaled);
    num_free(&scaled);
    return order;
}

double ratio_to_double(const Num *numerator, const Num *denominator) {
    denominator = ratio_denominator(denominator);
    if (num_equals(denominator, NUM(1)))
        return num_to_double(numerator);
    if (num_is_narrow(numerator) && num_is_narrow(denominator))
        return (double)numerator->small / (double)denominator->small;
    mpq_t ratio;
    mpq_init(ratio);
    num_get_mpz(mpq_numref(ratio), numerator);
    num_get_mpz(mpq_denref(ratio), denominator);
    bool huge = mpz_sizeinbase(mpq_numref(ratio), 2) > mpz_sizeinbase(mpq_denref(ratio), 2) + 1000;
    double value = huge ? num_sign(numerator) * 1e300 : mpq_get_d(ratio);
    mpq_clear(ratio);
    return fmax(-1e300, fmin(value, 1e300));
}

char *ratio_to_string(const Num *numerator, const Num *denominator) {
    Num top = {0}, bottom = {0};
    num_set(&top, numerator);
    num_set(&bottom, denominator);
    ratio_reduce(&top, &bottom);
    char *above = num_to_string(&top), *below = num_to_string(&bottom);
    size_t size = strlen(above) + strlen(below) + 2;
    char *text = NEW_ARRAY(char, size);
    bool whole = num_equals(&bottom, NUM(1));
    snprintf(text, size, "%s%s%s", above, whole ? "" : "/", whole ? "" : below);
    free(above);
    free(below);
    num_free(&top);
    num_free(&bottom);
    return text;
}
