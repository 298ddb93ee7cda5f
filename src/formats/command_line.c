#include "formats/command_line.h"

#include "formats/text.h"
#include "model/config.h"

#include <getopt.h>
#include <stdio.h>
#include <string.h>

enum { MAX_OPTIONS = 32 };

static void spell(const Option *option, char *to, size_t size)
{
    snprintf(to, size, "--%s%s%s", option->name, option->argument ? " " : "",
             option->argument ? option->argument : "");
}

static void print_help(const char *name, const Usage *usage)
{
    char words[64];
    printf("Usage: %s", name);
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
    printf("  %-22s %s\n", "--version", "show the version");
}

int command_line_numbers(const char *text, double *numbers, int limit)
{
    char copy[128];
    if (snprintf(copy, sizeof copy, "%s", text) >= (int)sizeof copy) {
        return 0;
    }
    int count = 0;
    for (char *rest = copy; rest; count++) {
        if (count == limit || !text_number(strsep(&rest, ","), &numbers[count])) {
            return 0;
        }
    }
    return count;
}

static bool take_vector(const Option *option, const char *value, Error *error)
{
    double parts[3] = {0};
    if (command_line_numbers(value, parts, 3) < 2 ||
        fmax(fabs(parts[0]), fmax(fabs(parts[1]), fabs(parts[2]))) > MAX_COORDINATE) {
        return error_set(error,
                         "--%s: \"%.60s\" is not X,Y or X,Y,Z within %g m; write it as -1.5,4",
                         option->name, value, MAX_COORDINATE);
    }
    *option->vector = (Vec){parts[0], parts[1], parts[2]};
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
        return true;
    }
    if (option->text) {
        *option->text = value;
        return true;
    }
    if (option->repeated) {
        OptionValues *list = option->repeated;
        if (list->count == list->capacity) {
            return error_set(error, "--%s is given more than %d times", option->name,
                             list->capacity);
        }
        list->values[list->count++] = value;
        return true;
    }
    if (option->channels) {
        Error cause;
        return channel_range_parse(value, &option->channels->first, &option->channels->last,
                                   &cause) ||
               error_set(error, "--%s: %s", option->name, cause.text);
    }
    return option->vector ? take_vector(option, value, error) : take_number(option, value, error);
}

/* Only whole names count. getopt_long() would take `--lay`, which a later option could make
 * ambiguous in somebody's script. */
static const Option *find(const char *name, const Usage *usage, const char *word, Error *error)
{
    char typed[64];
    snprintf(typed, sizeof typed, "%.*s", (int)strcspn(word + 2, "="), word + 2);
    const char *names[MAX_OPTIONS + 1] = {0};
    for (int i = 0; i < MAX_OPTIONS && usage->options[i].name; i++) {
        names[i] = usage->options[i].name;
        if (strcmp(names[i], typed) == 0) {
            return &usage->options[i];
        }
    }
    const char *meant = text_suggest(typed, names);
    if (meant) {
        error_set(error, "unknown option --%s; did you mean --%s?", typed, meant);
    } else {
        error_set(error, "unknown option --%s; `%s --help` lists them", typed, name);
    }
    return NULL;
}

static bool is_option(const char *word)
{
    return strncmp(word, "--", 2) == 0;
}

/* Reads the option at argv[optind], and moves optind past it and its value. */
static bool take_next(const Option *option, int argc, char **argv, Error *error)
{
    const struct option known[] = {
        {option->name, option->flag ? no_argument : required_argument, NULL, 0}, {0}};
    const int start = optind;
    const bool well_formed = getopt_long(argc, argv, "+:", known, NULL) == 0;
    if (option->flag && !well_formed) {
        return error_set(error, "--%s takes no value", option->name);
    }
    if (!option->flag && (!well_formed || !*optarg || (optind > start + 1 && is_option(optarg)))) {
        return error_set(error, "--%s needs a value: --%s %s", option->name, option->name,
                         option->argument);
    }
    return take(option, optarg, error);
}

static bool take_all(const char *name, const Usage *usage, int *argc, char **argv, Error *error)
{
    bool seen[MAX_OPTIONS] = {0};
    bool ended = false;
    int kept = 1;
    for (optind = 1; optind < *argc;) {
        if (ended || !is_option(argv[optind])) {
            argv[kept++] = argv[optind++];
        } else if (strcmp(argv[optind], "--") == 0) {
            ended = true;
            optind++;
        } else {
            const Option *option = find(name, usage, argv[optind], error);
            if (!option || !take_next(option, *argc, argv, error)) {
                return false;
            }
            seen[option - usage->options] = true;
        }
    }
    *argc = kept;
    if (kept > 1 && !usage->operands) {
        return error_set(error, "unexpected \"%.200s\"; `%s --help` lists the options", argv[1],
                         name);
    }
    for (int i = 0; i < MAX_OPTIONS && usage->options[i].name; i++) {
        const Option *option = &usage->options[i];
        if (option->required && !seen[i]) {
            return error_set(error, "%s needs --%s %s", usage->command ? usage->command : name,
                             option->name, option->argument);
        }
    }
    return true;
}

CommandLineResult command_line_parse(const char *program, const Usage *usage, int *argc,
                                     char **argv, Error *error)
{
    char name[64];
    snprintf(name, sizeof name, "%s%s%s", program, usage->command ? " " : "",
             usage->command ? usage->command : "");
    for (int i = 1; i < *argc && strcmp(argv[i], "--") != 0; i++) {
        if (strcmp(argv[i], "--help") == 0 || strcmp(argv[i], "-h") == 0) {
            print_help(name, usage);
            return COMMAND_LINE_ANSWERED;
        }
        if (strcmp(argv[i], "--version") == 0) {
            printf("%s " WFS_VERSION "\n", program);
            return COMMAND_LINE_ANSWERED;
        }
    }
    return take_all(name, usage, argc, argv, error) ? COMMAND_LINE_TAKEN : COMMAND_LINE_BAD;
}
