// The public face of the options table.
#include "library/handle.h"

enum { CONFIGURATION_LIMIT = 1 << 20 };

static bool set_option(Call *call, const char *name, const char *value) {
    if (!name || !value)
        return REFUSE(call, "an option needs a name and a value");
    return options_set(&call->solver->options, name, value, &call->error);
}

coppice_code coppice_set_option(coppice_solver *solver, const char *name, const char *value) {
    RETURN_CALL(solver, CHANGES, set_option(call, name, value));
}

static bool get_option(Call *call, const char *name, const char **value) {
    const Option *option = name ? option_find(name) : NULL;
    if (!option)
        return REFUSE(call, "unknown option '%s'", name ? name : "");
    *value = handle_return_text(call->solver, options_get(&call->solver->options, option));
    return true;
}

coppice_code coppice_get_option(coppice_solver *solver, const char *name, const char **value) {
    RETURN_CALL(solver, READS, get_option(call, name, value));
}

static bool read_text(Input *input, CharVec *text, Error *error) {
    char block[4096];
    ptrdiff_t size;
    while ((size = input_read(input, block, sizeof block, error)) > 0) {
        if (memchr(block, '\0', (size_t)size))
            return error_set(error, ERROR_INPUT, "%s: not a text file", input_name(input));
        VEC_APPEND(*text, block, size);
    }
    VEC_PUSH(*text, '\0');
    return size == 0;
}

static bool read_options(Call *call, const char *path) {
    if (!path)
        return REFUSE(call, "expected a path, not NULL");
    Input *input = input_open(path, &call->error);
    if (!input)
        return false;
    input_set_limit(input, CONFIGURATION_LIMIT);
    CharVec text = {0};
    Options changed = options_copy(&call->solver->options);
    bool read = read_text(input, &text, &call->error) &&
                options_parse(&changed, text.at, input_name(input), &call->error);
    if (read)
        SWAP(changed, call->solver->options);
    options_free(&changed);
    VEC_FREE(text);
    input_close(input);
    return read;
}

coppice_code coppice_read_options(coppice_solver *solver, const char *path) {
    RETURN_CALL(solver, CHANGES, read_options(call, path));
}

static bool describe(const Option *line, coppice_option *option) {
    static const coppice_option_kind kinds[] = {
        [OPTION_FLAG] = COPPICE_OPTION_FLAG, [OPTION_INTEGER] = COPPICE_OPTION_INTEGER,
        [OPTION_REAL] = COPPICE_OPTION_REAL, [OPTION_CHOICE] = COPPICE_OPTION_CHOICE,
        [OPTION_PATH] = COPPICE_OPTION_PATH,
    };
    if (!line)
        return false;
    const Option *group = line;
    while (group->kind != OPTION_GROUP)
        group--;
    *option =
        (coppice_option){line->name, group->help, line->help, kinds[line->kind], line->choices};
    return true;
}

bool coppice_option_at(int index, coppice_option *option) {
    const Option *line;
    for (int i = 0; (line = option_at(i)); i++)
        if (line->kind != OPTION_GROUP && index-- == 0)
            break;
    return describe(line, option);
}

bool coppice_option_named(const char *name, coppice_option *option) {
    return name && describe(option_find(name), option);
}
