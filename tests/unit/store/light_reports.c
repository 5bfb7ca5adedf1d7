/* The drawings of light, from made-up runs. */
#include "report/report.h"
#include "scratch.h"

TestSuite(light_reports, .init = scratch_open, .fini = scratch_remove);

#define OPTICAL(rail, quantity, members)                                                           \
    "{'state': 'optical', 'rail': '" rail "', 'quantity': '" quantity "', 'count': 1, " members "}"
#define COLOUR(rail, x, y) OPTICAL(rail, "x", x) "," OPTICAL(rail, "y", y)
#define MEASURED(list) "'measurements': [" list "]"
#define SPOT(pattern, across, luminance)                                                           \
    "{'pattern': '" pattern "', 'across': " across ", 'down': 0.25, 'luminance': " luminance "}"
#define GLASS(spots) "'light': {'width': 800, 'height': 200, 'spots': [" spots "]}"

/* The caller frees the text. */
static char *render(int64_t run, const char *format, const char *members)
{
    g_autofree char *json = g_strdup_printf("{'run': %d, %s}", (int)run, members);
    end(run, json);
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    assert_ok(report_write(store, &run, 1, format, out, &err));
    fclose(out);
    cr_assert_not(g_regex_match_simple("(?<![a-z])(nan|inf)(?![a-z]{2})", text, 0, 0), "%s", text);
    return text;
}

static char *page_of(const char *members)
{
    return render(begin("{}"), "html", members);
}

static void assert_has(const char *text, const char *part)
{
    cr_assert(strstr(text, part), "no %s in %s", part, text + MAX((long)strlen(text) - 6000, 0));
}

/* The diagram has 480 units for 1 of x or y, and its origin at 66, 440. */
Test(light_reports, a_colour_its_uncertainty_and_its_box_stand_where_their_figures_say)
{
    g_autofree char *html = page_of(MEASURED(COLOUR(
        "white", "'value': 0.4, 'uncertainty': 0.01, 'min': 0.25, 'max': 0.35, 'verdict': 'fail'",
        "'value': 0.3, 'uncertainty': 0.02, 'min': 0.2, 'max': 0.4, 'verdict': 'pass'")));
    assert_has(html, "\"box\" x=\"186.0\" y=\"248.0\" width=\"48.0\" height=\"96.0\"");
    assert_has(html, "\"reading fail\"><rect x=\"253.2\" y=\"286.4\" width=\"9.6\" "
                     "height=\"19.2\"/><path class=\"flag\" d=\"M258.0 296.0m-4-4l8 8");
    assert_has(html, "\"ntsc\" points=\"387.6,281.6 166.8,99.2 133.2,401.6 \"");
    cr_assert_not(strstr(html, "class=\"gamut\""));
}

Test(light_reports, the_triangle_needs_no_limits_but_all_three_primaries)
{
#define RED_GREEN                                                                                  \
    COLOUR("red", "'value': 0.6", "'value': 0.3")                                                  \
    "," COLOUR("green", "'value': 0.3", "'value': 0.6")
    g_autofree char *whole =
        page_of(MEASURED(RED_GREEN "," COLOUR("blue", "'value': 0.1", "'value': 0.1")));
    assert_has(whole, "\"gamut\" points=\"354.0,296.0 210.0,152.0 114.0,392.0 \"");
    cr_assert_not(strstr(whole, "class=\"box\""));
    g_autofree char *part = page_of(MEASURED(RED_GREEN "," OPTICAL("blue", "x", "'value': 0.1")));
    assert_has(part, "There is no reading to draw.");
    cr_assert_not(strstr(part, "class=\"gamut\""));
}

Test(light_reports, a_side_with_no_limit_is_left_open)
{
    g_autofree char *html =
        page_of(MEASURED(COLOUR("white", "'value': 0.3, 'max': 0.35", "'value': 0.3")));
    assert_has(html, "\"sides\" d=\"M66.0 8.0M234.0 8.0L234.0 440.0M66.0 440.0M66.0 8.0\"");
}

Test(light_reports, a_pass_does_not_hide_a_failure_of_the_same_colour)
{
    g_autofree char *html = page_of(
        MEASURED(COLOUR("white", "'value': 0.3, 'verdict': 'pass'", "'value': 0.3") "," OPTICAL(
            "white", "x", "'value': 0.4, 'verdict': 'fail'")));
    assert_has(html, "\"flag\" d=\"M258.0 296.0");
}

Test(light_reports, the_map_has_the_shape_of_the_glass_and_marks_the_darkest_white)
{
    g_autofree char *html = page_of(GLASS(SPOT("white", "0.25", "400") "," SPOT(
        "black", "0.5", "0.4") "," SPOT("white", "0.5", "null") "," SPOT("white", "0.75", "300")));
    assert_has(html, "\"glass\" width=\"440\" height=\"110\"");
    assert_has(html, "\"spot brightest\" transform=\"translate(110.0 27.5)");
    assert_has(html, "\"spot darkest\" transform=\"translate(330.0 27.5)");
    assert_has(html, ">75.0 %</text>");
    assert_has(html, "<b>300 cd/m²</b>");
    cr_assert_not(strstr(html, "translate(220.0"));
}

Test(light_reports, a_dark_panel_has_no_shares_and_one_spot_no_map)
{
    g_autofree char *dark = page_of(GLASS(SPOT("white", "0.2", "0") "," SPOT("white", "0.8", "0")));
    assert_has(dark, ">–</text>");
    g_autofree char *one = page_of(GLASS(SPOT("white", "0.5", "400")));
    cr_assert_not(strstr(one, "<h2>Uniformity") || strstr(one, "<h2>Colour"));
}

Test(light_reports, luminance_has_a_trend_and_keeps_its_plain_unit_for_machines)
{
    static const char members[] = MEASURED("{'rail': 'white', 'quantity': 'luminance', 'unit': "
                                           "'cd/m2', 'value': 450, 'count': 50}");
    int64_t run = begin("{}");
    count_up(run, 0, 50);
    g_autofree char *html = render(run, "html", members);
    assert_has(html, "<figcaption>white luminance");
    assert_has(html, ">40 cd/m²</text>");
    g_autofree char *xml = render(begin("{}"), "junit", members);
    assert_has(xml, "450 cd/m2");
}
