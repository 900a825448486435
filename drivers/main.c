#include "base/error.h"
#include "drivers/launch/launch.h"
#include "drivers/launcher.h"
#include "drivers/options.h"
#include "drivers/signals.h"

#include <hdf5.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

extern const Command run_case_command, list_command, bench_command, roofline_command;
extern const Command validate_command, mesh_command, polar_command, compare_command;

static const Command *const commands[] = {
    &run_case_command, &polar_command,    &list_command,    &validate_command,
    &bench_command,    &roofline_command, &compare_command, &mesh_command,
};

static void print_usage(FILE *stream)
{
    fprintf(stream, "Usage: curvlb COMMAND [OPTION...]\n"
                    "A lattice Boltzmann solver and kernel suite for body-fitted 2D meshes.\n\n");
    for (int k = 0; k < COUNT(commands); k++)
        fprintf(stream, "  %-9s %s\n", commands[k]->name, commands[k]->summary);
    fprintf(stream, "\n`curvlb COMMAND --help` lists its options. `curvlb --version` prints the "
                    "version.\nExit status: 0 success, 1 a run that diverged, missed its limit or "
                    "could not write, 2 bad input.\n");
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        print_usage(stderr);
        return EXIT_BAD_INPUT;
    }
    if (!strcmp(argv[1], "--help") || !strcmp(argv[1], "-h") || !strcmp(argv[1], "help")) {
        print_usage(stdout);
        return EXIT_SUCCESS;
    }
    if (!strcmp(argv[1], "--version")) {
        printf("curvlb %s\n", clb_version());
        return EXIT_SUCCESS;
    }
    const char *names[COUNT(commands)];
    for (int k = 0; k < COUNT(commands); k++)
        names[k] = commands[k]->name;
    clb_error error;
    int chosen = 0;
    if (name_find("command", argv[1], names, COUNT(commands), &chosen, &error) != CLB_OK) {
        fprintf(stderr, "curvlb: %s\n", error.message);
        return EXIT_BAD_INPUT;
    }
    /* The command closes its own files, and HDF5's exit handler complains after a damaged one. */
    H5dont_atexit();
    clb_team *team = NULL;
    const bool takes_ranks = commands[chosen]->takes_ranks;
    if (!takes_ranks && is_spare_copy(argv[0]))
        return EXIT_SUCCESS;
    if (!takes_ranks || launched_ranks() <= 1)
        warn_of_separate_copies(argv[1], takes_ranks);
    else if (!join_ranks(argv, &team))
        return EXIT_BAD_INPUT;
    const int status = run_command(commands[chosen], team, argc - 1, argv + 1);
    leave_ranks(team);
    pass_on_signal();
    return status;
}
