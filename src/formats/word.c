#include "formats/word.h"

#include "base/memory.h"

#include <locale.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>

Word word_trim(Word word) {
    while (word.size > 0 && is_blank(word.at[word.size - 1]))
        word.size--;
    while (word.size > 0 && is_blank(*word.at))
        word = (Word){word.at + 1, word.size - 1};
    return word;
}

static int lower_case(char c) {
    return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c;
}

bool word_is(Word word, const char *choices) {
    for (const char *at = choices;; at++) {
        int same = 0;
        for (; same < word.size && *at && *at != '|' && lower_case(word.at[same]) == *at; at++)
            same++;
        if (same == word.size && (*at == '\0' || *at == '|'))
            return true;
        at = strchr(at, '|');
        if (!at)
            return false;
    }
}

// The C library's conversion, in the C locale whatever a host program has chosen.
static double convert_slowly(Word number) {
    char *text = NEW_ARRAY(char, number.size + 1);
    memcpy(text, number.at, (size_t)number.size);
    char *fortran = strpbrk(text, "dD");
    if (fortran)
        *fortran = 'e';
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!plain)
        memory_exhausted();
    double value = strtod_l(text, NULL, plain);
    freelocale(plain);
    free(text);
    return value;
}

// Adds the exponent after the letter at `at` to `power`. Returns its end, or `at` if there is none.
static const char *scan_exponent(const char *at, int64_t *power) {
    const char *digit = at + 1 + (at[1] == '+' || at[1] == '-');
    if (!is_digit(*digit))
        return at;
    int64_t exponent = 0;
    for (; is_digit(*digit); digit++)
        exponent = MIN(10 * exponent + (*digit - '0'), (int64_t)1 << 40);
    *power += at[1] == '-' ? -exponent : exponent;
    return digit;
}

static const char *scan(const char *text, bool fortran, double *value) {
    static const double powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                    1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                    1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    if (!is_digit(text[*text == '.']))
        return text;
    const char *at = text;
    uint64_t digits = 0;
    int64_t power = 0;
    bool fits = true;
    for (bool fraction = false; is_digit(*at) || (*at == '.' && !fraction); at++) {
        if (*at == '.') {
            fraction = true;
            continue;
        }
        digits = 10 * digits + (uint64_t)(*at - '0');
        fits &= digits <= 1ULL << 53;
        power -= fraction;
    }
    if (lower_case(*at) == 'e' || (fortran && lower_case(*at) == 'd'))
        at = scan_exponent(at, &power);
    // Both operands are exact, so the one operation rounds correctly.
    if (fits && power > -COUNT_OF(powers) && power < COUNT_OF(powers))
        *value = power < 0 ? (double)digits / powers[-power] : (double)digits * powers[power];
    else
        *value = convert_slowly(word_between(text, at));
    return at;
}

const char *real_scan(const char *text, double *value) {
    return scan(text, false, value);
}

bool word_to_real(Word word, double *value) {
    if (word.size == 0)
        return false;
    const char *start = word.at + (*word.at == '+' || *word.at == '-'), *end = word.at + word.size;
    if (start == end || scan(start, true, value) != end) {
        if (!word_is(word_between(start, end), "inf|infinity"))
            return false;
        *value = INFINITY;
    }
    if (*word.at == '-')
        *value = -*value;
    return true;
}

// Turns the locale's decimal point, which may take several bytes, into a full stop.
static void restore_point(char *text) {
    char *point = text + strspn(text, "0123456789+-e");
    if (*point == '\0' || *point == '.')
        return;
    const char *rest = point + strcspn(point, "0123456789");
    *point = '.';
    memmove(point + 1, rest, strlen(rest) + 1);
}

RealText real_text(double value) {
    RealText result;
    if (value == nearbyint(value) && fabs(value) < 1e18) {
        snprintf(result.text, sizeof result.text, "%lld", (long long)value);
        return result;
    }
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(result.text, sizeof result.text, "%.*g", digits, value);
        restore_point(result.text);
        double back;
        if (word_to_real(word_of(result.text), &back) && back == value)
            break;
    }
    return result;
}
