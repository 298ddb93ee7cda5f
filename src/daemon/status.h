/* The daemon's part of /wfs/status. docs/daemon.md lists the fields. */
#pragma once

#include "daemon/session.h"

void status_add(const Session *session, cJSON *status);
