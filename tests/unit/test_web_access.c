/* The rules for an address beyond loopback, which the tests of the running page cannot open. */
#include "unit.h"
#include "web/access.h"

#include <stdio.h>
#include <string.h>

static bool open_access(WebAccess *access, const char *address, const char *token, Error *error)
{
    Endpoint endpoint;
    assert_true(endpoint_parse(address, &endpoint, error));
    return web_access_init(access, &endpoint.host, token, error);
}

static void a_network_address_needs_a_sound_token(void **state)
{
    (void)state;
    WebAccess access;
    Error error;
    assert_true(open_access(&access, "127.0.0.1:4080", NULL, &error));
    assert_true(open_access(&access, "[::1]:4080", "", &error));
    assert_false(open_access(&access, "0.0.0.0:4080", NULL, &error));
    assert_non_null(strstr(error.text, "needs a token"));
    assert_false(open_access(&access, "[::]:4080", "", &error));
    assert_false(open_access(&access, "0.0.0.0:4080", "short", &error));
    assert_false(open_access(&access, "0.0.0.0:4080", "with a space", &error));
    assert_true(open_access(&access, "0.0.0.0:4080", "long-enough", &error));
}

static void only_the_whole_token_opens(void **state)
{
    (void)state;
    WebAccess access;
    assert_true(open_access(&access, "0.0.0.0:4080", "long-enough", NULL));
    assert_true(web_token_allowed(&access, "Bearer long-enough"));
    const char *const wrong[] = {
        NULL, "", "Bearer ", "Bearer long-enoug", "Bearer long-enough2", "long-enough"};
    for (size_t i = 0; i < sizeof wrong / sizeof *wrong; i++) {
        assert_false(web_token_allowed(&access, wrong[i]));
    }
}

static void hosts_are_this_machine_only(void **state)
{
    (void)state;
    WebAccess local;
    WebAccess network;
    assert_true(open_access(&local, "127.0.0.1:4080", NULL, NULL));
    assert_true(open_access(&network, "0.0.0.0:4080", "long-enough", NULL));
    snprintf(local.machine, sizeof local.machine, "rack");
    snprintf(network.machine, sizeof network.machine, "rack");
    const struct {
        const char *host;
        bool local, network;
    } cases[] = {
        {"127.0.0.1:4080", true, true},
        {"LocalHost", true, true},
        {"[::1]:8080", true, true},
        {"192.0.2.7:4080", false, true},
        {"rack:4080", false, true},
        {"rack.local", false, true},
        {"rack.example.org", false, false},
        {"127.0.0.1.example.org", false, false},
        {"localhost:80@example.org", false, false},
        {"[::1", false, false},
        {"", false, false},
        {NULL, false, false},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        assert_int_equal(web_host_allowed(&local, cases[i].host), cases[i].local);
        assert_int_equal(web_host_allowed(&network, cases[i].host), cases[i].network);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_network_address_needs_a_sound_token),
        cmocka_unit_test(only_the_whole_token_opens),
        cmocka_unit_test(hosts_are_this_machine_only),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
