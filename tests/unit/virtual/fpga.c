#include "rig.h"
#include "virtual/bench_state.h"

enum { ARMED = 1, FIRED = 2, PLAYING = 4, PENDING = 8, BAD = 32, CLOCK = 64 };
enum { ARM = 1, FIRE = 4, CLEAR = 8 };

TestSuite(fpga, .fini = rig_stop);

Test(fpga, gives_its_id)
{
    RIG();
    cr_expect_eq(fpga_get(FPGA_ID), 0x50424E04);
    cr_expect_eq(fpga_get(0x1F), 0);
}

Test(fpga, drops_a_write_with_a_wrong_crc_or_length)
{
    RIG();
    const char *frames[] = {"11 05 00 10 00 00 00 03 00", "11 04 00 10 00 00 00 03"};
    for (size_t i = 0; i < G_N_ELEMENTS(frames); i++) {
        fpga_put(FPGA_CONTROL, CLEAR);
        cr_expect_eq(fpga_get(FPGA_STATUS), 0);
        send_hex(rig.board, "8E 01 80 00 13 %s 80 10 13", frames[i]);
        cr_expect_eq(fpga_get(FPGA_STATUS), BAD);
        cr_expect_eq(fpga_get(FPGA_STEPS), 0);
    }
}

Test(fpga, drops_a_write_above_1_mhz)
{
    RIG();
    send_hex(rig.board, "86 0E 00");
    fpga_put(FPGA_STEPS, 3);
    send_hex(rig.board, "86 1D 00");
    cr_expect_eq(fpga_get(FPGA_STEPS), 0);
}

Test(fpga, times_a_held_write_from_the_previous_one)
{
    RIG(LG);
    supplies_on();
    set_pins(LG_IOVCC, true);
    fpga_put(FPGA_DELAY, 100000);
    set_pins(LG_ANALOG, true);
    cr_expect_eq(fpga_get(FPGA_STATUS), PENDING);
    pause_for(SECOND);
    cr_expect_str_eq(wire_log(), "on IOVCC\non VSP\non VSN\n");
    cr_expect_eq(time_of("on IOVCC"), 0);
    cr_expect_eq(time_of("on VSN"), 100000);
    cr_expect_eq(fpga_get(FPGA_PINS) & 0x0FFF0FFF, 0x00070007);
}

/* The rows of docs/gateware.md, which are those of the routed design. */
Test(fpga, its_clock_edge_follows_the_trim)
{
    static const struct {
        int trim;
        bool falling;
        double setup, hold;
    } rows[] = {{-4, false, 2.64, 4.22},
                {0, false, 3.41, 3.44},
                {3, false, 3.89, 2.97},
                {0, true, 3.50, 3.36}};
    RIG(LG);
    video_start(&lg_timing);
    const struct raster *raster = &rig.bench->vslots[0].raster;
    for (size_t i = 0; i < G_N_ELEMENTS(rows); i++) {
        fpga_put(FPGA_VIDEO, (rows[i].trim & 7) << 6 | rows[i].falling << 5 | 1);
        cr_expect_eq(raster->falling_edge, rows[i].falling);
        expect_near(raster->setup * 1e9, rows[i].setup, 0.01);
        expect_near(raster->hold * 1e9, rows[i].hold, 0.01);
    }
}

static void arm_lg_deadman(void)
{
    const uint32_t steps[][2] = {
        {PIN_RESET << 16 | (uint32_t)PIN_BRIDGE << 16, 0x80000000},
        {LG_ANALOG << 16, 10000},
        {LG_IOVCC << 16, 21000},
    };
    for (unsigned i = 0; i < 6; i++)
        fpga_put(FPGA_STEP + i, steps[i / 2][i % 2]);
    fpga_put(FPGA_STEPS, 3);
    fpga_put(FPGA_CONTROL, ARM);
}

Test(fpga, dead_man_plays_the_power_off_when_the_heartbeat_stops)
{
    RIG(LG);
    lg_light();
    arm_lg_deadman();
    for (int i = 0; i < 5; i++) {
        pause_for(1990 * MILLISECOND);
        fpga_put(FPGA_CONTROL, 0);
    }
    cr_expect(fpga_get(FPGA_STATUS) & ARMED);
    pause_for(2005 * MILLISECOND);
    cr_expect_eq(fpga_get(FPGA_STATUS), FIRED | PLAYING | CLOCK);
    pause_for(SECOND);
    expect_logged("video off\nlink off\nset RESET low\noff VSP\noff VSN\noff IOVCC\n");
    cr_expect_eq(time_of("off IOVCC") - time_of("off VSN"), 21000);
    expect_no_violation();

    set_pins(LG_IOVCC, true);
    cr_expect_eq(fpga_get(FPGA_PINS) & 0xFFFF, 0, "a fired dead-man keeps the rails off");
    fpga_put(FPGA_CONTROL, CLEAR | ARM);
    cr_expect_eq(fpga_get(FPGA_STATUS), ARMED | CLOCK);
}

Test(fpga, dead_man_outlives_the_cable)
{
    RIG(LG, .faults = "unplug:board@1s+1s");
    lg_power_on();
    arm_lg_deadman();
    pause_for(MINUTE);
    expect_logged("off IOVCC\n");
    expect_no_violation();
}

Test(fpga, dead_man_plays_in_real_time_with_nobody_calling, .timeout = 60)
{
    RIG(LG, .real_time = true);
    lg_power_on();
    arm_lg_deadman();
    fpga_put(FPGA_CONTROL, FIRE);
    while (!strstr(wire_log(), "off IOVCC\n"))
        pause_for(10 * MILLISECOND);
    expect_no_violation();
}

static bool cdone(void)
{
    send_hex(rig.board, "81 87");
    return receive(rig.board, 1).data[0] & 0x40;
}

/* A bank of 8 x 2 bits that looks like the wake-up command, and then the real one. */
#define BANK "7E AA 99 7E 01 05 62 00 07 72 00 02 01 01 01 06 00 00"

static bool load(const char *wait, const char *bitstream, const char *clocks)
{
    send_hex(rig.board, "80 00 93");
    cr_expect_not(cdone());
    send_hex(rig.board, "80 80 93 %s 11 %zX 00 %s 80 90 93 %s", wait, hex(bitstream).size - 1,
             bitstream, clocks);
    return cdone();
}

Test(fpga, loads_only_a_whole_bitstream_in_time)
{
    RIG(.fpga_blank = true);
    const char *cleared = "80 90 93 8F A0 00 80 80 93";
    cr_expect_not(cdone());
    cr_expect_not(load(cleared, BANK, "8F 13 00"));
    cr_expect_not(load(cleared, BANK " 22 12 34 01 06 00", "8F 13 00"), "the CRC is wrong");
    cr_expect_not(load("", BANK " 01 06 00", "8F 13 00"), "it was still clearing");
    cr_expect_not(load(cleared, BANK " 01 06 00", "8F 01 00"), "it needs 49 more clocks");
    cr_assert(load(cleared, BANK " 01 06 00", "8F 13 00"));
    cr_expect_eq(fpga_get(FPGA_ID), 0x50424E04);
    cr_expect_eq(fpga_get(FPGA_STATUS), 0);
}

Test(fpga, reset_lets_every_gate_open)
{
    RIG(LG);
    lg_power_on();
    send_hex(rig.board, "80 10 93");
    pause_for(SECOND);
    expect_violation("VSP fell after IOVCC");
}
