/* The shipped tables of defects, against figures that are typed in from the datasheets again. */
#include "base/list.h"
#include "judge/defect.h"
#include "support/shipped.h"

#define LG "lh500wf1-sd02"
#define DEM "dem640480l"
#define MI "mi1500ht"
#define TCG "tcg062hvlba-g20"

static struct panel *load(const char *name)
{
    struct folder folder = {0};
    struct panel *panel = NULL;
    assert_ok(catalog_installed_folder(name, &folder, &err));
    assert_ok(panel = panel_parse(folder_panel(&folder), NULL, &err));
    folder_clear(&folder);
    cr_assert(panel->cosmetics);
    return panel;
}

/* Enters lines on white, with semicolons between them; gives the class, and adds what would be
 * asked on `picture`. */
static enum defect_class enter(const struct panel *panel, const char *lines, const char *picture,
                               GString *asked)
{
    struct defect_list defects = {0};
    enum defect_class worst = CLASS_NONE;
    g_auto(GStrv) each = g_strsplit(lines, ";", -1);
    for (char **line = each; *line; line++) {
        struct defect_entry entry;
        struct err err;
        cr_assert(defect_parse(panel->cosmetics, *line, &entry, &err), "%s: %s", *line, err.text);
        entry.defect.picture = "white";
        list_append(defects, entry.defect);
        enum defect_class class = defects_judge(panel->cosmetics, defects).class;
        worst = MAX(worst, class);
    }
    struct ruling questions[DEFECT_MAX_QUESTIONS];
    int count = asked ? defects_questions(panel->cosmetics, defects, picture, questions) : 0;
    for (int i = 0; i < count; i++)
        g_string_append(asked, questions[i].text.text);
    g_free(defects.items);
    return worst;
}

/* Cases have bars between them. */
static void expect(const struct panel *panel, enum defect_class class, const char *cases)
{
    g_auto(GStrv) each = g_strsplit(cases, "|", -1);
    for (char **lines = each; *lines; lines++)
        cr_expect_str_eq(defect_class_name(enter(panel, *lines, NULL, NULL)),
                         defect_class_name(class), "%s: '%s' is not %s", panel->name, *lines,
                         defect_class_name(class));
}

/* Sizes above `from` and up to `to` are allowed `most` times; both in mm. */
static void expect_row(const struct panel *panel, const char *kind, double from, double to,
                       int most)
{
    enum defect_class beyond = cosmetic_find(panel->cosmetics, kind)->class;
    const double sizes[] = {from + 0.001, to};
    for (size_t i = 0; i < G_N_ELEMENTS(sizes); i++) {
        double size = MAX(sizes[i], 0.01);
        if (most)
            expect(panel, CLASS_NONE,
                   phrase("%d %s %g mm", most < 0 ? 999 : most, kind, size).text);
        if (most >= 0)
            expect(panel, beyond, phrase("%d %s %g mm", most + 1, kind, size).text);
    }
}

static void expect_asked_on(const struct panel *panel, const char *picture, const char *lines,
                            const char *part)
{
    g_autoptr(GString) asked = g_string_new(NULL);
    enter(panel, lines, picture, asked);
    cr_expect(*part ? strstr(asked->str, part) != NULL : !asked->len, "%s: '%s'", lines,
              asked->str);
}

static void expect_asked(const struct panel *panel, const char *lines, const char *part)
{
    expect_asked_on(panel, "white", lines, part);
}

Test(defect_tables, lg)
{
    OWNED(panel) p = load(LG);
    expect(p, CLASS_MAJOR, "no-picture|missing-line|darker-line|lighter-line|other|no");
    expect_row(p, "spot", 0, 0.10, ANY_NUMBER);
    expect_row(p, "particle", 0.10, 0.15, 1);
    expect_row(p, "bubble", 0.15, 0.25, 0);
    expect_row(p, "spot", 0.25, 9, 0);
    expect(p, CLASS_NONE,
           "2 blue-dot|2 bright-particle 0.199|2 dark-dot|spot 0.1x0.2|spot 0.05x0.25|"
           "99 line 0.03x90|line 0.031x3|line 0.05x3|line 0.051x1|line 0.1x1|"
           "line 0.05x3;scratch 0.1x1|9 pad-chip 0.3x5|9 edge-chip 0.5x5|corner-chip 0.5x3|"
           "corner-chip 3x0.5|ic-corner-chip 50um|ic-edge-chip 40um");
    expect(p, CLASS_MINOR,
           "bright-dot|3 blue-dot|bright-particle 0.2|3 bright-particle 0.01|3 dark-dot|"
           "dark-dot;dark-dot;dark-dot|spot 0.1x0.201|spot 0.15;bubble 0.11|"
           "2 line 0.031x3|line 0.031x3.001|line 0.05x0.5;line 0.04x3|line 0.051x1.001|"
           "2 line 0.1x1|line 0.101x0.2|pad-chip 0.301x5|pad-chip 0.3x5.001|edge-chip 0.501x5|"
           "edge-chip 0.5x5.001|corner-chip 0.501x3|corner-chip 3.001x0.5|ic-corner-chip 51um|"
           "ic-corner-chip 10x51um|ic-edge-chip 41um");
    expect_asked(p, "blue-dot;bright-particle 0.1;2 dark-dot", "");
    expect_asked(p, "blue-dot;blue-dot", "more than 20 mm apart");
    expect_asked(p, "2 bright-particle 0.1", "more than 20 mm apart");
    expect_asked(p, "pad-chip 0.1x1", "glass is thick");
    expect_asked(p, "edge-chip 0.1x1", "glass is thick");
    expect_asked(p, "ic-corner-chip 10um", "scribe line");
    expect_asked(p, "ic-edge-chip 10um", "scribe line");
}

Test(defect_tables, display_elektronik)
{
    OWNED(panel) p = load(DEM);
    expect(p, CLASS_MAJOR, "no-picture|abnormal|short|missing-line|backlight|missing-part|outline");
    for (const char *const *kind = (const char *[]){"spot", "dim-spot", NULL}; *kind; kind++) {
        expect_row(p, *kind, 0, 0.15, ANY_NUMBER);
        expect_row(p, *kind, 0.15, 0.25, 3);
        expect_row(p, *kind, 0.25, 0.4, 2);
        expect_row(p, *kind, 0.4, 9, 0);
        expect_asked(p, phrase("%s 0.2;%s 0.3", *kind, *kind).text, "at least 10 mm apart");
    }
    expect_row(p, "polariser-spot", 0, 0.2, ANY_NUMBER);
    expect_row(p, "polariser-spot", 0.2, 0.5, 2);
    expect_row(p, "polariser-spot", 0.5, 9, 0);
    expect_row(p, "bubble", 0, 0.2, ANY_NUMBER);
    expect_row(p, "bubble", 0.2, 0.4, 2);
    expect_row(p, "bubble", 0.4, 0.5, 1);
    expect_row(p, "bubble", 0.5, 9, 0);
    expect(p, CLASS_NONE,
           "2 bright-dot|3 dark-dot|2 bright-dot;2 dark-dot|3 spot 0.2;3 dim-spot 0.2|"
           "99 line 0.05x90|3 line 0.051x5|3 line 0.06x5|2 line 0.061x4|2 line 0.08x4|"
           "2 line 0.081x0.719|9 line 0.1x0.2|edge-chip 3mm|edge-chip 3x3mm|corner-chip 3mm");
    expect(p, CLASS_MINOR,
           "3 bright-dot|4 dark-dot|2 bright-dot;3 dark-dot|bright-pair|dark-pair|bright-triple|"
           "dark-triple|4 line 0.051x5|line 0.06x5.001|3 line 0.061x4|line 0.061x4.001|"
           "line 0.08x4.001|line 0.081x0.72|2 spot 0.4;line 0.1x0.6|edge-chip 3.001|"
           "edge-chip 0.1x3.001|corner-chip 3.001|crack|mura|colour|solder");
    expect_asked(p, "bright-dot;9 spot 0.15;spot 0.2", "");
    expect_asked(p, "bright-dot;dark-dot", "at least 5 mm apart");
    expect_asked(p, "spot 0.2;line 0.1x0.3", "at least 10 mm apart");
    expect_asked(p, "2 polariser-spot 0.3", "at least 10 mm apart");
    expect_asked(p, "bubble 0.3;bubble 0.401", "");
    expect_asked(p, "2 bubble 0.4", "at least 10 mm apart");
    expect_asked(p, "edge-chip 1mm", "seal");
    expect_asked(p, "corner-chip 1mm", "ITO");
}

Test(defect_tables, multi_inno)
{
    OWNED(panel) p = load(MI);
    expect(p, CLASS_MAJOR,
           "no-picture|abnormal|short|missing-line|backlight|missing-part|outline|peeling|"
           "solder-bridge|missing-solder");
    expect_row(p, "spot", 0, 0.1, ANY_NUMBER);
    expect_row(p, "spot", 0.1, 0.3, 10);
    expect_row(p, "spot", 0.3, 0.5, 5);
    expect_row(p, "spot", 0.5, 9, 0);
    expect_row(p, "unclear-spot", 0, 0.2, ANY_NUMBER);
    expect_row(p, "unclear-spot", 0.2, 0.5, 10);
    expect_row(p, "unclear-spot", 0.5, 0.7, 3);
    expect_row(p, "unclear-spot", 0.7, 1.0, 1);
    expect_row(p, "unclear-spot", 1.0, 9, 0);
    expect_row(p, "bubble", 0, 0.3, ANY_NUMBER);
    expect_row(p, "bubble", 0.3, 1.0, 3);
    expect_row(p, "bubble", 1.0, 1.5, 1);
    expect_row(p, "bubble", 1.5, 9, 0);
    expect(p, CLASS_UNJUDGED, "line|scratch 0.01x0.1|spot 0.2;line");
    expect(p, CLASS_NONE,
           "5 spot 0.3;5 spot 0.5|4 spot 0.3;3 unclear-spot 0.3;3 bubble 1mm;99 spot 0.1|"
           "bare-copper 0.499|metal 0.2|solder-ball 0.15");
    expect(p, CLASS_MINOR,
           "6 spot 0.3;5 spot 0.5|8 unclear-spot 0.5;3 unclear-spot 0.7|"
           "5 spot 0.3;3 unclear-spot 0.3;3 bubble 1mm|cluster|dot-size|brightness|rubbing-line|"
           "rainbow|tint|dirt|board|cold-joint|solder|bare-copper 0.5|metal 0.201|"
           "solder-ball 0.151|line;cluster");
    expect_asked(p, "spot 0.2;unclear-spot 0.3", "more than 10 mm apart");
    expect_asked(p, "spot 0.2;bubble 0.4", "");
    expect_asked_on(p, "red", "2 spot 0.2", "");
    expect_asked_on(p, "unlit", "spot 0.2;bubble 0.4", "more than 30 mm apart");
    expect_asked_on(p, "unlit", "2 unclear-spot 0.3", "");
    expect_asked(p, "solder-ball 0.1", "0.13 mm");
}

Test(defect_tables, kyocera)
{
    OWNED(panel) p = load(TCG);
    for (const char *const *kind = (const char *[]){"spot", "particle", NULL}; *kind; kind++) {
        expect_row(p, *kind, 0, 0.2, ANY_NUMBER);
        expect_row(p, *kind, 0.2, 0.4, 5);
        expect_row(p, *kind, 0.4, 0.5, 3);
        expect_row(p, *kind, 0.5, 9, 0);
    }
    expect_row(p, "bubble", 0, 0.2, ANY_NUMBER);
    expect_row(p, "bubble", 0.2, 0.3, 5);
    expect_row(p, "bubble", 0.3, 0.5, 3);
    expect_row(p, "bubble", 0.5, 9, 0);
    expect(p, CLASS_NONE,
           "4 bright-dot|5 black-dot|2 bright-pair|3 black-pair|2 bright-pair;3 black-pair|"
           "5 spot 0.4;5 particle 0.4|99 polariser-scratch 0.1x90|99 polariser-scratch 0.101x5|"
           "99 polariser-scratch 0.3x5|99 line 0.03x90|99 line 0.031x2|99 line 0.1x2|"
           "3 line 0.031x2.001|3 line 0.1x4|3 line 0.101x0.899");
    expect(p, CLASS_MAJOR,
           "5 bright-dot|6 black-dot|3 bright-pair|4 black-pair|triple|3 bright-dot;3 black-dot|"
           "3 black-pair;3 bright-dot|polariser-scratch 0.101x5.001|polariser-scratch 0.301x0.4|"
           "4 line 0.031x2.001|line 0.031x4.001|line 0.1x4.001|line 0.101x0.9|line 0.101x2|"
           "3 particle 0.5;line 0.2x0.7|led-wire|no-picture");
    expect_asked(p, "bright-dot;black-dot", "");
    expect_asked(p, "bright-dot;bright-pair", "at least 5 mm apart");
    expect_asked(p, "2 black-dot", "at least 5 mm apart");
}

static char *random_line(GRand *random, const struct cosmetics *table)
{
    /* Mostly kinds with an allowance, or nearly every case would fail at once. */
    const struct defect_kind *kind = NULL;
    do
        kind = &table->kinds[g_rand_int_range(random, 0, table->kind_count)];
    while (!kind->rows[0].most && g_rand_int_range(random, 0, 20));
    int count = g_rand_int_range(random, 1, 4);
    int width = g_rand_int_range(random, 1, 15);
    int length = g_rand_int_range(random, 1, 40);
    return cosmetic_shape(kind)
               ? g_strdup_printf("%d %s %d0x%d0um", count, kind->name, width, length)
               : g_strdup_printf("%d %s", count, kind->name);
}

static enum defect_class class_of(const struct panel *panel, char **lines)
{
    g_autofree char *joined = g_strjoinv(";", lines);
    return enter(panel, joined, NULL, NULL);
}

Test(defect_tables, order_is_of_no_account_and_one_more_never_helps)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(5);
    for (const char *const *name = (const char *[]){LG, DEM, MI, TCG, NULL}; *name; name++) {
        OWNED(panel) panel = load(*name);
        int passed = 0;
        enum { CASES = 100, MOST = 6 };
        for (int round = 0; round < CASES; round++) {
            int count = g_rand_int_range(random, 2, MOST + 1);
            g_auto(GStrv) lines = g_new0(char *, MOST + 1);
            for (int i = 0; i < count; i++)
                lines[i] = random_line(random, panel->cosmetics);
            enum defect_class class = class_of(panel, lines);
            passed += class == CLASS_NONE;
            for (int i = count - 1; i > 0; i--) {
                int other = g_rand_int_range(random, 0, i + 1);
                char *line = lines[i];
                lines[i] = lines[other];
                lines[other] = line;
            }
            cr_assert_eq(class_of(panel, lines), class, "%s, round %d", *name, round);
            cr_assert_leq(class_of(panel, lines + 1), class, "%s, round %d", *name, round);
        }
        cr_expect(passed > 0 && passed < CASES, "%s: %d passed", *name, passed);
    }
}
