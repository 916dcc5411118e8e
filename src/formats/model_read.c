#include "formats/cop.h"
#include "formats/formats.h"

bool model_read_exactly(Input *input, Format format, Model *model, Numerals *numerals,
                        Error *error) {
    static bool (*const readers[FORMAT_COP + 1])(Reader *) = {[FORMAT_MPS] = read_mps,
                                                              [FORMAT_LP] = read_lp,
                                                              [FORMAT_OPB] = read_opb,
                                                              [FORMAT_WCNF] = read_wcnf,
                                                              [FORMAT_COP] = read_cop};
    if (!readers[format])
        return error_set(error, ERROR_INPUT, "%s: expected MPS, LP or OPB, but the format is %s",
                         input_name(input), format_name(format));
    Reader reader = {
        .lines = {.input = input, .error = error}, .model = model, .numerals = numerals};
    bool read = readers[format](&reader) && reader_complete_model(&reader);
    reader_free(&reader);
    if (!read)
        model_free(model);
    return read;
}

bool model_read(Input *input, Format format, Model *model, Error *error) {
    return model_read_exactly(input, format, model, NULL, error);
}

bool model_read_path(const char *path, Model *model, Error *error) {
    Input *input = input_open(path, error);
    bool read = input && model_read(input, input_format(input, error), model, error);
    input_close(input);
    return read;
}
