/* Command-line parsing that every subcommand shares. */
#ifndef CURVLB_DRIVERS_OPTIONS_H
#define CURVLB_DRIVERS_OPTIONS_H

#include "base/numbers.h"
#include "curvlb.h"

#include <stdbool.h>

enum { EXIT_MISSED = 1, EXIT_BAD_INPUT = 2 };

typedef struct {
    const char *name;  /* without the dashes */
    const char *value; /* its placeholder in the help, or NULL for a flag */
    const char *help;
} Option;

typedef struct {
    const char *name;
    const char *value; /* NULL for a flag */
} GivenOption;

typedef struct {
    clb_setup *setup; /* the defaults, with the kernel options applied */
    clb_team *team;   /* NULL unless mpirun has started several ranks */
    bool json;
    const GivenOption *given; /* every option, in order */
    int given_count;
    char *const *operands;
    int operand_count;
} Arguments;

typedef struct {
    const char *name;
    const char *operands; /* for the usage line, such as "CASE.ini" */
    const char *summary;
    const char *details;         /* follows the options in the help, or NULL */
    void (*list_operands)(void); /* prints them ahead of that; may be NULL */
    int least_operands, most_operands;
    /* An option here that has a kernel option's name replaces it, and is left to `run`. */
    const Option *options;
    int option_count;
    /* Sets *missed if it ran, but missed a limit. main prints the error and picks the status. */
    clb_status (*run)(const Arguments *arguments, bool *missed, clb_error *error);
    bool takes_ranks; /* the others use one process, even under mpirun */
} Command;

/* Parses argv, whose first word is the command's name, and runs it. Returns the exit status. */
int run_command(const Command *command, clb_team *team, int argc, char **argv);

/* The option's last value, "" for a flag that was given, or NULL. */
const char *option_value(const Arguments *arguments, const char *name);

/* Every value of an option that may be repeated, in order. The caller frees the array. */
clb_status option_values(const Arguments *arguments, const char *name, const char ***values,
                         int *count, clb_error *error);

/* Applies the kernel options that were given to another setup, such as a case file's. */
clb_status apply_kernel_options(const Arguments *arguments, clb_setup *setup, clb_error *error);

/* Warns if --tile or --depth was given to a kernel that has no use for it. */
void warn_of_idle_options(clb_settings asked, const char *variant, int depth);

/* Each leaves its result alone if the option was not given. The limits are inclusive. */
clb_status option_number(const Arguments *arguments, const char *name, double low, double high,
                         double *number, clb_error *error);
clb_status option_integer(const Arguments *arguments, const char *name, int low, int high,
                          int *integer, clb_error *error);
clb_status option_integers(const Arguments *arguments, const char *name, int low, int high,
                           int *integers, int capacity, int *count, clb_error *error);

#endif
