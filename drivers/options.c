#include "drivers/options.h"

#include "base/block.h"
#include "base/error.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const Option shared_options[] = {
    {"scheme", "NAME", "corrected (the default) or chen, the published method"},
    {"lattice", "NAME", "d2q9, d2q21 (chen only, and its default), or d3q19 in 3D"},
    {"variant", "NAME", "a kernel from `curvlb list`"},
    {"precision", "NAME", "f64 (the default) or f32 (corrected only)"},
    {"isa", "NAME", "baseline, avx2 or avx512; the best this CPU has by default"},
    {"threads", "N", "OpenMP threads; by default as many as help"},
    {"tile", "N", "columns per tile of the tiled layout"},
    {"depth", "N", "steps per pass of the blocked sweep"},
    {"damping", "NAME", "on, off or auto (the default): steadies skewed meshes and low viscosity"},
    {"unchecked", NULL, "run even outside the range measured as stable"},
    {"json", NULL, "print one JSON object a line"},
    {"help", NULL, "print this help"},
};
enum { MOST_OPTIONS = 64, FIRST_CODE = 256 };

const char *option_value(const Arguments *arguments, const char *name)
{
    for (int k = arguments->given_count - 1; k >= 0; k--)
        if (strcmp(arguments->given[k].name, name) == 0)
            return arguments->given[k].value ? arguments->given[k].value : "";
    return NULL;
}

clb_status option_values(const Arguments *arguments, const char *name, const char ***values,
                         int *count, clb_error *error)
{
    *count = 0;
    *values = calloc((size_t)arguments->given_count + 1, sizeof **values);
    if (!*values)
        return FAIL(error, CLB_NO_MEMORY, "no memory for the options.");
    for (int k = 0; k < arguments->given_count; k++)
        if (strcmp(arguments->given[k].name, name) == 0)
            (*values)[(*count)++] = arguments->given[k].value;
    return CLB_OK;
}

clb_status option_number(const Arguments *arguments, const char *name, double low, double high,
                         double *number, clb_error *error)
{
    const char *text = option_value(arguments, name);
    if (!text)
        return CLB_OK;
    char *end = NULL;
    const double value = strtod(text, &end);
    if (end == text || *end || !(value >= low && value <= high))
        return FAIL(error, CLB_BAD_INPUT, "--%s '%s': give a number from %g to %g.", name, text,
                    low, high);
    *number = value;
    return CLB_OK;
}

clb_status option_integers(const Arguments *arguments, const char *name, int low, int high,
                           int *integers, int capacity, int *count, clb_error *error)
{
    const char *text = option_value(arguments, name);
    if (!text)
        return CLB_OK;
    *count = 0;
    for (const char *next = text; *count < capacity;) {
        char *end = NULL;
        const long value = strtol(next, &end, 10);
        if (end == next || (*end && *end != ',') || value < low || value > high)
            break;
        integers[(*count)++] = (int)value;
        if (!*end)
            return CLB_OK;
        next = end + 1;
    }
    if (capacity == 1)
        return FAIL(error, CLB_BAD_INPUT, "--%s '%s': give a whole number from %d to %d.", name,
                    text, low, high);
    return FAIL(error, CLB_BAD_INPUT,
                "--%s '%s': give up to %d whole numbers from %d to %d, separated by commas.", name,
                text, capacity, low, high);
}

clb_status option_integer(const Arguments *arguments, const char *name, int low, int high,
                          int *integer, clb_error *error)
{
    int count = 0;
    return option_integers(arguments, name, low, high, integer, 1, &count, error);
}

clb_status apply_kernel_options(const Arguments *arguments, clb_setup *setup, clb_error *error)
{
    static const char *const named[] = {"scheme",    "lattice", "variant",
                                        "precision", "isa",     "damping"};
    for (int k = 0; k < COUNT(named); k++) {
        const char *value = option_value(arguments, named[k]);
        if (value && clb_setup_choose(setup, named[k], value, error) != CLB_OK)
            return FAIL(error, CLB_BAD_INPUT, "--%s: %s", named[k], error->message);
    }
    clb_settings given = clb_setup_settings(setup);
    TRY(option_integer(arguments, "threads", 1, CLB_MOST_THREADS, &given.threads, error));
    TRY(option_integer(arguments, "tile", CLB_LEAST_TILE, MOST_CELLS_PER_AXIS, &given.tile, error));
    TRY(option_integer(arguments, "depth", 1, CLB_MOST_DEPTH, &given.depth, error));
    clb_setup_threads(setup, given.threads);
    clb_setup_blocking(setup, given.tile, given.depth);
    clb_setup_unchecked(setup, given.unchecked || option_value(arguments, "unchecked"));
    return CLB_OK;
}

void warn_of_idle_options(clb_settings asked, const char *variant, int depth)
{
    if (asked.tile && !strstr(variant, "tiled"))
        fprintf(stderr, "warning: --tile is ignored: %s has no tiles to set.\n", variant);
    if (asked.depth && asked.depth != depth)
        fprintf(stderr, "warning: --depth is ignored: %s takes one step a pass here.\n", variant);
}

static bool has_option(const Command *command, const char *name)
{
    for (int k = 0; k < command->option_count; k++)
        if (strcmp(command->options[k].name, name) == 0)
            return true;
    return false;
}

static int list_options(const Command *command, Option *options)
{
    int count = 0;
    for (int k = 0; k < command->option_count; k++)
        options[count++] = command->options[k];
    for (int k = 0; k < COUNT(shared_options); k++)
        if (!has_option(command, shared_options[k].name))
            options[count++] = shared_options[k];
    return count;
}

static void print_help(const Command *command)
{
    printf("Usage: curvlb %s %s%s[OPTION...]\n%s\n\nOptions:\n", command->name, command->operands,
           *command->operands ? " " : "", command->summary);
    Option options[MOST_OPTIONS];
    const int count = list_options(command, options);
    for (int k = 0; k < count; k++) {
        char form[64];
        snprintf(form, sizeof form, "--%s %s", options[k].name,
                 options[k].value ? options[k].value : "");
        printf("  %-25s %s\n", form, options[k].help);
    }
    if (command->list_operands)
        command->list_operands();
    if (command->details)
        printf("\n%s\n", command->details);
}

static clb_status refuse_option(const Option *options, int count, const char *word,
                                clb_error *error)
{
    if (optopt >= FIRST_CODE && optopt < FIRST_CODE + count) {
        const Option *option = &options[optopt - FIRST_CODE];
        return FAIL(error, CLB_BAD_INPUT, "--%s %s: %s.", option->name,
                    option->value ? "needs a value" : "takes no value", option->help);
    }
    clb_error allowed = {""};
    for (int k = 0; k < count; k++)
        error_explain(&allowed, "%s --%s", allowed.message, options[k].name);
    const char letter[] = {'-', (char)optopt, '\0'};
    return FAIL(error, CLB_BAD_INPUT, "unknown option '%s'. Choose from:%s.",
                optopt ? letter : word, allowed.message);
}

static clb_status read_words(const Command *command, int argc, char **argv, GivenOption *given,
                             Arguments *arguments, clb_error *error)
{
    Option options[MOST_OPTIONS];
    struct option table[MOST_OPTIONS + 1] = {{0}};
    const int count = list_options(command, options);
    for (int k = 0; k < count; k++)
        table[k] = (struct option){options[k].name, options[k].value != NULL, NULL, FIRST_CODE + k};
    opterr = 0;
    for (int code; (code = getopt_long(argc, argv, "h", table, NULL)) != -1;) {
        if (code == 'h')
            given[arguments->given_count++] = (GivenOption){"help", NULL};
        else if (code >= FIRST_CODE && code < FIRST_CODE + count)
            given[arguments->given_count++] =
                (GivenOption){options[code - FIRST_CODE].name, optarg};
        else
            return refuse_option(options, count, argv[optind - 1], error);
    }
    arguments->operands = argv + optind;
    arguments->operand_count = argc - optind;
    arguments->json = option_value(arguments, "json") != NULL;
    return CLB_OK;
}

/* `scratch` has room for every option given. */
static clb_status check_and_run(const Command *command, Arguments *arguments, GivenOption *scratch,
                                bool *missed, clb_error *error)
{
    if (arguments->operand_count < command->least_operands)
        return FAIL(error, CLB_BAD_INPUT, "%s is missing. See `curvlb %s --help`.",
                    command->operands, command->name);
    if (arguments->operand_count > command->most_operands)
        return FAIL(error, CLB_BAD_INPUT, "unexpected argument '%s'. See `curvlb %s --help`.",
                    arguments->operands[command->most_operands], command->name);
    Arguments shared = {.given = scratch};
    for (int k = 0; k < arguments->given_count; k++)
        if (!has_option(command, arguments->given[k].name))
            scratch[shared.given_count++] = arguments->given[k];
    TRY(apply_kernel_options(&shared, arguments->setup, error));
    return command->run(arguments, missed, error);
}

int run_command(const Command *command, clb_team *team, int argc, char **argv)
{
    size_t most_given = 1; /* a word such as -hh holds several */
    for (int k = 0; k < argc; k++)
        most_given += strlen(argv[k]);
    GivenOption *given = calloc(2 * most_given, sizeof *given);
    Arguments arguments = {.given = given, .team = team};
    clb_error error = {"out of memory."};
    bool missed = false;
    clb_status status = given && clb_setup_create(&arguments.setup, &error) == CLB_OK
                            ? read_words(command, argc, argv, given, &arguments, &error)
                            : CLB_NO_MEMORY;
    if (status == CLB_OK && option_value(&arguments, "help"))
        print_help(command);
    else if (status == CLB_OK)
        status = check_and_run(command, &arguments, given + most_given, &missed, &error);
    free(given);
    clb_setup_destroy(arguments.setup);

    if (status == CLB_OK && (fflush(stdout) != 0 || ferror(stdout)))
        status = FAIL(&error, CLB_IO_FAILED, "cannot write to standard output.");
    if ((status = clb_team_agree(team, status, &error)) == CLB_OK)
        return missed ? EXIT_MISSED : EXIT_SUCCESS;
    fprintf(stderr, "curvlb %s: %s\n", command->name, error.message);
    if (status == CLB_OUT_OF_RANGE)
        fprintf(stderr, "To run it anyway, add --unchecked.\n");
    return status == CLB_DIVERGED || status == CLB_IO_FAILED ? EXIT_MISSED : EXIT_BAD_INPUT;
}
