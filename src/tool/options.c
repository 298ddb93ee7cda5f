#include "tool/options.h"

#include "formats/text.h"
#include "model/bounds.h"
#include "tool/commands.h"

#include <stdio.h>
#include <string.h>

enum { MAX_OPTIONS = 32 };

int report_error(const Error *error, int status)
{
    fprintf(stderr, "wfs: %s\n", error->text);
    return status;
}

static void spell(const Option *option, char *to, size_t size)
{
    snprintf(to, size, "--%s%s%s", option->name, option->argument ? " " : "",
             option->argument ? option->argument : "");
}

static void print_help(const Usage *usage)
{
    char words[64];
    printf("Usage: wfs %s", usage->command);
    for (const Option *option = usage->options; option->name; option++) {
        if (option->required) {
            spell(option, words, sizeof words);
            printf(" %s", words);
        }
    }
    printf(" [OPTION...]%s%s\n\n%s\n\n", usage->operands ? " " : "",
           usage->operands ? usage->operands : "", usage->summary);
    for (const Option *option = usage->options; option->name; option++) {
        spell(option, words, sizeof words);
        printf("  %-22s %s\n", words, option->help);
    }
    printf("  %-22s %s\n", "--help", "show this help");
}

/* Returns how many numbers there are between separators, or 0 if one is bad or too many. */
static int split_numbers(const char *text, const char *separator, double *numbers, int limit)
{
    char copy[128];
    if (snprintf(copy, sizeof copy, "%s", text) >= (int)sizeof copy) {
        return 0;
    }
    int count = 0;
    for (char *rest = copy; rest; count++) {
        if (count == limit || !text_number(strsep(&rest, separator), &numbers[count])) {
            return 0;
        }
    }
    return count;
}

static bool take_vector(const Option *option, const char *value, Error *error)
{
    double parts[3] = {0};
    if (split_numbers(value, ",", parts, 3) < 2 ||
        fmax(fabs(parts[0]), fmax(fabs(parts[1]), fabs(parts[2]))) > MAX_COORDINATE) {
        return error_set(error,
                         "--%s: \"%.60s\" is not X,Y or X,Y,Z within %g m; write it as -1.5,4",
                         option->name, value, MAX_COORDINATE);
    }
    *option->vector = (Vec){parts[0], parts[1], parts[2]};
    return true;
}

static bool take_channels(const Option *option, const char *value, Error *error)
{
    double ends[2] = {0};
    const int count = split_numbers(value, "-", ends, 2);
    const double first = ends[0];
    const double last = count == 2 ? ends[1] : first;
    if (count == 0 || first < 1 || last < first || last > MAX_CHANNEL || first != floor(first) ||
        last != floor(last)) {
        return error_set(error, "--%s: \"%.60s\" is not a range within 1-%d; write it as 1-64",
                         option->name, value, MAX_CHANNEL);
    }
    *option->channels = (ChannelRange){(int)first, (int)last};
    return true;
}

static bool take_number(const Option *option, const char *value, Error *error)
{
    double number = 0;
    if (!text_number(value, &number) || number < option->low || number > option->high ||
        (option->integer && number != floor(number))) {
        return error_set(error, "--%s: \"%.60s\" is not a %snumber from %.10g to %.10g",
                         option->name, value, option->integer ? "whole " : "", option->low,
                         option->high);
    }
    if (option->integer) {
        *option->integer = (int)number;
    } else {
        *option->number = number;
    }
    return true;
}

static bool take(const Option *option, const char *value, Error *error)
{
    if (option->given) {
        *option->given = true;
    }
    if (option->flag) {
        *option->flag = true;
        return !value || error_set(error, "--%s takes no value", option->name);
    }
    if (!value || !*value) {
        return error_set(error, "--%s needs a value: --%s %s", option->name, option->name,
                         option->argument);
    }
    if (option->text) {
        *option->text = value;
        return true;
    }
    if (option->vector) {
        return take_vector(option, value, error);
    }
    return option->channels ? take_channels(option, value, error)
                            : take_number(option, value, error);
}

/* The index of the option that `word` ("--name" or "--name=value") names, or -1. */
static int find(const Usage *usage, const char *word, Error *error)
{
    char name[64];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(word + 2, "="), word + 2);
    const char *names[MAX_OPTIONS + 1] = {0};
    for (int i = 0; i < MAX_OPTIONS && usage->options[i].name; i++) {
        names[i] = usage->options[i].name;
        if (strcmp(names[i], name) == 0) {
            return i;
        }
    }
    const char *meant = text_suggest(name, names);
    if (meant) {
        error_set(error, "unknown option --%s; did you mean --%s?", name, meant);
    } else {
        error_set(error, "unknown option --%s; `wfs %s --help` lists them", name, usage->command);
    }
    return -1;
}

static bool is_option(const char *word)
{
    return strncmp(word, "--", 2) == 0;
}

static bool check_complete(const Usage *usage, const bool *seen, int argc, char **argv,
                           Error *error)
{
    if (argc > 1 && !usage->operands) {
        return error_set(error, "unexpected \"%.200s\"; `wfs %s --help` lists the options", argv[1],
                         usage->command);
    }
    for (int i = 0; i < MAX_OPTIONS && usage->options[i].name; i++) {
        const Option *option = &usage->options[i];
        if (option->required && !seen[i]) {
            return error_set(error, "%s needs --%s %s", usage->command, option->name,
                             option->argument);
        }
    }
    return true;
}

static bool take_all(const Usage *usage, int *argc, char **argv, Error *error)
{
    bool seen[MAX_OPTIONS] = {0};
    bool ended = false;
    int kept = 1;
    for (int i = 1; i < *argc; i++) {
        if (ended || !is_option(argv[i])) {
            argv[kept++] = argv[i];
            continue;
        }
        if (strcmp(argv[i], "--") == 0) {
            ended = true;
            continue;
        }
        const int index = find(usage, argv[i], error);
        if (index < 0) {
            return false;
        }
        const Option *option = &usage->options[index];
        const char *value = strchr(argv[i], '=');
        if (value) {
            value++;
        } else if (!option->flag && i + 1 < *argc && !is_option(argv[i + 1])) {
            value = argv[++i];
        }
        if (!take(option, value, error)) {
            return false;
        }
        seen[index] = true;
    }
    *argc = kept;
    return check_complete(usage, seen, kept, argv, error);
}

bool options_parse(const Usage *usage, int *argc, char **argv, int *status)
{
    *status = 0;
    for (int i = 1; i < *argc && strcmp(argv[i], "--") != 0; i++) {
        if (strcmp(argv[i], "--help") == 0 || strcmp(argv[i], "-h") == 0) {
            print_help(usage);
            return false;
        }
        if (strcmp(argv[i], "--version") == 0) {
            puts("wfs " WFS_VERSION);
            return false;
        }
    }
    Error error;
    if (!take_all(usage, argc, argv, &error)) {
        *status = report_error(&error, EXIT_USAGE);
        return false;
    }
    return true;
}
