/* wfsd: the renderer as a JACK client and system service. */
#include "daemon/daemon.h"
#include "daemon/log.h"

int main(int argc, char **argv)
{
    Flags flags;
    int status = 0;
    log_start();
    return flags_parse(argc, argv, &flags, &status) ? daemon_run(&flags) : status;
}
