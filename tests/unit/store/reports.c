/* Reports of made-up runs. tests/e2e/test_reports.py gives real ones to other people's readers. */
#include "report/markup.h"
#include "report/metrics.h"
#include "report/report.h"
#include "report/series.h"
#include "report/signals.h"
#include "scratch.h"

#include <math.h>

TestSuite(reports, .init = scratch_open, .fini = scratch_remove);

#define RUN "'panel': 'demo', 'sequence': 'soak', 'started': '2026-01-05T10:00:00Z'"
#define CURRENT "'rail': 'VDD', 'state': 'normal', 'quantity': 'current', 'unit': 'A', 'max': 0.02"

/* Runs 1 to `count`. The caller frees the text. */
static char *render(const char *format, int count)
{
    static const int64_t runs[] = {1, 2, 3, 4};
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    assert_ok(report_write(store, runs, count, format, out, &err));
    fclose(out);
    return text;
}

static void assert_has(const char *text, const char *part)
{
    cr_assert(strstr(text, part), "no %s in %s", part, text + MAX((long)strlen(text) - 6000, 0));
}

static void happen(int64_t run, double earliest_ms, double latest_ms, const char *step)
{
    store_event(store, run,
                &(struct stored_event){llround(earliest_ms * 1e6), llround(latest_ms * 1e6), step});
}

/* Returns the refusal, having checked that nothing was written. */
static struct err refusal_of(const char *format, const int64_t *runs, int count)
{
    char buffer[16];
    FILE *out = fmemopen(buffer, sizeof buffer, "w");
    struct err err = {0};
    cr_assert_not(report_write(store, runs, count, format, out, &err));
    cr_assert_eq(err.kind, ERR_INPUT);
    cr_assert_eq(ftell(out), 0);
    fclose(out);
    return err;
}

Test(reports, a_bad_request_is_refused_before_anything_is_written)
{
    end(begin("{}"), "{'run': 1}");
    end(begin("{}"), "{'run': 2}");
    assert_has(refusal_of("htlm", (int64_t[]){1}, 1).text, "did you mean 'html'");
    assert_has(refusal_of("csv", (int64_t[]){1, 9}, 2).text, "there is no run 9");
    assert_has(refusal_of("html", (int64_t[]){1, 1}, 2).text, "run 1 is named twice");
    assert_has(refusal_of("vcd", (int64_t[]){1, 2}, 2).text, "one run only");
    assert_has(refusal_of("vcd", (int64_t[]){1}, 1).text, "switched nothing");
    assert_has(refusal_of("json", NULL, 0).text, "1 to 1000 runs");
}

Test(reports, a_stream_that_fails_is_an_error)
{
    count_up(begin("{}"), 0, 2000);
    end(1, "{'run': 1}");
    FILE *out = fopen("/dev/full", "w");
    struct err err;
    cr_assert_not(report_write(store, (int64_t[]){1}, 1, "csv", out, &err));
    assert_has(err.text, "cannot write the report");
    fclose(out);
}

#define ENDING ",,aborted,the daemon died during the run,,,,,0,,,,,,,,,,,,,,,\n"

Test(reports, csv_has_no_formulas_and_no_zero_for_a_missing_reading)
{
    int64_t run = begin("{}");
    store_reading(store, run, &(struct stored_reading){1500000, 0, -1e-7, 2e-6, VERDICT_PASS});
    store_reading(store, run, &(struct stored_reading){SECOND, 0, NAN, NAN, VERDICT_ERROR});
    store_reading(store, run, &(struct stored_reading){SECOND, 7, 3, 1, VERDICT_NONE});
    end(run, "{'run': 1, 'serial': ' =A1,\\u0022', " RUN ", 'measurements': [{" CURRENT "}]}");
    g_autofree char *csv = render("csv", 1);
    cr_assert_str_eq(
        strchr(csv, '\n') + 1,
        "1,\"' "
        "=A1,\"\"\",demo,soak,false,VDD,normal,,current,A,,0.02,0.001500,-1e-07,2e-06,pass" ENDING
        "1,\"' =A1,\"\"\",demo,soak,false,VDD,normal,,current,A,,0.02,1.000000,,,error" ENDING
        "1,\"' =A1,\"\"\",demo,soak,false,,,,,,,,1.000000,3,1," ENDING);
}

Test(reports, junit_is_green_for_a_pass_alone)
{
    static const char *const counts[][2] = {
        {"pass", "failures=\"0\" errors=\"0\""},    {"fail", "failures=\"1\" errors=\"0\""},
        {"aborted", "failures=\"0\" errors=\"1\""}, {"inconclusive", "failures=\"0\" errors=\"1\""},
        {"error", "failures=\"0\" errors=\"1\""},   {"", "failures=\"0\" errors=\"1\""},
        {"running", "failures=\"0\" errors=\"1\""},
    };
    int64_t run = begin("{}");
    for (size_t i = 0; i < G_N_ELEMENTS(counts); i++) {
        OWNED(result) result = result_of(run, "{}");
        result->verdict = verdict_from_name(counts[i][0]);
        store_result(store, result);
        assert_ok(store_sync(store, run, &err));
        g_autofree char *xml = render("junit", 1);
        assert_has(xml, counts[i][1]);
    }
}

Test(reports, markup_leaves_no_way_out_of_the_text)
{
    char text[200] = "";
    FILE *out = fmemopen(text, sizeof text, "w");
    markup(out, "<a b=\"%s\">%s</a>", "\"'><&#x1;", "\x01\x1b\xef\xbf\xbf\xffµ");
    fclose(out);
    cr_assert_str_eq(text, "<a b=\"&quot;&apos;&gt;&lt;&amp;#x1;\">\uFFFD\uFFFD\uFFFD\uFFFDµ</a>");
}

Test(reports, a_rules_event_matches_whole_words_only)
{
    cr_assert(step_matches("on VSP VSN", "on VSN"));
    cr_assert(step_matches("generic D5 06", "generic D5"));
    cr_assert(step_matches("read dcs 0A expect 9C", "packet"));
    cr_assert_not(step_matches("on VDDI", "on VDD"));
    cr_assert_not(step_matches("off VDD", "on VDD"));
    cr_assert_not(step_matches("dcs D5", "generic D5"));
    cr_assert_not(step_matches("link on", "packet"));
    cr_assert_not(step_matches("", ""));
}

Test(reports, vcd_separates_packets_and_knows_nothing_during_a_gap)
{
    int64_t run = begin("{}");
    happen(run, 0.9, 1, "on A B");
    happen(run, 2, 3, "dcs 81");
    happen(run, 2, 3, "generic 80 04");
    happen(run, 9000, 9000, "on A");
    end(run, "{'run': 1, 'gaps': [{'time': 1, 'length': 8}]}");
    g_autofree char *vcd = render("vcd", 1);
    assert_has(vcd, "$var wire 1 % A $end\n$var wire 1 & B $end\n$var wire 1 ' packet $end\n"
                    "$var wire 1 ( command[7] $end\n");
    assert_has(vcd, "#1000\n1%\n1&\n#2000\n1'\n1/\n1(\n#2001\n0'\n#2002\n1'\n0/\n#2003\n0'\n"
                    "#1000000\nx%\nx&\n#9000000\n0%\n0&\n1%\n");
}

Test(reports, ulps_is_a_signal_of_its_own_that_any_other_link_step_ends)
{
    int64_t run = begin("{}");
    const char *const steps[] = {"link on", "link ulps", "link on", "link ulps", "link off"};
    for (int i = 0; i < 5; i++)
        happen(run, i + 1, i + 1, steps[i]);
    end(run, "{'run': 1}");
    g_autofree char *vcd = render("vcd", 1);
    assert_has(vcd, "$var wire 1 % link $end\n$var wire 1 & ulps $end\n");
    assert_has(vcd, "#1000\n1%\n#2000\n1&\n#3000\n0&\n#4000\n1&\n#5000\n0%\n0&\n");
    g_autofree char *html = render("html", 1);
    assert_has(html, ">ulps</text>");
}

Test(reports, vcd_shows_i2c_on_a_bus_of_its_own_and_pwm_beside_its_line)
{
    int64_t run = begin("{}");
    const char *const steps[] = {"pwm L/R 1000Hz 50%", "pwm L/R 1000Hz 0.5%",
                                 "i2c 41 00 0F",       "dcs 01",
                                 "set L/R high",       "pwm L/R 1000Hz 0%"};
    for (int i = 0; i < 6; i++)
        happen(run, i + 1, i + 1, steps[i]);
    end(run, "{'run': 1}");
    g_autofree char *vcd = render("vcd", 1);
    assert_has(vcd, "$var wire 1 % L/R $end\n$var wire 1 & L/R_pwm $end\n");
    assert_has(vcd, "$var wire 1 0 i2c $end\n$var wire 1 1 address[6] $end\n");
    assert_has(vcd, "$comment at 2000 us: pwm L/R 1000Hz 0.5% $end\n");
    assert_has(vcd, "#1000\n1%\n1&\n#3000\n10\n17\n11\n#3001\n00\n#4000\n1'\n1/\n#4001\n0'\n"
                    "#5000\n0&\n#6000\n0%\n");
}

Test(reports, the_timing_diagram_takes_the_first_pwm_for_the_lines_edge)
{
    int64_t run = begin("{}");
    happen(run, 0, 0, "i2c 3E 00 0F");
    happen(run, 10, 10, "pwm BL 1000Hz 50%");
    happen(run, 15, 15, "pwm BL 1000Hz 100%");
    happen(run, 30, 30, "set EN high");
    end(run, "{'run': 1, 'rules': [{'rule': 't1', 'kind': 'gap', 'from': 'i2c 3E', "
             "'to': 'set BL high', 'min': 0.005, 'verdict': 'pass'}, {'rule': 't2', 'kind': 'gap', "
             "'from': 'set BL high', 'to': 'set EN high', 'min': 0.01, 'verdict': 'pass'}]}");
    g_autofree char *html = render("html", 1);
    assert_has(html, "t1 <tspan class=\"found\">10 ms<");
    assert_has(html, "t2 <tspan class=\"found\">20 ms<");
    assert_has(html, ">I2C</text>");
    cr_assert_null(strstr(html, ">packets</text>"));
}

Test(reports, no_cell_starts_a_formula_whatever_a_spreadsheet_takes_for_a_separator)
{
    static const char letters[] = "=+-@;\t\r\n \"a";
    g_autoptr(GRand) random = g_rand_new_with_seed(13);
    int64_t run = begin("{}");
    for (int round = 0; round < 40; round++) {
        char note[40] = "";
        for (size_t i = 0; i < sizeof note - 1; i++)
            note[i] = letters[g_rand_int_range(random, 0, sizeof letters - 1)];
        OWNED(result) result = result_of(run, "{}");
        result->labels.note = note;
        store_result(store, result);
        assert_ok(store_sync(store, run, &err));
        g_autofree char *csv = render("csv", 1);
        cr_assert_not(g_regex_match_simple("[,;\t\r\n]\"? *[-=+@]", csv, 0, 0), "%s", csv);
    }
}

#define POINT(number, value, verdict)                                                              \
    "{'point': " #number ", 'values': [" #value "], 'texts': ['" #value                            \
    " V'], 'label': 'v " #value " V', 'reached': true, 'verdict': '" verdict "'}"
#define SWEPT(number, amps, rest)                                                                  \
    "{" CURRENT ", 'point': " #number ", 'count': 1, 'uncertainty': 0.001, 'value': " #amps        \
    ", 'lowest': " #amps ", 'highest': " #amps ", " rest "}"

static void store_a_sweep(void)
{
    end(begin("{}"),
        "{'verdict': 'fail', 'sweeps': [{'file': 'a.seq', 'line': 2, 'axes': "
        "[{'name': 'v', 'unit': "
        "'V'}], 'points': [" POINT(1, 3, "pass") ", " POINT(
            2, 2, "fail") ", {'point': 3, "
                          "'values': [1], 'texts': ['1 V'], 'label': 'v 1 V'}]}], "
                          "'measurements': [" SWEPT(
                              1, 0.010,
                              "'conditions': 'VDD 3 V', 'margin': 0.01, 'verdict': "
                              "'pass'") ", " SWEPT(2, 0.030,
                                                   "'conditions': 'VDD 2 V', 'margin': "
                                                   "-0.01, 'verdict': 'fail'") "]}");
}

Test(reports, a_swept_reading_is_one_curve_and_one_limit_though_its_conditions_follow_the_value)
{
    store_a_sweep();
    g_autofree char *html = render("html", 1);
    assert_has(html, "0 of 1 limits met");
    assert_has(html, ">normal, over v</th></tr>\n<tr class=\"fail\"><th>VDD current</th>"
                     "<td class=\"number\"><b>30.0 mA<");
    cr_assert_null(strstr(strstr(html, "<figcaption>VDD current against v") + 1, "<figcaption>"));
    /* 3 V is at the right end, 2 V in the middle, and the limit half way up. */
    assert_has(html, "<path class=\"line\" d=\"M424.4 150.4L251.0 27.6\"/>");
    assert_has(html, "<path class=\"flag fail\" d=\"M251.0 27.6m");
    assert_has(html, "<path class=\"limit\" d=\"M424.4 89.0H");
    assert_has(html, "<title>v 1 V: not reached</title>");
    cr_assert_null(strstr(html, "id=\"trend\""));
}

Test(reports, a_lot_takes_the_worst_point_of_each_runs_sweep)
{
    store_a_sweep();
    store_a_sweep();
    g_autofree char *html = render("html", 2);
    assert_has(html, "<b>30.0 mA</b>");
    assert_has(html, ">0 of 2</span></td></tr>\n</tbody>");
    cr_assert_null(strstr(html, ">2 of 2<"));
}

Test(reports, the_timing_diagram_measures_each_gap_at_its_worst)
{
    int64_t run = begin("{}");
    happen(run, 0, 1, "on VDD VCI");
    happen(run, 13, 14, "video on");
    happen(run, 20, 20, "measure normal");
    happen(run, 100, 101, "video off");
    happen(run, 151, 152, "off VDD VCI");
    end(run, "{'run': 1, 'rules': [{'rule': 't2', 'kind': 'gap', 'from': 'on VCI', "
             "'to': 'video on', 'min': 0.01, 'verdict': 'pass'}, {'rule': 't3', 'kind': 'gap', "
             "'from': 'video off', 'to': 'off VDD', 'max': 0.05, 'verdict': 'error'}]}");
    g_autofree char *html = render("html", 1);
    assert_has(html, "t2 <tspan class=\"found\">12 ms</tspan> (min 10 ms, margin 2 ms)");
    const char *off = strstr(html, "Last power-off");
    assert_has(off, "arrow error");
    assert_has(off, "t3 <tspan class=\"found\">52 ms</tspan> (max 50 ms, margin -2 ms)");
}

Test(reports, the_timing_diagram_never_contradicts_the_rules_table)
{
    int64_t run = begin("{}");
    happen(run, 0, 1, "on VDD");
    happen(run, 10, 11, "set RESET high");
    end(run, "{'run': 1, 'rules': [{'rule': 't1', 'kind': 'gap', 'from': 'on VDD', "
             "'to': 'set RESET high', 'min': 0.01, 'gap': 0.01, 'margin': 0, 'verdict': 'pass'}]}");
    g_autofree char *html = render("html", 1);
    assert_has(html, "t1 <tspan class=\"found\">10 ms</tspan> (min 10 ms, margin 0 s)");
}

Test(reports, a_diagram_of_too_many_edges_says_that_it_is_cut)
{
    int64_t run = begin("{}");
    for (int i = 0; i < 5000; i++)
        happen(run, i, i, i % 2 ? "set RESET low" : "set RESET high");
    end(run, "{'run': 1}");
    g_autofree char *html = render("html", 1);
    assert_has(html, "only its beginning");
    cr_assert_lt(strlen(html), 20000);
}

Test(reports, thinning_loses_no_spike)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(6);
    for (int round = 0; round < 50; round++) {
        g_autofree struct series *series = g_new0(struct series, 1);
        int count = g_rand_int_range(random, 2, 20000);
        int spike = g_rand_int_range(random, 0, count - 1);
        nanos interval = g_rand_int_range(random, 1, 100000) * MILLISECOND;
        for (int i = 0; i < count; i++)
            series_add(series, &(struct stored_reading){i * interval, 0,
                                                        i == spike       ? 9
                                                        : i == spike + 1 ? -9
                                                                         : 1});
        int peaks = 0;
        int troughs = 0;
        for (const struct span *s = series->spans; s < series->spans + SERIES_SPANS; s++) {
            peaks += s->highest == 9;
            troughs += s->lowest == -9;
            if (s->highest == 9)
                cr_assert_float_eq(s->time_s, to_seconds(spike * interval),
                                   to_seconds(count * interval) / 500);
        }
        cr_assert(peaks == 1 && troughs == 1);
    }
}

Test(reports, a_long_run_stays_small_and_shows_its_one_bad_reading_and_its_gap)
{
    int64_t run = begin("{}");
    for (int i = 0; i < 180000; i++)
        store_reading(store, run,
                      &(struct stored_reading){10 * SECOND * i, 0, i == 90000 ? 0.03 : 0.017, 1e-5,
                                               i == 90000 ? VERDICT_FAIL : VERDICT_PASS});
    end(run, "{'run': 1, 'virtual': true, 'measurements': [{" CURRENT "}], "
             "'gaps': [{'time': 3600, 'length': 5, 'reason': 'power cut'}]}");
    g_autofree char *html = render("html", 1);
    cr_assert_lt(strlen(html), 40000);
    assert_has(html, "<body>\n<p class=\"virtual\">");
    assert_has(html, "class=\"dots finding fail\" d=\"M48"); /* half way along */
    assert_has(html, "<rect class=\"gap\"");
    assert_has(html, "power cut");
}

Test(reports, a_lot_has_its_yield_and_spread)
{
    end(begin("{}"),
        "{'verdict': 'pass', 'measurements': [{" CURRENT ", 'value': 0.010, 'verdict': 'pass'}]}");
    end(begin("{}"),
        "{'verdict': 'fail', 'measurements': [{" CURRENT ", 'value': 0.026, 'verdict': 'fail'}]}");
    end(begin("{}"),
        "{'verdict': 'pass', 'measurements': [{" CURRENT ", 'value': 0.012, 'verdict': 'pass'}]}");
    end(begin("{}"), "{'verdict': 'error', 'measurements': [{" CURRENT ", 'verdict': 'error'}]}");
    g_autofree char *html = render("html", 4);
    assert_has(html, "50% yield");
    assert_has(html, "2 of 4 runs passed · 1 fail · 1 error");
    assert_has(html, ">10 mA</td><td class=\"number\"><b>16 mA</b></td><td class=\"number\">26 mA"
                     "</td><td class=\"number\">8.718 mA<");
    cr_assert_null(strstr(html, "<p class=\"virtual\">"));
}

Test(reports, metrics_leave_out_what_is_unknown_and_repeat_no_series)
{
    end(begin("{}"), "{'panel': 'a\\u0022\\n', 'verdict': 'pass'}");
    json_auto_t *status =
        parse("{'chamber': {'temperature': -20, 'humidity': 45, 'target_humidity': null}, 'slots': "
              "[{'slot': 3, 'state': 'unsafe', 'rails': ['VDD'], 'readings': [{" CURRENT
              ", 'value': 1}, {" CURRENT ", 'value': 0.017}]}]}");
    char text[4000] = "";
    FILE *out = fmemopen(text, sizeof text, "w");
    assert_ok(report_metrics(store, status, out, &err));
    fclose(out);
    assert_has(text, "\npanelbench_runs{panel=\"a\\\"\\n\",verdict=\"pass\"} 1\n");
    assert_has(text, "\npanelbench_slot_state{slot=\"3\",state=\"unsafe\"} 1\n");
    assert_has(text, "\npanelbench_slot_rails_on{slot=\"3\"} 1\n");
    assert_has(text, " gauge\npanelbench_slot_current_amperes{slot=\"3\",rail=\"VDD\","
                     "state=\"normal\"} 0.017\n#");
    assert_has(text, "\npanelbench_chamber_humidity_ratio 0.45\n");
    cr_assert_null(strstr(text, "target"));
}
