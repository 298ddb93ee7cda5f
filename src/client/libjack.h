/* What each of our JACK clients needs of JACK's library. */
#pragma once

#include <stdbool.h>

/* Call it before opening a client. */
void libjack_prepare(void);

bool libjack_is_pipewire(void);

/* What to tell a user whose sound server has no room for another port. */
const char *libjack_port_advice(void);
