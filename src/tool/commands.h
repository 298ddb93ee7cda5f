/* The commands of `wfs`. Each takes its own name as argv[0] and returns the exit status. */
#pragma once

#include "formats/command_line.h"

int render_main(int argc, char **argv);
int check_main(int argc, char **argv);
int drive_main(int argc, char **argv);
int import_main(int argc, char **argv);
int measure_main(int argc, char **argv);
int calibrate_main(int argc, char **argv);
int design_main(int argc, char **argv);
int plot_main(int argc, char **argv);
int ctl_main(int argc, char **argv);
int bench_main(int argc, char **argv);
