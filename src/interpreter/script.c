#include "interpreter/script.h"

#include "interpreter/check.h"
#include "interpreter/queries.h"
#include "interpreter/report.h"
#include "interpreter/settings.h"
#include "interpreter/stack.h"
#include "interpreter/unsat_core.h"

#include <time.h>

// After the time limit or an interrupt, commands get this much more work: enough to ask for the
// best model. It is processor time, so that a dialogue's pauses do not count.
static const double GRACE_SECONDS = 0.25;

typedef struct {
    const char *name;
    bool (*run)(Script *script);
    bool (*declare)(Parser *parser); // if `run` is NULL
    bool constrains;                 // without it, sat might be wrong
    const char *lacking;             // if it is not supported
} Command;

static bool command_exit(Script *script) {
    script->ended = parse_next_close(&script->parser);
    return script->ended;
}

// The most frequent come first.
static const Command COMMANDS[] = {
    {"assert", .run = command_assert, .constrains = true},
    {"declare-fun", .declare = parse_declare_fun},
    {"declare-const", .declare = parse_declare_const},
    {"define-fun", .declare = parse_define_fun},
    {"assert-soft", .run = command_assert_soft, .constrains = true},
    {"push", .run = command_push},
    {"pop", .run = command_pop},
    {"check-sat", .run = command_check_sat},
    {"check-sat-assuming", .run = command_check_sat_assuming},
    {"get-value", .run = command_get_value},
    {"get-model", .run = command_get_model},
    {"declare-sort", .declare = parse_declare_sort},
    {"define-sort", .declare = parse_define_sort},
    {"define-const", .declare = parse_define_const},
    {"minimize", .run = command_minimize, .constrains = true},
    {"maximize", .run = command_maximize, .constrains = true},
    {"set-info", .run = command_set_info},
    {"set-logic", .run = command_set_logic},
    {"set-option", .run = command_set_option},
    {"get-option", .run = command_get_option},
    {"get-info", .run = command_get_info},
    {"get-objectives", .run = command_get_objectives},
    {"get-assignment", .run = command_get_assignment},
    {"get-assertions", .run = command_get_assertions},
    {"get-unsat-core", .run = command_get_unsat_core},
    {"get-unsat-assumptions", .run = command_get_unsat_assumptions},
    {"get-proof", .run = command_unsupported},
    {"eval", .run = command_eval},
    {"echo", .run = command_echo},
    {"reset", .run = command_reset},
    {"reset-assertions", .run = command_reset_assertions},
    {"exit", .run = command_exit},
    {"declare-datatype", .declare = parse_declare_datatype},
    {"declare-datatypes", .declare = parse_declare_datatypes},
    {"model-add", .declare = parse_model_note},
    {"model-del", .declare = parse_model_note},
    {"pb2bv-model-converter", .declare = parse_model_note},
    {"define-fun-rec", .lacking = "recursive definitions", .constrains = true},
    {"define-funs-rec", .lacking = "recursive definitions", .constrains = true},
};

// With arguments, it may be a misspelt assertion.
static bool reject_unknown(Script *script) {
    Lexer *lexer = &script->parser.lexer;
    bool symbol = lexer->token == TOKEN_SYMBOL;
    bool question = symbol && strncmp(lexer->text.at, "get-", 4) == 0;
    if (symbol)
        parser_fail(&script->parser, "unknown command '%.80s'", lexer->text.at);
    else
        parser_unexpected(&script->parser, "the name of a command");
    if (lexer->depth > 0 && !question && (!symbol || lexer_next(lexer) != TOKEN_CLOSE))
        script->incomplete = true;
    return false;
}

static bool dispatch(Script *script) {
    Parser *parser = &script->parser;
    bool symbol = lexer_next(&parser->lexer) == TOKEN_SYMBOL;
    for (const Command *command = COMMANDS; symbol && command < COMMANDS + COUNT_OF(COMMANDS);
         command++) {
        if (strcmp(command->name, parser->lexer.text.at) != 0)
            continue;
        bool done = command->run       ? command->run(script)
                    : command->declare ? command->declare(parser)
                                       : parser_fail(parser, "%s are not supported: '%s'",
                                                     command->lacking, command->name);
        script->incomplete |= !done && command->constrains;
        return done;
    }
    return reject_unknown(script);
}

static bool is_cut_short(const Script *script) {
    return script->parser.exprs.watch.stopped;
}

static void send_error(Script *script) {
    Error *error = &script->parser.error;
    // Input that could not be read to its end is not the script's fault.
    if (script->failure->kind == ERROR_NONE && !is_cut_short(script)) {
        if (!script->untimely && script->result->rejection.kind == ERROR_NONE)
            script->result->rejection = *error;
        VEC_CLEAR(script->response);
        text_add(&script->response, "(error ");
        text_add_string(&script->response, error->message);
        text_add(&script->response, ")");
        script_send(script);
    }
    error->kind = ERROR_NONE;
    script->untimely = false;
}

static void run_command(Script *script) {
    Parser *parser = &script->parser;
    SignatureMark before = signature_mark(&parser->signature);
    if (!dispatch(script)) {
        signature_restore(&parser->signature, before); // the labels that it made
        send_error(script);
        lexer_skip_to(&parser->lexer, 0);
        return;
    }
    if (script->response.size == 0 && script->settings.print_success)
        text_add(&script->response, "success");
    if (script->response.size > 0)
        script_send(script);
}

static void run_commands(Script *script) {
    Lexer *lexer = &script->parser.lexer;
    bool empty = true, astray = false;
    while (!script->ended && script->failure->kind == ERROR_NONE && !is_cut_short(script) &&
           lexer_next(lexer) != TOKEN_END) {
        bool command = lexer->token == TOKEN_OPEN;
        if (command) {
            run_command(script);
        } else if (!astray) { // one message for a whole run of stray tokens
            parser_unexpected(&script->parser, "a command");
            send_error(script);
        }
        // A stray string or quoted symbol may have swallowed commands.
        script->incomplete |= lexer->token == TOKEN_STRING || lexer->token == TOKEN_QUOTED;
        astray = !command;
        empty = false;
    }
    if (empty) {
        parser_fail(&script->parser, "the script has no commands");
        send_error(script);
    }
}

static bool must_stop_reading(void *context) {
    Script *script = context;
    if (!script_stop_reason(script, script->deadline))
        return false;
    struct timespec used;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
    double now = (double)used.tv_sec + 1e-9 * (double)used.tv_nsec;
    if (script->grace_end == 0)
        script->grace_end = now + GRACE_SECONDS;
    return now > script->grace_end;
}

static ptrdiff_t read_input(void *context, char *buffer, size_t capacity) {
    Script *script = context;
    if (is_cut_short(script))
        return 0;
    ptrdiff_t size = input_read(script->input, buffer, capacity, script->failure);
    return size > 0 && watch_spend(&script->parser.exprs.watch, size) ? 0 : size;
}

// One `unknown` stands for the checks that were never reached, unless the last has said it.
static void report_cut(Script *script) {
    ScriptResult *result = script->result;
    const char *reason = script_stop_reason(script, script->deadline);
    Finding finding = {.status = STATUS_UNKNOWN, .bound = -INFINITY};
    bool interrupted = !reason || strcmp(reason, "interrupted") == 0;
    snprintf(finding.reason, sizeof finding.reason, "%s while reading",
             interrupted ? "interrupted" : "time limit");
    const SolveHooks *hooks = script->setup->hooks;
    if (hooks && hooks->warning) {
        Error note = {0};
        error_at(&note, script->parser.file, script->parser.lexer.line,
                 "%s; the rest of the script was not run", finding.reason);
        hooks->warning(hooks->context, note.message);
    }
    if (result->checks > 0 && result->outcome.reason[0])
        return;
    report_finding(script, &finding, false);
    result->checks++;
    VEC_CLEAR(script->response);
    text_add(&script->response, "unknown");
    script_send(script);
}

bool script_run(Input *input, const ScriptSetup *setup, ScriptResult *result, Error *error) {
    *result = (ScriptResult){.outcome = {.bound = -INFINITY, .workers = 1}};
    Script script = {.setup = setup,
                     .result = result,
                     .failure = error,
                     .input = input,
                     .deadline = clock_seconds() + setup->options->time_limit,
                     .settings = settings_default(setup->options)};
    parser_init(&script.parser, input_name(input), read_input, &script);
    script.parser.exprs.watch = (Watch){.stop = must_stop_reading, .context = &script};
    stack_open(&script);
    run_commands(&script);
    if (is_cut_short(&script))
        report_cut(&script);
    stack_free(&script);
    settings_free(&script.settings);
    parser_free(&script.parser);
    VEC_FREE(script.response);
    return error->kind == ERROR_NONE;
}

void script_result_free(ScriptResult *result) {
    outcome_free(&result->outcome);
    model_free(&result->model);
    *result = (ScriptResult){0};
}
