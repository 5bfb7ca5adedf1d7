/* Writes HTML and XML. Private to report/. */
#pragma once

#include <glib.h>
#include <stdio.h>

/*
 * Like fprintf, but the format alone is markup: every argument is escaped, and characters that XML
 * forbids, or that would turn the text around them about, become U+FFFD.
 */
void markup_xml(FILE *out, const char *format, ...) G_GNUC_PRINTF(2, 3);
/* The same for HTML, which people read: it also sets the unit "cd/m2" as "cd/m²". */
void markup(FILE *out, const char *format, ...) G_GNUC_PRINTF(2, 3);
