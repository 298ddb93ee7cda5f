#include "unit.h"

#include "daemon/flags.h"
#include "formats/config_file.h"

#include <string.h>

static Config config;
static Error error;

static bool parse(const char *text)
{
    JsonDocument *document = json_parse(text, strlen(text), "/etc/wfsd/wfsd.json", &error);
    assert_non_null(document);
    const bool valid = config_from_json(json_root(document), &config);
    json_close(document);
    return valid;
}

static void an_empty_config_keeps_to_loopback(void **state)
{
    (void)state;
    assert_true(parse("{}"));
    assert_int_equal(config.osc.port_count, 1);
    assert_true(ip_is_loopback(&config.osc.ports[0].host));
    assert_string_equal(config.web.listen, "");
    assert_string_equal(config.state, "");
}

static void every_part_is_read(void **state)
{
    (void)state;
    assert_true(parse("{\"layout\": \"hall.json\", \"channels\": \"65-128\","
                      " \"jack\": {\"inputs\": [], \"outputs\": [\"a:\", {\"ports\": \"b:\","
                      "   \"first\": 97}]},"
                      " \"osc\": {\"listen\": [4001, \"0.0.0.0:50010\"], \"tcp\": 4001,"
                      "   \"allow\": \"192.0.2.0/24\", \"adm\": {\"scale\": 6, \"rotation\": 90},"
                      "   \"ds100\": {\"areas\": [{\"from\": [0, 1], \"to\": [2, 3]}]}},"
                      " \"groups\": [{\"name\": \"choir\", \"sources\": [2, 256]}],"
                      " \"web\": {\"listen\": 4080}}"));
    assert_string_equal(config.layout, "/etc/wfsd/hall.json");
    assert_int_equal(config.last_channel, 128);
    assert_int_equal(config.jack.inputs.count, 0);
    assert_int_equal(config.jack.outputs.rules[1].first, 97);
    assert_int_equal(config.osc.port_count, 3);
    assert_true(config.osc.ports[2].tcp && !config.osc.ports[1].tcp);
    assert_true(config.osc.dialects[DIALECT_ADM].scale.y == 6 && config.osc.areas[0].to.y == 3);
    assert_int_equal(config.osc.dialects[DIALECT_ADM].reply_port, 4002);
    assert_true(config.osc.groups[0].members[255] && !config.osc.groups[0].members[0]);
    assert_string_equal(config.web.listen, "127.0.0.1:4080");
}

static void mistakes_are_named(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"{\"layuot\": \"a\"}", "wfsd.json:1: layuot: unknown key; did you mean \"layout\"?"},
        {"{\"version\": 2}", "version"},
        {"{\"channels\": \"9-1\"}", "channels: \"9-1\" is not a range"},
        {"{\"jack\": {\"outputs\": \"a(\"}}", "jack.outputs: not a regular expression"},
        {"{\"jack\": {\"outputs\": [\"a\", \"b\"]}}", "jack.outputs[1]: this must start after"},
        {"{\"jack\": {\"inputs\": \"\"}}", "give an empty list"},
        {"{\"osc\": {\"listen\": \"0.0.0.0:4001\"}}", "no sender is allowed"},
        {"{\"osc\": {\"listen\": [4001, \"localhost:4001\"]}}", "listed twice"},
        {"{\"osc\": {\"tcp\": 40.5}}", "osc.tcp: "},
        {"{\"osc\": {\"allow\": [\"192.0.2.0/33\"]}}", "osc.allow[0]: "},
        {"{\"osc\": {\"adm\": {\"areas\": []}}}", "osc.adm.areas: unknown key"},
        {"{\"web\": {\"listen\": \"0.0.0.0:4080\"}}", "needs a token"},
        {"{\"groups\": [{\"name\": \"a/b\", \"sources\": []}]}", "cannot name a group"},
        {"{\"groups\": [{\"name\": \"a\", \"sources\": [0]}]}", "groups[0].sources[0]: "},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        assert_false(parse(cases[i][0]));
        if (!strstr(error.text, cases[i][1])) {
            fail_msg("%s gave: %s", cases[i][0], error.text);
        }
    }
}

static void a_flag_overrides_the_file(void **state)
{
    (void)state;
    assert_true(parse("{\"threads\": 4, \"sources\": 9, \"web\": {\"listen\": 4080},"
                      " \"osc\": {\"listen\": [4001, 4003], \"tcp\": 4005}}"));
    const Flags flags = {{[FLAG_THREADS] = "2", [FLAG_WEB] = "off", [FLAG_OSC] = "9000"}};
    assert_true(flags_apply(&flags, &config, &error));
    assert_int_equal(config.threads, 2);
    assert_int_equal(config.sources, 9);
    assert_string_equal(config.web.listen, "");
    assert_int_equal(config.osc.port_count, 2);
    assert_int_equal(config.osc.ports[0].port, 9000);
    assert_int_equal(config.osc.ports[1].port, 4005);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_empty_config_keeps_to_loopback),
        cmocka_unit_test(every_part_is_read),
        cmocka_unit_test(mistakes_are_named),
        cmocka_unit_test(a_flag_overrides_the_file),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
