/* Keeps docs/osc.md in step with the parameter table and the routes, and docs/daemon.md with the
 * table of the status. */
#include "formats/file_name.h"
#include "formats/text.h"
#include "model/room_params.h"
#include "osc/blanks.h"
#include "osc/router.h"
#include "osc/status_fields.h"
#include "unit.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char *load_page(const char *name)
{
    size_t size = 0;
    char *path = file_name_resolve(__FILE__, name);
    char *text = text_load(path, &size, NULL);
    free(path);
    return text;
}

static int load_reference(void **state)
{
    *state = load_page("../../docs/osc.md");
    return *state ? 0 : -1;
}

static int free_reference(void **state)
{
    free(*state);
    return 0;
}

static void write_row(FILE *out, const Param *param)
{
    fprintf(out, "| `%s` | ", param->name);
    if (param->type == PARAM_CHOICE) {
        for (int i = 0; param->choices[i]; i++) {
            fprintf(out, "%s`%s`", i ? ", " : "", param->choices[i]);
        }
        fprintf(out, " | `%s`", param->choices[(int)param->initial]);
    } else if (param->type == PARAM_VECTOR) {
        fprintf(out, "x y [z], %g to %g | 0 0 0", param->low, param->high);
    } else {
        fprintf(out, "%g %s %g | %g", param->low, param->type == PARAM_FLAG ? "or" : "to",
                param->high, param->initial);
    }
    fprintf(out, " | %s |\n", param->help);
}

static void the_table_of_keys_is_the_parameter_table(void **state)
{
    char table[8192] = "";
    FILE *out = fmemopen(table, sizeof table - 1, "w");
    assert_non_null(out);
    fputs("---|\n", out);
    for (int key = 0; key < KEY_COUNT; key++) {
        write_row(out, &source_params[key]);
    }
    fputs("\n", out);
    fclose(out);
    if (!strstr(*state, table)) {
        fputs(table, stderr);
        fail_msg("the table of keys in docs/osc.md should have the rows above");
    }
}

/* The address as the reference writes it: in backquotes, with a capital for each blank. False if it
 * lists each word of a blank. */
static bool write_address(const char *route, char *text)
{
    *text++ = '`';
    while (*route) {
        const Blank *blank = *route == '<' ? blank_at(route) : NULL;
        if (blank && !blank->manual) {
            return false;
        }
        if (blank) {
            text = stpcpy(text, blank->manual);
            route += strlen(blank->name);
        } else {
            *text++ = *route++;
        }
    }
    stpcpy(text, "`");
    return true;
}

static void every_address_is_described(void **state)
{
    char address[MAX_ADDRESS_BYTES];
    for (const RouteTable *table = route_tables; table->routes; table++) {
        for (const Route *route = table->routes; route->address; route++) {
            if (write_address(route->address, address) && !strstr(*state, address)) {
                fail_msg("docs/osc.md does not describe %s", address);
            }
        }
    }
    for (const RoomParam *param = room_params; param < room_params + ROOM_PARAM_COUNT; param++) {
        snprintf(address, sizeof address, "`/wfs/%s/%s`", param->part,
                 param->name ? param->name : "");
        if (param->name && !strstr(*state, address)) {
            fail_msg("docs/osc.md does not describe %s", address);
        }
    }
}

static void every_field_of_the_status_is_described(void **state)
{
    (void)state;
    char *page = load_page("../../docs/daemon.md");
    assert_non_null(page);
    for (const StatusFieldInfo *field = status_fields; field < status_fields + STATUS_FIELD_COUNT;
         field++) {
        char key[64];
        char row[64] = "## Status";
        snprintf(key, sizeof key, "`%s`", field->key);
        if (field->group) {
            snprintf(row, sizeof row, "| `%s` |", field->group);
        }
        const char *start = strstr(strstr(page, "## Status"), row);
        const char *found = start ? strstr(start, key) : NULL;
        if (!found || found > strstr(start, field->group ? "\n" : "\n## ")) {
            fail_msg("docs/daemon.md does not describe %s in %s", key, row);
        }
    }
    free(page);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_table_of_keys_is_the_parameter_table),
        cmocka_unit_test(every_address_is_described),
        cmocka_unit_test(every_field_of_the_status_is_described),
    };
    return cmocka_run_group_tests(tests, load_reference, free_reference);
}
