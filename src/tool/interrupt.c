#include "tool/interrupt.h"

#include <signal.h>
#include <stdatomic.h>
#include <stddef.h>

static atomic_int caught;

static void on_signal(int number)
{
    caught = number;
}

void interrupt_catch(void)
{
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP};
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++) {
        if (signal(numbers[i], on_signal) == SIG_IGN) {
            signal(numbers[i], SIG_IGN); /* as under nohup */
        }
    }
    signal(SIGXFSZ, SIG_IGN); /* a quota then shows as a failed write */
}

bool interrupt_came(void)
{
    return caught != 0;
}

void interrupt_pass_on(void)
{
    if (caught) {
        signal(caught, SIG_DFL);
        raise(caught);
    }
}
