#include "interpreter/settings.h"

#include <errno.h>

// Z3's way of saying that there is no timeout.
#define NO_TIMEOUT 4294967295

typedef enum { A_FLAG, A_NUMERAL, A_TIMEOUT, A_CHANNEL, A_PRIORITY } SettingKind;

typedef struct {
    const char *name;
    SettingKind kind;
    size_t offset;
} Setting;

#define SETTING(name, kind, field)                                                                 \
    { name, kind, offsetof(Settings, field) }

static const Setting SETTINGS[] = {
    SETTING(":print-success", A_FLAG, print_success),
    SETTING(":global-declarations", A_FLAG, global_declarations),
    SETTING(":global-decls", A_FLAG, global_declarations),
    SETTING(":produce-assertions", A_FLAG, keep_assertions),
    SETTING(":interactive-mode", A_FLAG, keep_assertions),
    SETTING(":produce-models", A_FLAG, produce_models),
    SETTING(":produce-assignments", A_FLAG, produce_assignments),
    SETTING(":produce-unsat-cores", A_FLAG, produce_cores),
    SETTING(":produce-unsat-assumptions", A_FLAG, produce_assumptions),
    SETTING(":timeout", A_TIMEOUT, timeout),
    SETTING(":opt.timeout", A_TIMEOUT, opt_timeout),
    SETTING(":random-seed", A_NUMERAL, seed),
    SETTING(":verbosity", A_NUMERAL, verbosity),
    SETTING(":regular-output-channel", A_CHANNEL, regular_channel),
    SETTING(":diagnostic-output-channel", A_CHANNEL, diagnostic_channel),
    SETTING(":opt.priority", A_PRIORITY, priority),
};

static const char *const PRIORITIES[] = {"lex", "box", "pareto"};

Settings settings_default(const Options *options) {
    return (Settings){.produce_models = true, .seed = options->seed};
}

static void close_channel(Settings *settings) {
    if (settings->regular_file && settings->regular_file != stderr)
        fclose(settings->regular_file);
    settings->regular_file = NULL;
}

void settings_free(Settings *settings) {
    close_channel(settings);
    free(settings->regular_channel);
    free(settings->diagnostic_channel);
}

static bool is_nowhere(const char *channel) {
    return channel && strcmp(channel, "/dev/null") == 0;
}

void script_send(Script *script) {
    const ScriptSetup *setup = script->setup;
    CharVec *response = &script->response;
    text_add(response, "\n");
    size_t size = (size_t)response->size;
    VEC_CLEAR(*response);
    FILE *file = script->settings.regular_file;
    if (script->failure->kind != ERROR_NONE || is_nowhere(script->settings.regular_channel))
        return;
    if (!file && setup->reply) {
        setup->reply(setup->context, response->at, size);
        return;
    }
    file = file ? file : setup->output;
    if (fwrite(response->at, 1, size, file) != size || fflush(file) != 0)
        error_set(script->failure, ERROR_SYSTEM, "cannot write a response: %s", strerror(errno));
}

// The script has no diagnostics to write, so that channel is never opened.
static bool open_channel(Script *script, const char *name, bool regular) {
    bool confined = script->setup->confined, errors = strcmp(name, "stderr") == 0;
    bool is_file = !errors && strcmp(name, "stdout") != 0 && !is_nowhere(name);
    if (is_file && confined)
        return parser_fail(&script->parser, "this script may not write to files");
    if (!regular)
        return true;
    FILE *file = is_file ? fopen(name, "ae") : errors && !confined ? stderr : NULL;
    if (is_file && !file)
        return parser_fail(&script->parser, "cannot open '%s': %s", name, strerror(errno));
    close_channel(&script->settings);
    script->settings.regular_file = file;
    return true;
}

static bool set_channel(Script *script, char **channel) {
    Parser *parser = &script->parser;
    if (parser->lexer.token != TOKEN_STRING)
        return parser_unexpected(parser, "a string");
    char *name = memory_string(parser->lexer.text.at);
    bool opened = parse_next_close(parser) &&
                  open_channel(script, name, channel == &script->settings.regular_channel);
    if (opened)
        SWAP(*channel, name);
    free(name);
    return opened;
}

static bool is_word(const Lexer *lexer, const char *word) {
    return lexer->token == TOKEN_SYMBOL && strcmp(lexer->text.at, word) == 0;
}

static bool set_flag(Parser *parser, bool *field) {
    bool value = is_word(&parser->lexer, "true");
    if (!value && !is_word(&parser->lexer, "false"))
        return parser_unexpected(parser, "true or false");
    if (!parse_next_close(parser))
        return false;
    *field = value;
    return true;
}

static bool set_priority(Script *script) {
    Parser *parser = &script->parser;
    int priority = 0;
    while (priority < COUNT_OF(PRIORITIES) && !is_word(&parser->lexer, PRIORITIES[priority]))
        priority++;
    if (priority == COUNT_OF(PRIORITIES))
        return parser_unexpected(parser, "lex, box or pareto");
    if (!parse_next_close(parser))
        return false;
    if (script->settings.priority != (Priority)priority)
        front_clear(&script->front);
    script->settings.priority = (Priority)priority;
    return true;
}

static bool set_numeral(Script *script, int64_t *field, SettingKind kind) {
    int64_t value;
    if (!parse_count(&script->parser, INT64_MAX, &value) || !parse_next_close(&script->parser))
        return false;
    *field = kind == A_TIMEOUT && value == NO_TIMEOUT ? 0 : value;
    return true;
}

// Reads a keyword. `setting` becomes NULL if there is none of that name.
static bool parse_setting(Parser *parser, const Setting **setting) {
    *setting = NULL;
    if (lexer_next(&parser->lexer) != TOKEN_KEYWORD)
        return parser_unexpected(parser, "a keyword");
    for (int i = 0; i < COUNT_OF(SETTINGS); i++)
        if (strcmp(SETTINGS[i].name, parser->lexer.text.at) == 0)
            *setting = &SETTINGS[i];
    return true;
}

bool command_set_option(Script *script) {
    Parser *parser = &script->parser;
    const Setting *setting;
    if (!parse_setting(parser, &setting))
        return false;
    bool proofs = strcmp(parser->lexer.text.at, ":produce-proofs") == 0;
    lexer_next(&parser->lexer);
    if (proofs && is_word(&parser->lexer, "false"))
        return parse_next_close(parser);
    if (!setting)
        return command_unsupported(script);
    void *field = (char *)&script->settings + setting->offset;
    switch (setting->kind) {
    case A_FLAG:
        return set_flag(parser, field);
    case A_PRIORITY:
        return set_priority(script);
    case A_NUMERAL:
    case A_TIMEOUT:
        return set_numeral(script, field, setting->kind);
    default:
        return set_channel(script, field);
    }
}

static void add_setting(CharVec *out, const Settings *settings, const Setting *setting) {
    const void *field = (const char *)settings + setting->offset;
    if (setting->kind == A_FLAG) {
        text_add(out, *(const bool *)field ? "true" : "false");
    } else if (setting->kind == A_PRIORITY) {
        text_add(out, PRIORITIES[settings->priority]);
    } else if (setting->kind == A_NUMERAL || setting->kind == A_TIMEOUT) {
        int64_t value = *(const int64_t *)field;
        text_format(out, "%ld", setting->kind == A_TIMEOUT && value == 0 ? NO_TIMEOUT : value);
    } else {
        const char *name = *(char *const *)field;
        text_add_string(out, name                                  ? name
                             : field == &settings->regular_channel ? "stdout"
                                                                   : "stderr");
    }
}

bool command_get_option(Script *script) {
    const Setting *setting;
    if (!parse_setting(&script->parser, &setting) || !parse_next_close(&script->parser))
        return false;
    if (setting)
        add_setting(&script->response, &script->settings, setting);
    else
        text_add(&script->response, "unsupported");
    return true;
}

bool command_set_info(Script *script) {
    Parser *parser = &script->parser;
    if (lexer_next(&parser->lexer) != TOKEN_KEYWORD)
        return parser_unexpected(parser, "a keyword");
    return parse_past_attribute(parser) &&
           (parser->lexer.token == TOKEN_CLOSE || parser_unexpected(parser, "')'"));
}

static bool skip_prefix(const char **text, const char *prefix) {
    bool found = strncmp(*text, prefix, strlen(prefix)) == 0;
    *text += found ? strlen(prefix) : 0;
    return found;
}

// What a logic is about that is not supported at all: NULL if nothing, "" if it is no logic.
// Quantifiers and non-linear terms are refused where they occur.
static const char *lacking_theory(const char *logic) {
    static const char *const PARTS[][2] = {
        {"ALL", NULL},         {"AX", NULL},
        {"A", NULL},           {"UF", NULL},
        {"IDL", NULL},         {"LIA", NULL},
        {"NIA", NULL},         {"LIRA", NULL},
        {"NIRA", NULL},        {"LRA", NULL},
        {"NRA", NULL},         {"RDL", NULL},
        {"BV", "bit-vectors"}, {"FP", "floating-point numbers"},
        {"DT", NULL},          {"FD", NULL},
        {"BOOL", NULL},        {"*", NULL},
        {"t", NULL}, // how pySMT marks constant arrays and declared sorts
        {"S", "strings"},
    };
    skip_prefix(&logic, "QF_");
    do {
        int part = 0;
        while (part < COUNT_OF(PARTS) && !skip_prefix(&logic, PARTS[part][0]))
            part++;
        if (part == COUNT_OF(PARTS))
            return "";
        if (PARTS[part][1])
            return PARTS[part][1];
    } while (*logic);
    return NULL;
}

bool command_set_logic(Script *script) {
    Parser *parser = &script->parser;
    int name = parse_next_symbol(parser);
    if (name == NO_SYMBOL || !parse_next_close(parser))
        return false;
    const char *logic = name_text(&parser->signature, name), *lacking = lacking_theory(logic);
    if (lacking && *lacking)
        return parser_fail(parser, "%s are not supported: logic %.80s", lacking, logic);
    if (lacking)
        return parser_fail(parser, "unknown logic '%.80s'", logic);
    if (script->settings.logic_set)
        return script_refuse(script, "the logic is already set");
    script->settings.logic_set = true;
    parser->real_numerals = strstr(logic, "LRA") || strstr(logic, "NRA") || strstr(logic, "RDL");
    return true;
}
