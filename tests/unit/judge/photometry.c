/* The figures that are made of a light meter's readings, and how limits on light are read. */
#include "judge/photometry.h"

#include "model/panel_reader.h"
#include "support/shipped.h"

static const struct optics no_size = {.width = NAN, .height = NAN};

static struct light_limit limit_on(enum light_quantity quantity, int spots)
{
    struct light_limit limit = {quantity, .unit = UNIT_PERCENT, .pattern = PATTERN_WHITE,
                                .spot_count = spots};
    for (int i = 0; i < spots; i++)
        limit.spots[i] = (struct spot){0.1, 0.1 * (i + 1)};
    return limit;
}

static void see(GArray *sightings, enum pattern pattern, int spot, double luminance, double x,
                double y)
{
    struct sighting it = {pattern,
                          {0.1, 0.1 * (spot + 1)},
                          {{luminance, 0.02 * luminance}, x, y, 0.002, 0.004, 0.003, false, NAN}};
    g_array_append_val(sightings, it);
}

static GArray *no_sightings(void)
{
    return g_array_new(false, false, sizeof(struct sighting));
}

/* ArgyllCMS gives 7184, 6503 and 2855 K for these. */
Test(photometry, colour_temperatures_are_those_of_d65_and_illuminant_a)
{
    const double whites[][3] = {
        {0.302, 0.323, 7184}, {0.3127, 0.329, 6504}, {0.44757, 0.40745, 2856}};
    struct light_limit limit = limit_on(LIGHT_TEMPERATURE, 1);
    for (size_t i = 0; i < G_N_ELEMENTS(whites); i++) {
        g_autoptr(GArray) seen = no_sightings();
        see(seen, PATTERN_WHITE, 0, 400, whites[i][0], whites[i][1]);
        cr_expect_float_eq(photometry_of(&no_size, &limit, seen).reading.value, whites[i][2], 1.5);
    }
}

Test(photometry, gamuts_are_those_of_the_datasheets_and_swapped_colours_have_none)
{
    const double cases[][7] = {{.67, .33, .21, .71, .14, .08, 100},
                               {.622, .367, .332, .592, .152, .121, 55.97},
                               {.63, .34, .3, .57, .14, .1, 60.65},
                               {.14, .1, .3, .57, .63, .34, -60.65}};
    struct light_limit limit = limit_on(LIGHT_GAMUT, 1);
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GArray) seen = no_sightings();
        for (size_t n = 0; n < 3; n++)
            see(seen, PATTERN_RED + n, 0, 100, cases[i][2 * n], cases[i][2 * n + 1]);
        cr_expect_float_eq(photometry_of(&no_size, &limit, seen).reading.value, cases[i][6], 0.01);
    }
}

static GArray *random_panel(GRand *random)
{
    static const struct {
        enum pattern pattern;
        double luminance, x, y;
    } typical[] = {{PATTERN_WHITE, 400, .31, .33},   {PATTERN_BLACK, .5, .28, .28},
                   {PATTERN_RED, 80, .63, .34},      {PATTERN_GREEN, 280, .3, .6},
                   {PATTERN_BLUE, 40, .15, .08},     {PATTERN_GRAY, 90, .31, .33},
                   {PATTERN_CROSSTALK, 90, .31, .33}};
    GArray *seen = no_sightings();
    for (size_t i = 0; i < G_N_ELEMENTS(typical); i++)
        for (int spot = 0; spot < 5; spot++) {
            double level = g_rand_double_range(random, 0.8, 1.2);
            double x = g_rand_double_range(random, -0.02, 0.02);
            see(seen, typical[i].pattern, spot, typical[i].luminance * level, typical[i].x + x,
                typical[i].y + g_rand_double_range(random, -0.02, 0.02));
        }
    return seen;
}

/* What the panel may really give, if the meter has read this. Its gain holds for one picture. */
static GArray *possible_truth(const GArray *read, GRand *random)
{
    GArray *truth = g_array_copy((GArray *)read);
    double gain = 0;
    for (guint i = 0; i < truth->len; i++) {
        struct sighting *it = &g_array_index(truth, struct sighting, i);
        if (i % 5 == 0 && it->pattern != PATTERN_CROSSTALK)
            gain = g_rand_boolean(random) ? 0.0169 : -0.0169;
        double colour = sighting_coordinate(it, LIGHT_X).uncertainty;
        it->light.luminance.value *= (1 + gain) * (g_rand_boolean(random) ? 1.003 : 0.997);
        it->light.x += g_rand_boolean(random) ? colour : -colour;
        it->light.y += g_rand_boolean(random) ? colour : -colour;
    }
    return truth;
}

Test(photometry, whatever_the_meter_may_have_misread_is_inside_the_uncertainty)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int round = 0; round < 300; round++) {
        g_autoptr(GArray) read = random_panel(random);
        g_autoptr(GArray) truth = possible_truth(read, random);
        for (int quantity = LIGHT_LUMINANCE; quantity <= LIGHT_CROSSTALK; quantity++) {
            struct light_limit limit =
                limit_on(quantity, round % 2 || quantity == LIGHT_UNIFORMITY ? 5 : 1);
            limit.unit = round % 3 ? UNIT_PERCENT : UNIT_NONE;
            struct reading figure = photometry_of(&no_size, &limit, read).reading;
            double real = photometry_of(&no_size, &limit, truth).reading.value;
            cr_assert_leq(fabs(figure.value - real), figure.uncertainty * (1 + 1e-6), "%s",
                          light_quantity_name(quantity));
            cr_assert_lt(figure.uncertainty, quantity == LIGHT_CROSSTALK ? 1 : 0.06 * figure.value);
        }
    }
}

Test(photometry, a_black_of_zero_gives_no_contrast_and_not_an_endless_one)
{
    g_autoptr(GArray) seen = no_sightings();
    see(seen, PATTERN_WHITE, 0, 400, 0.3, 0.3);
    see(seen, PATTERN_BLACK, 0, 0, NAN, NAN);
    struct light_limit limit = limit_on(LIGHT_CONTRAST, 1);
    struct photometry figure = photometry_of(&no_size, &limit, seen);
    cr_expect(isnan(figure.reading.value) && figure.unspecified);
}

Test(photometry, limits_on_light_that_make_no_sense_are_refused_with_the_cause)
{
    static const char *const cases[][2] = {
        {"'quantity': 'luminance', 'min': 300", "has no unit"},
        {"'quantity': 'luminance', 'min': '300 NIT'", NULL},
        {"'quantity': 'Luminance', 'min': '300 cd/m²', 'points': [['10%', '90%']]", NULL},
        {"'quantity': 'luminanse'", "did you mean 'luminance'"},
        {"'quantity': 'luminance', 'points': 7", "1, 4, 5, 9"},
        {"'quantity': 'luminance', 'points': [['10%', '100%']]", "between 0 and 100"},
        {"'quantity': 'luminance', 'points': [['10%', '9%'], ['10%', '9%']]", "twice"},
        {"'quantity': 'uniformity', 'min': 0.8", "darkest over brightest"},
        {"'quantity': 'uniformity', 'max': '25%'", "darkest over brightest"},
        {"'quantity': 'uniformity', 'min': '80%', 'points': 1", "too few"},
        {"'quantity': 'x', 'tolerance': 0.03", "needs a 'typ'"},
        {"'quantity': 'x', 'min': 270, 'max': 330", "from 0 to 1"},
        {"'quantity': 'x', 'pattern': 'cycle'", "still picture"},
        {"'quantity': 'contrast', 'pattern': 'red'", "unknown key"},
        {"'quantity': 'crosstalk', 'points': 5", "beside the box"},
        {"'quantity': 'flicker', 'points': 9", "one point"},
        {"'quantity': 'gamut', 'when': {'pattern': 'red'}", "no 'pattern'"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *text = g_strdup_printf(
            "{'name': 'p', 'rails': {'V': {'typ': '3V', 'source': '1'}}, 'startup': [], "
            "'shutdown': [], "
            "'link': {'interface': 'spi-4wire', 'size': [8, 8], 'clock': '1MHz', 'source': '1'}, "
            "'limits': [{%s, 'source': '1'}]}",
            cases[i][0]);
        OWNED(source) source = source_new("panel.json", g_strdelimit(text, "'", '"'));
        struct err err = {0};
        OWNED(panel) panel = panel_parse(source, NULL, &err);
        cr_expect(cases[i][1] ? !panel && strstr(err.text, cases[i][1]) : panel != NULL, "%s: %s",
                  cases[i][0], err.text);
    }
}
