/* Patterns, values, bundles, framing and networks. */
#include "model/osc_config.h"
#include "osc/wire/framing.h"
#include "osc/wire/packet.h"
#include "osc/wire/pattern.h"
#include "unit.h"

#include <fnmatch.h>
#include <lo/lo.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void random_join(unsigned *seed, const char *const *words, int count, char *text)
{
    *text = '\0';
    for (int left = rand_r(seed) % 6; left > 0; left--) {
        text = stpcpy(text, words[rand_r(seed) % count]);
    }
}

static void patterns_agree_with_the_shell(void **state)
{
    (void)state;
    static const char *const words[] = {"a", "b", "1", "*", "?", "[ab]", "[!a]", "[0-9]", "[a-]"};
    unsigned seed = 1;
    int matches = 0;
    for (int i = 0; i < 50000; i++) {
        char pattern[64];
        char name[64];
        random_join(&seed, words, 9, pattern);
        random_join(&seed, words, 3, name);
        assert_int_equal(pattern_match(pattern, name), fnmatch(pattern, name, 0) == 0);
        matches += pattern_match(pattern, name);
    }
    assert_in_range(matches, 2000, 48000);
}

static void braces_choose_and_nothing_backtracks(void **state)
{
    (void)state;
    assert_true(pattern_match("{1,12}", "12"));
    assert_true(pattern_match("{gain,mute}{,_db}", "gain_db"));
    assert_true(pattern_match("{gain,mute}{,_db}", "mute"));
    assert_false(pattern_match("{1,12}", "2"));
    assert_false(pattern_match("{1,12", "1"));
    assert_false(pattern_match("[1", "1"));

    /* A backtracking matcher would try some 10^17 ways. */
    char pattern[64] = "";
    char name[64] = "";
    memset(name, 'a', 63);
    for (int i = 0; i < 60; i++) {
        pattern[i] = i % 2 ? 'a' : '*';
    }
    assert_true(pattern_match(pattern, name));
    pattern[60] = 'b';
    assert_false(pattern_match(pattern, name));
}

/* A message inside `depth` bundles, of which the outermost has the tag. */
static size_t nest(int depth, lo_timetag tag, uint8_t *bytes)
{
    lo_bundle bundle = lo_bundle_new(depth == 1 ? tag : LO_TT_IMMEDIATE);
    lo_bundle_add_message(bundle, "/a", lo_message_new());
    for (int level = 2; level <= depth; level++) {
        lo_bundle outer = lo_bundle_new(level == depth ? tag : LO_TT_IMMEDIATE);
        lo_bundle_add_bundle(outer, bundle);
        bundle = outer;
    }
    size_t size = 0;
    lo_bundle_serialise(bundle, bytes, &size);
    lo_bundle_free_recursive(bundle);
    return size;
}

static double due_of(int depth, lo_timetag tag, double now)
{
    static Slice slices[MAX_PACKET_MESSAGES];
    uint8_t bytes[1024];
    size_t count = 0;
    const size_t size = nest(depth, tag, bytes);
    if (!packet_split(bytes, size, now, slices, &count, NULL)) {
        return -1;
    }
    assert_int_equal(count, 1);
    assert_string_equal((const char *)slices[0].bytes, "/a");
    const double due = slices[0].due;
    assert_false(packet_split(bytes, size - 4, now, slices, &count, NULL));
    return due;
}

static void time_tags_reach_nested_messages_and_survive_2036(void **state)
{
    (void)state;
    const uint32_t year_2020 = 3786825600U;
    const double unix_2020 = 1577836800;
    const double unix_wrap = 2085978496;
    const lo_timetag soon = {year_2020, 1U << 31};
    assert_true(due_of(1, soon, unix_2020) == unix_2020 + 0.5);
    assert_true(due_of(MAX_BUNDLE_DEPTH, soon, unix_2020) == unix_2020 + 0.5);
    assert_true(due_of(MAX_BUNDLE_DEPTH + 1, soon, unix_2020) == -1);
    assert_true(due_of(1, soon, unix_2020 + 1) == 0);
    assert_true(due_of(1, (lo_timetag){5, 0}, unix_2020) == 0);
    assert_true(due_of(1, (lo_timetag){5, 0}, unix_wrap - 1) == unix_wrap + 5);
    assert_true(due_of(1, LO_TT_IMMEDIATE, unix_wrap - 1) == 0);
}

static void slip_is_read_in_pieces_of_any_size(void **state)
{
    (void)state;
    static const uint8_t plain[] = {1, 0xc0, 0xdb, 0xdc};
    static const uint8_t rfc1055[] = {0xc0, 1, 0xdb, 0xdc, 0xdb, 0xdd, 0xdc, 0xc0};
    static FrameReader reader;
    uint8_t framed[16];
    assert_int_equal(frame_write(FRAMING_SLIP, plain, sizeof plain, framed), sizeof rfc1055);
    assert_memory_equal(framed, rfc1055, sizeof rfc1055);
    size_t used = 0;
    for (size_t cut = 0; cut < sizeof rfc1055; cut++) {
        assert_int_equal(frame_read(&reader, rfc1055, cut, &used), FRAME_MORE);
        assert_int_equal(frame_read(&reader, rfc1055 + cut, sizeof rfc1055 - cut, &used),
                         FRAME_PACKET);
        assert_int_equal(reader.size, sizeof plain);
        assert_memory_equal(reader.packet, plain, sizeof plain);
    }
    assert_int_equal(frame_read(&reader, (const uint8_t[]){0xdb, 0}, 2, &used), FRAME_BAD_ESCAPE);
}

static void lengths_are_read_in_pieces_of_any_size(void **state)
{
    (void)state;
    static const uint8_t plain[] = {0xc0, 0xdb, 0, 1};
    static const uint8_t stream[] = {0, 0, 0, 0, 0, 0, 0, 4, 0xc0, 0xdb, 0, 1};
    static FrameReader reader;
    uint8_t framed[16];
    assert_int_equal(frame_write(FRAMING_LENGTH, plain, sizeof plain, framed), 8);
    assert_memory_equal(framed, stream + 4, 8);
    size_t used = 0;
    for (size_t cut = 0; cut < sizeof stream; cut++) {
        assert_int_equal(frame_read(&reader, stream, cut, &used), FRAME_MORE);
        assert_int_equal(frame_read(&reader, stream + cut, sizeof stream - cut, &used),
                         FRAME_PACKET);
        assert_int_equal(reader.size, sizeof plain);
        assert_memory_equal(reader.packet, plain, sizeof plain);
    }
    assert_int_equal(frame_read(&reader, (const uint8_t[]){0, 1, 0, 1}, 4, &used), FRAME_TOO_LARGE);
}

static void values_after_those_of_other_types_are_found(void **state)
{
    (void)state;
    lo_message sent = lo_message_new();
    lo_blob blob = lo_blob_new(5, "abcde");
    lo_message_add(sent, "btcmNshdTf", blob, LO_TT_IMMEDIATE, 'x', (uint8_t[4]){0}, "word",
                   (int64_t)-3, 0.25, 0.1F);
    uint8_t bytes[128];
    size_t size = 0;
    lo_message_serialise(sent, "/a", bytes, &size);
    lo_message_free(sent);
    lo_blob_free(blob);
    Decoded decoded;
    assert_true(message_decode(bytes, size, &decoded, NULL));
    char text[64];
    message_describe(&decoded.message, text, sizeof text);
    assert_string_equal(text, "/a ? ? ? ? \"word\" -3 0.25 1 0.1");
    for (size_t cut = 8; cut < size; cut++) {
        assert_false(message_decode(bytes, cut, &decoded, NULL));
    }
}

static bool contains(const char *network_text, const char *endpoint_text)
{
    Network network;
    Endpoint endpoint;
    assert_true(network_parse(network_text, &network, NULL));
    assert_true(endpoint_parse(endpoint_text, &endpoint, NULL));
    return network_contains(&network, &endpoint.host);
}

static void networks_hold_just_their_addresses(void **state)
{
    (void)state;
    assert_true(contains("192.0.2.64/26", "192.0.2.127:1"));
    assert_false(contains("192.0.2.64/26", "192.0.2.128:1"));
    assert_false(contains("192.0.2.64", "192.0.2.65:1"));
    assert_true(contains("0.0.0.0/0", "203.0.113.9:1"));
    assert_false(contains("0.0.0.0/0", "[2001:db8::1]:1"));
    assert_true(contains("2001:db8::/33", "[2001:db8:7fff::1]:1"));
    assert_false(contains("2001:db8::/33", "[2001:db8:8000::1]:1"));
    Network network;
    Endpoint endpoint;
    assert_false(network_parse("192.0.2.0/33", &network, NULL));
    assert_false(network_parse("192.0.2.0/", &network, NULL));
    assert_false(endpoint_parse("127.0.0.1:65536", &endpoint, NULL));
    assert_false(endpoint_parse("127.0.0.1", &endpoint, NULL));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(patterns_agree_with_the_shell),
        cmocka_unit_test(braces_choose_and_nothing_backtracks),
        cmocka_unit_test(time_tags_reach_nested_messages_and_survive_2036),
        cmocka_unit_test(slip_is_read_in_pieces_of_any_size),
        cmocka_unit_test(lengths_are_read_in_pieces_of_any_size),
        cmocka_unit_test(values_after_those_of_other_types_are_found),
        cmocka_unit_test(networks_hold_just_their_addresses),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
