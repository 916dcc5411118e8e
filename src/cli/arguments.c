#include "cli/arguments.h"

#include <string.h>

static bool is_flag(const char *name) {
    coppice_option option;
    return coppice_option_named(name, &option) && option.kind == COPPICE_OPTION_FLAG;
}

static void read_option(Words *words, const char *word, Argument *argument) {
    const char *name = word + (word[1] == '-' ? 2 : 1);
    int size = (int)strcspn(name, "=");
    snprintf(argument->name, sizeof argument->name, "%.*s", size ? size : 1, name);
    if (name[size] == '=') {
        argument->value = name + size + 1;
    } else if (is_flag(name)) {
        argument->value = "true";
    } else if (strncmp(name, "no-", 3) == 0 && is_flag(name + 3)) {
        snprintf(argument->name, sizeof argument->name, "%s", name + 3);
        argument->value = "false";
    } else if (words->next < words->count && strncmp(words->words[words->next], "--", 2) != 0) {
        argument->value = words->words[words->next++];
    }
}

bool next_argument(Words *words, Argument *argument) {
    *argument = (Argument){0};
    while (words->next < words->count) {
        const char *word = words->words[words->next++];
        if (words->only_operands || word[0] != '-' || !word[1]) {
            argument->value = word;
            return true;
        }
        if (strcmp(word, "--") != 0) {
            read_option(words, word, argument);
            return true;
        }
        words->only_operands = true;
    }
    return false;
}

Spelling flag_spelling(const char *name) {
    Spelling spelling;
    snprintf(spelling.text, sizeof spelling.text, "%s", name);
    for (char *at = spelling.text; (at = strchr(at, '_'));)
        *at = '-';
    return spelling;
}

// Levenshtein's distance, by rows.
static int edit_distance(const Spelling *a, const Spelling *b) {
    int row[sizeof b->text], size = (int)strlen(b->text);
    for (int j = 0; j <= size; j++)
        row[j] = j;
    for (const char *letter = a->text; *letter; letter++) {
        int diagonal = row[0]++;
        for (int j = 1; j <= size; j++) {
            int replace = diagonal + (*letter != b->text[j - 1]);
            int skip = 1 + (row[j] < row[j - 1] ? row[j] : row[j - 1]);
            diagonal = row[j];
            row[j] = replace < skip ? replace : skip;
        }
    }
    return row[size];
}

int unknown_option(const char *verb, const char *name) {
    Spelling typed = flag_spelling(name), nearest = {""};
    int least = strlen(name) > 4 ? 3 : 2;
    coppice_option option;
    bool has_options = strcmp(verb, "solve") == 0 || strcmp(verb, "explain") == 0;
    for (int i = 0; has_options && coppice_option_at(i, &option); i++) {
        Spelling known = flag_spelling(option.name);
        int distance = edit_distance(&typed, &known);
        if (distance < least) {
            least = distance;
            nearest = known;
        }
    }
    if (nearest.text[0] && least > 0)
        return usage_error("%s has no option --%s; did you mean --%s?", verb, name, nearest.text);
    return usage_error("%s has no option --%s", verb, name);
}
