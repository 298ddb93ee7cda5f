/* wfs: chooses the command. */
#include "base/error.h"
#include "tool/commands.h"

#include <stdio.h>
#include <string.h>

static const struct {
    const char *name;
    int (*run)(int argc, char **argv);
    const char *summary;
} commands[] = {
    {"render", render_main, "render a scene to a sound file"},
    {"check", check_main, "check a config, layout or scene"},
    {"drive", drive_main, "show each loudspeaker's delay and gain for one position"},
    {"import", import_main, "convert another system's layout, or a spreadsheet"},
    {"plot", plot_main, "draw the sound field of a layout"},
    {"measure", measure_main, "record each loudspeaker's impulse response at a microphone"},
    {"calibrate", calibrate_main, "correct a layout from measured responses"},
    {"design", design_main, "make a source's filters for a free field, a room or a noise"},
    {"ctl", ctl_main, "set, query or watch a running wfsd"},
    {"bench", bench_main, "measure how many sources this machine carries"},
};

enum { COMMAND_COUNT = sizeof commands / sizeof *commands };

static void print_help(FILE *stream)
{
    fputs("Usage: wfs COMMAND [OPTION...]\n\n"
          "Tools for the wfsd Wave Field Synthesis renderer.\n\n",
          stream);
    for (int i = 0; i < COMMAND_COUNT; i++) {
        fprintf(stream, "  %-11s%s\n", commands[i].name, commands[i].summary);
    }
    fputs("\n`wfs COMMAND --help` lists a command's options; `wfs --version` prints the version.\n",
          stream);
}

/* Results that did not reach a full disk or a closed pipe are a failure. */
static int finish(int status)
{
    if ((fflush(stdout) != 0 || ferror(stdout)) && status == 0) {
        perror("wfs: cannot write the result");
        return EXIT_FAILED;
    }
    return status;
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        print_help(stderr);
        return EXIT_USAGE;
    }
    if (strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0) {
        print_help(stdout);
        return finish(0);
    }
    if (strcmp(argv[1], "--version") == 0) {
        puts("wfs " WFS_VERSION);
        return finish(0);
    }
    for (int i = 0; i < COMMAND_COUNT; i++) {
        if (strcmp(argv[1], commands[i].name) == 0) {
            return finish(commands[i].run(argc - 1, argv + 1));
        }
    }
    Error error;
    error_set(&error, "unknown command \"%.60s\"; `wfs --help` lists the commands", argv[1]);
    fprintf(stderr, "wfs: %s\n", error.text);
    return EXIT_USAGE;
}
