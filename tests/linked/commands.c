/* run, mesh and polar, linked against the shared libraries. That shows that they need nothing
 * that a user's program cannot have. */
#include "drivers/options.h"

#include <string.h>

extern const Command run_case_command, mesh_command, polar_command;

int main(int argc, char **argv)
{
    const Command *const commands[] = {&run_case_command, &mesh_command, &polar_command};
    for (int k = 0; argc > 1 && k < COUNT(commands); k++)
        if (strcmp(argv[1], commands[k]->name) == 0)
            return run_command(commands[k], NULL, argc - 1, argv + 1);
    return EXIT_BAD_INPUT;
}
