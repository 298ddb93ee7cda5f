/* wfsd-service: the steps of the systemd units that need more than a command line. */
#include "formats/command_line.h"
#include "service/commands.h"

#include <stdio.h>
#include <string.h>

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        int (*run)(int argc, char **argv);
    } commands[] = {
        {"claim", claim_command},
        {"jack", jack_command},
        {"output", output_command},
        {"reload", reload_command},
    };
    for (size_t i = 0; argc > 1 && i < sizeof commands / sizeof *commands; i++) {
        if (strcmp(argv[1], commands[i].name) == 0) {
            return commands[i].run(argc - 1, argv + 1);
        }
    }
    fputs("wfsd-service is run by wfsd's systemd units; see wfsd(1)\n", stderr);
    return EXIT_USAGE;
}
