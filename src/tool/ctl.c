/* wfs ctl: sets, queries and watches a running wfsd. */
#include "base/clock.h"
#include "formats/json_write.h"
#include "formats/text.h"
#include "tool/commands.h"
#include "tool/ctl_link.h"
#include "tool/options.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define ANSWER_SECONDS 5.0
#define SLOW_ANSWER_SECONDS 30.0 /* for what reads or writes files */
#define WATCH_LEASE_SECONDS 5.0
#define WATCH_RENEW_SECONDS 1.0

static const char summary[] =
    "Sends one OSC message to a running wfsd. With no values it is a query, and the answer is\n"
    "printed.\n\n"
    "  wfs ctl /wfs/source/1/position -2 4    move source 1\n"
    "  wfs ctl '/wfs/source/*/gain_db'        ask every source's gain\n"
    "  wfs ctl status                         load, xruns, refusals and hints, as JSON\n"
    "  wfs ctl watch                          each message that arrives, and what it did";

/* Text from the network is cleaned, so that it cannot drive the terminal. */
static const char *text_at(const Message *message, int index)
{
    static char clean[MAX_PACKET_BYTES];
    const bool text = index < message->count && message->values[index].type == VALUE_TEXT;
    text_clean(clean, sizeof clean, text ? message->values[index].text : "");
    return clean;
}

static void print_answer(const Message *answer, bool with_address)
{
    const char *gap = strcmp(answer->address, "/wfs/scene/list") == 0 ? "\n" : " ";
    if (with_address) {
        printf("%s ", answer->address);
    }
    for (int i = 0; i < answer->count; i++) {
        fputs(i > 0 ? gap : "", stdout);
        if (answer->values[i].type == VALUE_TEXT) {
            fputs(text_at(answer, i), stdout);
        } else {
            printf("%.7g", answer->values[i].number + 0.0);
        }
    }
    putchar('\n');
}

static void print_status(const Message *answer)
{
    cJSON *status = cJSON_Parse(text_at(answer, 0));
    char *text = status ? json_format(status) : NULL;
    if (text) {
        fputs(text, stdout);
    } else {
        print_answer(answer, false);
    }
    free(text);
    cJSON_Delete(status);
}

static int report_refusal(const Message *refusal)
{
    fprintf(stderr, "wfs: %s: ", text_at(refusal, 0));
    fprintf(stderr, "%s\n", text_at(refusal, 1));
    return EXIT_FAILED;
}

static int report_silence(const Link *link)
{
    fprintf(stderr, "wfs: no answer from %s; %s\n", link->name,
            link->absent ? "is wfsd running there? --osc names another port"
                         : "is wfsd running there, and does its config allow this machine?");
    return EXIT_FAILED;
}

static double patience(const char *address)
{
    const bool slow = strcmp(address, "/wfs/reload") == 0 || strstr(address, "/wfs/scene/") ||
                      strstr(address, "/wfs/record/");
    return slow ? SLOW_ANSWER_SECONDS : ANSWER_SECONDS;
}

/* Success is not answered, so a ping follows the message: its pong comes after all else. */
static int converse(Link *link, const Message *message, bool status)
{
    Error error;
    if (!link_send(link, message, &error) ||
        !link_send(link, &(Message){"/wfs/ping", NULL, 0}, &error)) {
        return report_error(&error, EXIT_FAILED);
    }
    const Message *answer = NULL;
    while ((answer = link_receive(link, patience(message->address)))) {
        if (strcmp(answer->address, "/wfs/pong") == 0) {
            return 0;
        }
        if (strcmp(answer->address, "/wfs/error") == 0) {
            return report_refusal(answer);
        }
        if (status) {
            print_status(answer);
        } else {
            print_answer(answer, strcmp(answer->address, message->address) != 0);
        }
    }
    return report_silence(link);
}

static void print_watched(const Message *line)
{
    if (line->count > 3 && line->values[3].number > 0) {
        printf("(%.0f messages not shown)\n", line->values[3].number);
    }
    const double now = clock_wall();
    const time_t whole = (time_t)now;
    struct tm local;
    char clock[16] = "";
    strftime(clock, sizeof clock, "%H:%M:%S", localtime_r(&whole, &local));
    printf("%s.%03d  %s  ", clock, (int)((now - floor(now)) * 1000), text_at(line, 0));
    printf("%s  -> ", text_at(line, 1));
    printf("%s\n", text_at(line, 2));
}

/* Renews the lease and prints for one turn. False if it was refused or the output has closed. */
static bool watch_turn(Link *link, double *heard)
{
    const double end = clock_steady() + WATCH_RENEW_SECONDS;
    link_send(link, &(Message){"/wfs/watch", VALUES(NUMBER(WATCH_LEASE_SECONDS))}, NULL);
    while (clock_steady() < end) {
        link->absent = link->absent && *heard == 0;
        const Message *message = link_receive(link, end - clock_steady());
        if (!message && *heard == 0) {
            break;
        }
        if (!message) {
            continue;
        }
        if (strcmp(message->address, "/wfs/error") == 0) {
            report_refusal(message);
            return false;
        }
        if (*heard == 0 || clock_steady() - *heard > ANSWER_SECONDS) {
            fprintf(stderr, "Watching %s; Ctrl-C stops.\n", link->name);
        }
        *heard = clock_steady();
        if (strcmp(message->address, "/wfs/watch/message") == 0) {
            print_watched(message);
        }
        if (fflush(stdout) != 0) {
            return false;
        }
    }
    return true;
}

/* Once it has been answered, it outlasts a restart of the daemon. */
static int watch(Link *link)
{
    const double start = clock_steady();
    double heard = 0;
    bool lost = false;
    while (watch_turn(link, &heard)) {
        const bool silent = clock_steady() - fmax(heard, start) > ANSWER_SECONDS;
        if (heard == 0 && (silent || link->absent)) {
            return report_silence(link);
        }
        if (silent && !lost) {
            report_silence(link);
        }
        lost = silent;
    }
    return EXIT_FAILED;
}

static int run(Link *link, int count, char **words)
{
    if (strcmp(words[0], "watch") == 0) {
        return watch(link);
    }
    if (strcmp(words[0], "status") == 0) {
        return converse(link, &(Message){"/wfs/status", NULL, 0}, true);
    }
    /* The daemon reads numbers from text, which keeps all their digits and a name such as 007. */
    Value values[MAX_VALUES];
    for (int i = 1; i < count; i++) {
        values[i - 1] = (Value)TEXT(words[i]);
    }
    return converse(link, &(Message){words[0], values, count - 1}, false);
}

static bool check_words(int count, char **words, Error *error)
{
    if (count > 0 && (strcmp(words[0], "status") == 0 || strcmp(words[0], "watch") == 0)) {
        return count == 1 || error_set(error, "`wfs ctl %s` takes no values", words[0]);
    }
    if (count == 0 || *words[0] != '/') {
        return error_set(error, "give an address such as /wfs/source/1/position, `status` or "
                                "`watch`; see `wfs ctl --help`");
    }
    return address_check(words[0], error) &&
           (count <= MAX_VALUES || error_set(error, "too many values"));
}

int ctl_main(int argc, char **argv)
{
    static Link link;
    const char *target = "127.0.0.1:4001";
    const Option options[] = {
        {"osc", "HOST:PORT", "where wfsd listens (127.0.0.1:4001)", .text = &target},
        {0},
    };
    const Usage usage = {"ctl", "ADDRESS [VALUE...] | status | watch", summary, options};
    int status = 0;
    if (!options_parse(&usage, &argc, argv, &status)) {
        return status;
    }
    Error error;
    if (!check_words(argc - 1, argv + 1, &error) || !link_open(&link, target, &error)) {
        return report_error(&error, EXIT_USAGE);
    }
    status = run(&link, argc - 1, argv + 1);
    link_close(&link);
    return status;
}
