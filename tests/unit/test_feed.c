/* A source's feed against a file whose every sample is known. */
#include "unit.h"

#include "show/feed.h"

#include <sndfile.h>
#include <stdlib.h>
#include <unistd.h>

enum { RATE = 48000, FILE_FRAMES = 100003, BLOCK = 333 };

typedef struct {
    char path[32];
    SourceFeed feed;
} Rig;

static float sample_at(uint64_t position)
{
    return (float)(position % FILE_FRAMES + 1) / (1 << 17);
}

static int set_up(void **state)
{
    static Rig rig;
    rig = (Rig){.path = "/tmp/wfsd-feed-XXXXXX"};
    SF_INFO info = {.samplerate = RATE, .channels = 1, .format = SF_FORMAT_WAV | SF_FORMAT_FLOAT};
    SNDFILE *file = sf_open_fd(mkstemp(rig.path), SFM_WRITE, &info, SF_TRUE);
    for (int i = 0; i < FILE_FRAMES; i++) {
        sf_write_float(file, &(float){sample_at(i)}, 1);
    }
    sf_close(file);
    Sound *sound = sound_new(rig.path, 0);
    const StreamOptions options = {1, RATE, sound, .transport = true, .plan.loop = true};
    rig.feed.now.stream = stream_open(&options);
    shared_drop(sound);
    *state = &rig;
    return rig.feed.now.stream ? 0 : -1;
}

static int tear_down(void **state)
{
    Rig *rig = *state;
    stream_close(rig->feed.now.stream);
    streams_wait();
    return unlink(rig->path);
}

/* Plays from `position` as a transport would, and compares all but the first `fade` frames. */
static void assert_plays(SourceFeed *feed, uint64_t position, size_t frames, size_t fade)
{
    for (size_t done = 0; done < frames; done += BLOCK) {
        const FeedSpan span = {0, BLOCK, position + done, .rolling = true, .patient = true};
        const float *block = feed_read(feed, NULL, &span);
        for (size_t i = 0; i < BLOCK; i++) {
            assert_true(done + i < fade || block[i] == sample_at(position + done + i));
        }
    }
}

static void plays_every_sample_from_the_first_and_round_the_loop(void **state)
{
    SourceFeed *feed = &((Rig *)*state)->feed;
    assert_plays(feed, 0, 3 * (size_t)FILE_FRAMES, 0);
    assert_false(stream_was_late(feed->now.stream));
}

static void locates_to_the_sample(void **state)
{
    const uint64_t places[] = {70001, 12, 5000, 5000 + 9 * BLOCK, 99000, (1ULL << 32) - 700, 4096};
    for (size_t i = 0; i < sizeof places / sizeof *places; i++) {
        assert_plays(&((Rig *)*state)->feed, places[i], 8 * (size_t)BLOCK, SOUND_FADE_FRAMES);
    }
}

static void stands_still_while_the_transport_does(void **state)
{
    SourceFeed *feed = &((Rig *)*state)->feed;
    assert_plays(feed, 50000, 3 * (size_t)BLOCK, SOUND_FADE_FRAMES);
    const uint64_t stopped = stream_position(feed->now.stream);

    const float *block = feed_read(feed, NULL, &(FeedSpan){0, FEED_FRAMES, .transport = stopped});
    assert_true(block[0] == sample_at(stopped));
    assert_float_equal(block[SOUND_FADE_FRAMES / 2], sample_at(stopped) / 2, 0.01);
    assert_true(block[SOUND_FADE_FRAMES] == 0);
    assert_int_equal(stream_position(feed->now.stream), stopped);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(plays_every_sample_from_the_first_and_round_the_loop,
                                        set_up, tear_down),
        cmocka_unit_test_setup_teardown(locates_to_the_sample, set_up, tear_down),
        cmocka_unit_test_setup_teardown(stands_still_while_the_transport_does, set_up, tear_down),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
