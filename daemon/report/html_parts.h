/* The parts of the HTML reports, styled by report.css. Private to report/. */
#pragma once

#include "report/html.h"
#include "report/markup.h"
#include "report/plot.h"
#include "result/curves.h"

/* A dash for a text that is empty. */
struct phrase or_dash(struct phrase text);
/* "2026-01-05 10:00:00 UTC" */
struct phrase show_date(const char *iso_8601);

void page_begin(FILE *out, const char *title, bool is_virtual);
void page_end(FILE *out);
/* One entry of a list of facts; nothing if the text is empty. */
void page_fact(FILE *out, const char *name, const char *text);
/* `headings` are separated by '|'; one that starts with '>' stands over numbers. */
void html_table_begin(FILE *out, const char *class, const char *headings);
void html_table_end(FILE *out);
/* A row that names those below it. */
void table_group(FILE *out, const char *name);
/* A cell with the verdict, or with `otherwise` if there is none. */
void table_verdict(FILE *out, const char *verdict, const char *otherwise);

/* Assumptions, waivers, warnings and what was not covered. */
void section_remarks(FILE *out, const struct result *result);
void section_instruments(FILE *out, const struct result *result);
void section_measurements(FILE *out, const struct curves *curves);
void section_colour(FILE *out, const struct curves *curves);
void section_uniformity(FILE *out, const struct result *result, const struct curves *curves);
void section_sweeps(FILE *out, const struct result *result, const struct curves *curves);
void section_cycles(FILE *out, const struct cycles *cycles);
void section_replies(FILE *out, const struct result *result);
void section_rules(FILE *out, const struct result *result);
void section_defects(FILE *out, const struct result *result);
void section_answers(FILE *out, const struct result *result);
void section_gaps(FILE *out, const struct result *result);
MUST_CHECK bool section_timing(const struct report *report, const struct result *result,
                               struct err *err);
MUST_CHECK bool section_trend(const struct report *report, const struct result *result,
                              struct err *err);

/* A lot's verdict: for a page's heading, and in full. The section accepts NULL. */
void stamp_acceptance(FILE *out, const json_t *verdict);
void section_acceptance(FILE *out, const json_t *verdict);

/* A sweep's pass/fail map, with its legend. */
void figure_map(FILE *out, const struct sweep_record *sweep);

/* A small drawing of a measurement's limits, which stand at the same place in every row. */
struct gauge {
    FILE *out;
    double left, right; /* the values at its ends */
};

/* False, with nothing drawn, if the measurement has no limit. */
bool gauge_begin(struct gauge *gauge, FILE *out, const struct measurement *measurement);
void gauge_range(const struct gauge *gauge, double lowest, double highest);
/* `uncertainty` may be NAN. */
void gauge_mark(const struct gauge *gauge, double value, double uncertainty, const char *verdict);
void gauge_end(const struct gauge *gauge);
