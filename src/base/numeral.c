#include "base/numeral.h"

#include "base/decimal.h"

#include <math.h>

static const int64_t short_limit = 1000000000000000; // digits below this survive in a double
static const double least_normal = 1e-300;           // with room to spare

void numeral_free(Numeral *numeral) {
    num_free(&numeral->digits);
    numeral->exponent = 0;
}

void numeral_set(Numeral *result, const Numeral *a) {
    num_set(&result->digits, &a->digits);
    result->exponent = a->exponent;
}

void num_set_power_of_ten(Num *result, int exponent) {
    if (exponent <= 18) {
        int64_t power = 1;
        while (exponent-- > 0)
            power *= 10;
        num_set_int(result, power);
        return;
    }
    mpz_t power;
    mpz_init(power);
    mpz_ui_pow_ui(power, 10, (unsigned long)exponent);
    num_set_mpz(result, power);
    mpz_clear(power);
}

static bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

static bool parse_exponent(const char *at, const char *end, int64_t *exponent) {
    if (at == end)
        return true;
    if (!strchr("eEdD", *at++) || at == end)
        return false;
    bool negative = *at == '-';
    at += negative || *at == '+';
    int64_t written = 0;
    for (const char *digit = at; digit < end; digit++) {
        if (!is_digit(*digit))
            return false;
        written = MIN(10 * written + (*digit - '0'), (int64_t)1 << 40);
    }
    *exponent += negative ? -written : written;
    return at < end;
}

bool numeral_parse(Numeral *result, const char *text, int size, int limit) {
    const char *end = text + size, *at = text + (size > 0 && (*text == '-' || *text == '+'));
    char *digits = NEW_ARRAY(char, size + 2);
    int count = 0;
    int64_t exponent = 0;
    bool fraction = false, any = false;
    for (; at < end && (is_digit(*at) || (*at == '.' && !fraction)); at++) {
        exponent -= fraction;
        fraction |= *at == '.';
        any |= *at != '.';
        if (*at > '0' || (*at == '0' && count > 0))
            digits[count++] = *at;
    }
    for (; count > 0 && digits[count - 1] == '0'; exponent++)
        digits[--count] = '\0';
    bool valid = any && parse_exponent(at, end, &exponent) && count <= limit &&
                 (count == 0 || llabs(exponent) <= 2LL * limit) &&
                 num_parse(&result->digits, count ? digits : "0");
    free(digits);
    if (valid && *text == '-')
        num_negate(&result->digits, &result->digits);
    result->exponent = valid && count ? (int)exponent : 0;
    return valid;
}

void numeral_round(Num *result, const Numeral *a, int shift, bool up) {
    int exponent = a->exponent + shift;
    Num power = {0};
    num_set_power_of_ten(&power, abs(exponent));
    (exponent >= 0 ? num_multiply
     : up          ? num_ceil_divide
                   : num_floor_divide)(result, &a->digits, &power);
    num_free(&power);
}

static void trim(Numeral *numeral) {
    if (num_sign(&numeral->digits) == 0) {
        numeral->exponent = 0;
        return;
    }
    Num rest = {0};
    for (num_modulo(&rest, &numeral->digits, NUM(10)); num_sign(&rest) == 0;
         num_modulo(&rest, &numeral->digits, NUM(10))) {
        num_floor_divide(&numeral->digits, &numeral->digits, NUM(10));
        numeral->exponent++;
    }
    num_free(&rest);
}

void numeral_add_product(Numeral *result, const Numeral *a, const Numeral *b) {
    Numeral product = {.exponent = a->exponent + b->exponent};
    num_multiply(&product.digits, &a->digits, &b->digits);
    int exponent = MIN(result->exponent, product.exponent);
    numeral_round(&product.digits, &product, -exponent, false);
    numeral_round(&result->digits, result, -exponent, false);
    num_add(&result->digits, &result->digits, &product.digits);
    result->exponent = exponent;
    trim(result);
    numeral_free(&product);
}

int numeral_compare(const Numeral *a, const Numeral *b) {
    Numeral difference = {0};
    numeral_set(&difference, a);
    numeral_add_product(&difference, b, &(Numeral){{-1, NULL}, 0});
    int sign = num_sign(&difference.digits);
    numeral_free(&difference);
    return sign;
}

static double nearest_double(const Numeral *numeral) {
    char *digits = num_to_string(&numeral->digits);
    size_t size = strlen(digits) + 16;
    char *text = NEW_ARRAY(char, size);
    snprintf(text, size, "%se%d", digits, numeral->exponent);
    double value = strtod(text, NULL);
    free(digits);
    free(text);
    return value;
}

static bool is_short(const Num *digits, double value) {
    return !digits->big && llabs(digits->small) < short_limit &&
           (digits->small == 0 || fabs(value) >= least_normal);
}

// Whether the double stands for a number that is in no table.
static bool is_reserved(double key) {
    return is_short(NUM(decimal_shortest(key).digits), key);
}

// Entries are for positive numbers.
static const Numeral *entry_of(const Numerals *numerals, double key) {
    TABLE_EACH (id, &numerals->index, hash_double(0, key))
        if (numerals->entries.at[id].key == key)
            return &numerals->entries.at[id].value;
    return NULL;
}

void numerals_find(const Numerals *numerals, double key, Numeral *result) {
    const Numeral *entry = numerals->entries.size ? entry_of(numerals, fabs(key)) : NULL;
    if (entry) {
        num_multiply(&result->digits, &entry->digits, NUM(key < 0 ? -1 : 1));
        result->exponent = entry->exponent;
        return;
    }
    Decimal decimal = decimal_shortest(key);
    num_set_int(&result->digits, decimal.digits);
    result->exponent = decimal.exponent;
}

// Steps grow with the collisions so far, so that many numbers near one double find room quickly.
static double find_key(Numerals *numerals, const Numeral *size, double key) {
    Numeral holder = {0};
    numerals_find(numerals, key, &holder);
    double direction = numeral_compare(size, &holder) < 0 && key > least_normal ? -1 : 1;
    numeral_free(&holder);
    for (;;) {
        const Numeral *entry = entry_of(numerals, key);
        if (entry ? numeral_compare(entry, size) == 0 : !is_reserved(key))
            return key;
        numerals->collisions += entry != NULL;
        key += direction * (1 + numerals->collisions) * (nextafter(key, INFINITY) - key);
    }
}

double numerals_enter(Numerals *numerals, const Numeral *value) {
    double key = nearest_double(value);
    if (isinf(key) || is_short(&value->digits, key))
        return key;
    Numeral size = {.exponent = value->exponent};
    num_multiply(&size.digits, &value->digits, NUM(num_sign(&value->digits)));
    key = find_key(numerals, &size, fabs(key));
    if (entry_of(numerals, key)) {
        numeral_free(&size);
    } else {
        table_insert(&numerals->index, hash_double(0, key), numerals->entries.size);
        VEC_PUSH(numerals->entries, (NumeralEntry){key, size});
    }
    return num_sign(&value->digits) * key;
}

void numerals_free(Numerals *numerals) {
    VEC_EACH (entry, numerals->entries)
        numeral_free(&entry->value);
    VEC_FREE(numerals->entries);
    table_free(&numerals->index);
    numerals->collisions = 0;
}
