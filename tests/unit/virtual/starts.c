/* Panels that do not always start. */
#include "rig_spi.h"

TestSuite(starts, .fini = rig_stop);

static bool wakes(void)
{
    spi_command("11");
    spi_command("29");
    uint32_t mode = spi_read(0x0A, 0, 1);
    cr_assert(mode == 0x9C || mode == 0x0C, "0A is %02X", mode);
    return mode == 0x9C;
}

static void reset_for(nanos time)
{
    spi_pins(AD_RESET, false);
    pause_for(time);
    spi_pins(AD_RESET, true);
}

static uint64_t blanks_of_64(const char *fault, uint32_t seed)
{
    SPI_RIG(FOUR_WIRE, .faults = fault, .seed = seed);
    uint64_t blanks = 0;
    for (int i = 0; i < 64; i++) {
        spi_power_on();
        bool woke = wakes();
        reset_for(MILLISECOND);
        cr_assert_eq(wakes(), woke, "a reset is no power-up");
        blanks |= (uint64_t)!woke << i;
        spi_power_off();
    }
    expect_no_violation();
    rig_stop();
    return blanks;
}

Test(starts, blank_on_a_share_of_power_ups_that_the_seed_picks)
{
    uint64_t blanks = blanks_of_64("blank=25%", 1);
    cr_expect_leq(abs(__builtin_popcountll(blanks) - 16), 10);
    cr_expect_eq(blanks_of_64("blank=25%", 1), blanks);
    cr_expect_neq(blanks_of_64("blank=25%", 2), blanks);
    cr_expect_eq(blanks_of_64("blank=0%", 1), 0);
    cr_expect_eq(blanks_of_64("blank=100%", 1), UINT64_MAX);
}

Test(starts, blank_panel_with_a_link_draws_what_it_does_asleep)
{
    RIG(LG, .faults = "blank=100%");
    lg_light();
    cr_expect_eq(dcs_read(0x0A), 0x0C);
    cr_expect_lt(output_of("VSP").amps, 0.1e-3);
    expect_logged("no start: by chance\n");
}

Test(starts, blank_panel_with_none_draws_next_to_nothing)
{
    static const char *const panels[][2] = {{"mi1500ht", "VDD"}, {"examples/g133han01", "VDD"}};
    for (size_t i = 0; i < G_N_ELEMENTS(panels); i++) {
        RIG(panels[i][0], .faults = "blank=100%");
        power_all();
        cr_expect_lt(output_of(panels[i][1]).amps, 0.01);
        cr_expect_gt(output_of(panels[i][1]).amps, 0);
        rig_stop();
    }
}

static bool starts_at(double volts, int reset_ms)
{
    set_supply("VCI", volts, 0.1);
    pause_for(MILLISECOND);
    reset_for(reset_ms * MILLISECOND);
    return wakes();
}

Test(starts, needs_a_longer_reset_as_its_rail_nears_the_least)
{
    g_autofree char *fixture = g_build_filename(paths_roots()[0], "examples/spi-bench.json", NULL);
    SPI_RIG(FOUR_WIRE, .fixture = fixture, .faults = "least-voltage:VCI=2.7V least-reset=8ms");
    cr_expect_not(starts_at(3.3, 6));
    cr_expect(starts_at(3.3, 9));
    cr_expect_not(starts_at(3.0, 14));
    cr_expect(starts_at(3.0, 17));
    cr_expect(starts_at(2.7, 25));
    cr_expect_not(starts_at(2.69, 1000));
    expect_logged("no start: VCI is 2.69 V, and it needs 2.7 V\n");
}

Test(starts, works_on_in_the_cold_but_does_not_start_there)
{
    SPI_RIG(FOUR_WIRE, .faults = "least-temperature=-15C");
    spi_power_on();
    {
        WITH_BENCH(rig.bench);
        climate_aim(rig.bench, (struct air){-20, 45}, (struct air){45, 1});
    }
    pause_for(MINUTE);
    cr_expect(wakes());
    spi_power_off();
    spi_power_on();
    cr_expect_not(wakes());
}
