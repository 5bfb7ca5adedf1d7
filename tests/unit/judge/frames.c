/* When a frame memory is written, and what `measure` makes of one that may not be. */
#include "judge/actor.h"
#include "judge/frame.h"
#include "judge/row.h"
#include "trial.h"

#define AWAKE "run power-on\ndcs 11\nwait 120ms\n"
#define WITH_PAGES                                                                                 \
    .from = "\"size\":", .to = "\"pages\": {\"select\": \"FE\", \"standard\": \"00\"}, \"size\":"
#define WITH_RULE(rule)                                                                            \
    .from = "\"rules\": {", .to = "\"rules\": {\"it\": {" rule ", \"source\": \"1\"},"

/* The edges end with `expected`, and so many of them are frames. */
static void assert_edges(struct trial trial, int frames, const char *expected)
{
    struct loaded_trial loaded;
    trial_load(&loaded, trial);
    g_autoptr(GString) edges = g_string_new(NULL);
    trial_play(&loaded, edges);
    cr_expect(g_str_has_suffix(edges->str, expected), "%s gave: %s", trial.steps, edges->str);
    g_auto(GStrv) parts = g_strsplit(edges->str, "pattern", -1);
    cr_expect_eq((int)g_strv_length(parts), frames + 1, "%s gave: %s", trial.steps, edges->str);
    trial_clear(&loaded);
}

#define writes(frames, expected, ...) assert_edges((struct trial){__VA_ARGS__}, frames, expected)

Test(frames, a_pattern_may_come_before_the_startup_after_it_or_not_at_all)
{
    writes(1, "dcs 29; pattern colorbar; on LED; ", SPI, "run startup\nmeasure normal");
    writes(1, "dcs 29; pattern red; on LED; ", SPI, "pattern red\nrun startup\nmeasure normal");
    writes(2, "on LED; pattern gray 9; ", SPI, "run startup\npattern gray 9\nmeasure normal");
    writes(1, "dcs 29; pattern red; ", OLED, "run startup\npattern red\nmeasure normal");
    writes(1, "dcs 11; pattern black; dcs 29; ", SPI,
           AWAKE "pattern black\ndcs 29\nmeasure normal");
    writes(0, "dcs 10; ", OLED, "run startup\nrun display-off\npattern red\nmeasure sleep");
}

Test(frames, power_and_resets_lose_the_picture_and_sleep_does_not)
{
    const char *again = "dcs 29; pattern colorbar; on LED; ";
    writes(2, again, SPI, "run startup\nrun shutdown\nrun startup");
    writes(2, again, SPI, "run startup\noff LED\nset RESET low\nset RESET high\nrun init\non LED");
    writes(2, again, SPI, "run startup\noff LED\ndcs 01\nrun init\non LED");
    writes(1, "dcs 29; on LED; ", SPI, "run startup\nrun display-off\nrun init\non LED");
}

Test(frames, a_frame_raises_a_dsi_link_and_comes_before_that_rests)
{
    writes(1, "pattern white; link ulps; ", OLED, "run startup\nlink ulps\nmeasure normal");
    writes(2, "link ulps; link on; pattern red; ", OLED, "run startup\nlink ulps\npattern red");
}

Test(frames, the_same_picture_is_written_again_only_if_that_may_change_something)
{
#define BETWEEN(steps) "run startup\npattern red\n" steps "\npattern red"
    writes(1, "on LED; ", SPI, "run startup\npattern colorbar");
    writes(2, "dcs 3A 55; dcs 36 48; ", SPI, BETWEEN("dcs 3A 55\ndcs 36 48"));
    writes(3, "pattern red; ", SPI, BETWEEN("dcs 3A 66"));
    writes(3, "pattern red; ", SPI, BETWEEN("dcs 36 88"));
    writes(3, "pattern red; ", SPI, BETWEEN("dcs 2C 00 00"));
    writes(2, "link on; pattern red; ", OLED, BETWEEN("link ulps"));
    writes(3, "pattern red; ", SPI, BETWEEN("wait 1ms"),
           WITH_RULE("\"from\": \"dcs 2C\", \"to\": \"dcs 28\", \"min\": \"1ms\""));
}

Test(frames, a_format_that_the_bench_cannot_write_or_cannot_know_is_refused)
{
#define AFTER_RESET(steps)                                                                         \
    "run startup\ndcs 01\nwait 150ms\ndcs 11\nwait 150ms\n" steps "pattern red"
    finds("'dcs 3A 53' chose a pixel format", SPI, "run startup\ndcs 3A 53\npattern red");
    finds("'dcs 3A 00' chose a pixel format", SPI, "run startup\ndcs 3A 00\npattern red");
    accepts(SPI, "run startup\ndcs FE 01\ndcs 3A 00\ndcs FE 00\npattern red", WITH_PAGES);
    finds("keep 'dcs 3A 55' over a software reset", SPI, AFTER_RESET(""));
    accepts(SPI, AFTER_RESET("dcs 3A 55\n"));
    finds("keep 'dcs 36 28' over", SPI,
          AWAKE "dcs 36 28\ndcs 01\nwait 150ms\ndcs 11\nwait 150ms\npattern red");
    accepts(SPI, AWAKE "dcs 3A 66\ndcs 01\nwait 150ms\ndcs 11\nwait 150ms\npattern red");
    accepts(SPI, "run startup\nrun shutdown\n" AWAKE "pattern red");
}

Test(frames, an_unwritten_memory_is_not_measured)
{
    accepts(SPI, "run startup\ndcs FE 01\ndcs B1 20\nmeasure normal", WITH_PAGES);
    finds(
        "t.seq:4: 'normal' is measured on a known picture, but red has not been written: a vendor "
        "page is selected",
        SPI, "run startup\ndcs FE 01\npattern red\nmeasure normal", WITH_PAGES);
    accepts(SPI, "run startup\ndcs FE 01\npattern red\ndcs FE 00\nmeasure normal", WITH_PAGES);
    finds("has not been written: a rule forbids that here", SPI, AWAKE "dcs 29\nmeasure normal",
          WITH_RULE("\"at\": \"dcs 2C\", \"needs\": \"on LED\""));
}

Test(frames, a_sequences_own_pixels_stay_and_are_no_known_picture)
{
    writes(1, "dcs 2C FF FF; ", SPI, "run startup\ndcs 2C FF FF\nmeasure normal");
    finds("so 'normal' is only recorded", SPI, "run startup\ndcs 2C FF FF\nmeasure normal");
    accepts(SPI, "run startup\ndcs 2C\nmeasure normal");
}

Test(frames, a_frame_is_a_packet_and_takes_time)
{
    finds("'packet' comes at least 120 ms after 'dcs 11'", OLED,
          "run power-on\ndcs 11\npattern red");
    finds("5 ms between sleep out and the next packet", SPI, "run power-on\ndcs 11\npattern red");
#define LED_WITHIN(time)                                                                           \
    WITH_RULE("\"from\": \"dcs 29\", \"to\": \"on LED\", \"max\": \"" time "\"")
    finds("the gap can reach", SPI, AWAKE "dcs 29\npattern red\non LED", LED_WITHIN("700ms"));
    accepts(SPI, AWAKE "dcs 29\npattern red\non LED", LED_WITHIN("2s"));
    accepts(SPI, "run startup\nmeasure normal", LED_WITHIN("700ms"));
    writes(1, "on LED; pattern colorbar; ", SPI, "run startup\nmeasure normal",
           LED_WITHIN("700ms"));
}

Test(frames, the_benchs_own_frame_waits_out_a_least_gap)
{
    accepts(SPI, "run startup",
            WITH_RULE("\"from\": \"dcs 29\", \"to\": \"dcs 2C\", \"min\": \"1s\""));
}

static void own_board(struct adapter *adapter)
{
    adapter->spi.bus = adapter->frame_writer = NULL;
}

Test(frames, on_the_users_own_board_the_operator_shows_it)
{
    finds("not covered: the picture: the operator writes the frame memory", SPI,
          .rewire = own_board);
    struct loaded_trial loaded;
    trial_load(&loaded,
               (struct trial){SPI, "pattern red\nrun power-on\nrun init", .rewire = own_board});
    const struct adapter *adapter = &loaded.shipped.adapter;
    struct position at = trial_play(&loaded, NULL);
    struct step write;
    cr_assert(frame_is_due(&at.monitor, &at.setup, NULL, &write));
    cr_expect_eq(step_actor(adapter, &at.monitor, &at.setup, &write), BY_OPERATOR);
    struct row row = row_find(adapter, at, 0, &write, 1);
    cr_expect_str_eq(row.text, "show red");
    row_clear(&row);
    trial_clear(&loaded);
}

/* The oracle knows only that a picture stays until the power or a reset takes it. */
Test(frames, whatever_came_before_a_known_picture_is_the_last_that_was_written)
{
    static const char *const steps[] = {"on VCI",    "off VCI",   "set RESET high", "set RESET low",
                                        "dcs 01",    "dcs 11",    "dcs 10",         "dcs 29",
                                        "dcs FE 01", "dcs FE 00", "pattern red",    "pattern blue",
                                        "run init",  "wait 2s",   "dcs 2C 00 00",   "run startup"};
    struct loaded_trial loaded;
    trial_load(&loaded, (struct trial){SPI, WITH_PAGES});
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    int known = 0;
    for (int round = 0; round < 200; round++) {
        g_autoptr(GString) text = g_string_new("run startup\n");
        for (int i = 0; i < 6; i++)
            g_string_append_printf(text, "%s\n",
                                   steps[g_rand_int_range(random, 0, G_N_ELEMENTS(steps))]);
        g_string_append(text, "measure normal");
        OWNED(source) source = source_new("t.seq", text->str);
        plan_free(loaded.plan);
        assert_ok(loaded.plan = plan_from_source(&loaded.shipped.context, source, &err));
        g_autoptr(GString) edges = g_string_new(NULL);
        struct position at = trial_play(&loaded, edges);
        if (!monitor_is_lit(&at.monitor) || at.setup.picture_unknown)
            continue;
        known++;
        const char *last = g_strrstr(edges->str, "pattern ");
        cr_assert(
            last &&
                g_str_has_prefix(last + strlen("pattern "), screen_text(at.setup.screen).text) &&
                !strstr(last, "off VCI") && !strstr(last, "RESET low") && !strstr(last, "dcs 01"),
            "%s", edges->str);
    }
    cr_expect_gt(known, 20);
    trial_clear(&loaded);
}
