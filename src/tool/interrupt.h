/* Lets a command finish tidily after Ctrl-C, SIGTERM or a lost terminal. */
#pragma once

#include <stdbool.h>

void interrupt_catch(void);

/* From any thread. Real-time safe. */
bool interrupt_came(void);

/* If one came, ends the program by that signal, so that a shell's loop stops too. */
void interrupt_pass_on(void);
