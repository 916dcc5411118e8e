// Any bytes, as MPS, LP, OPB and COP, and as a format found from the content. What is read must
// survive being written and read again, and its exact copy must be whole.
#include "formats/formats.h"
#include "model/exact_copy.h"
#include "model/narrowing.h"

static bool read_bytes(const void *bytes, size_t size, Format format, Model *model) {
    Error error = {0};
    Input *input = input_from_memory("fuzz", bytes, size);
    input_set_limit(input, 1 << 18);
    if (format == FORMAT_UNKNOWN)
        format = input_format(input, &error);
    bool read = model_read(input, format, model, &error);
    input_close(input);
    if (read != (error.kind == ERROR_NONE))
        abort();
    return read;
}

static void write_and_read(const Model *model, Format format) {
    char *text;
    size_t size;
    Error error = {0};
    FILE *file = open_memstream(&text, &size);
    bool written = model_write(file, format, model, NULL, &error);
    fclose(file);
    Model back = {0};
    if (written && size < 1 << 18 &&
        (!read_bytes(text, size, format, &back) || back.variables.size != model->variables.size ||
         back.rows.size < model->rows.size || back.sos.size != model->sos.size ||
         back.offset != model->offset))
        abort();
    model_free(&back);
    free(text);
}

static bool is_narrow(double value) {
    return value == floor(value) && fabs(value) <= NARROW_MAX;
}

static void read_exactly(const void *bytes, size_t size, Format format) {
    Model model = {0};
    Numerals numerals = {0};
    Input *input = input_from_memory("fuzz", bytes, size);
    input_set_limit(input, 1 << 18);
    if (model_read_exactly(input, format, &model, &numerals, &(Error){0})) {
        Model copy = exact_copy_create(&model, &numerals);
        model_narrow_rows(&copy);
        VEC_EACH (term, copy.terms)
            if (!is_narrow(term->coef))
                abort();
        VEC_EACH (variable, copy.variables)
            if (!is_narrow(variable->cost))
                abort();
        model_free(&copy);
    }
    input_close(input);
    model_free(&model);
    numerals_free(&numerals);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    for (Format format = FORMAT_UNKNOWN; format <= FORMAT_COP; format++) {
        Model model = {0};
        if (read_bytes(data, size, format, &model) && format != FORMAT_UNKNOWN) {
            write_and_read(&model, FORMAT_MPS);
            write_and_read(&model, FORMAT_LP);
            write_and_read(&model, FORMAT_COP);
        }
        model_free(&model);
    }
    read_exactly(data, size, FORMAT_MPS);
    read_exactly(data, size, FORMAT_LP);
    return 0;
}
