/* Quantities as engineers write them: "1.8V", "100 uA", "0.47ms". Values are in base SI units. */
#pragma once

#include "base/clock.h"
#include "base/err.h"
#include "base/phrase.h"

enum unit {
    UNIT_NONE,
    UNIT_VOLT,
    UNIT_AMPERE,
    UNIT_WATT,
    UNIT_SECOND,
    UNIT_HERTZ,
    UNIT_BIT_RATE,
    UNIT_OHM,
    UNIT_CELSIUS,
    UNIT_PERCENT, /* "90%" is 90 */
    UNIT_FRAMES,
    UNIT_LUMINANCE, /* cd/m2 */
    UNIT_KELVIN,
    UNIT_DECIBEL,
    UNIT_METRE,
};

struct reading {
    double value;
    double uncertainty; /* the most that it can be off, either way */
};

/* Any letter case, with or without a blank before the unit. The unit is required. */
MUST_CHECK bool units_parse(const char *text, enum unit unit, double *value, struct err *err);
/* A duration of 0 to 10 years. */
MUST_CHECK bool units_parse_time(const char *text, nanos *time, struct err *err);

/* "V", "A", "s", ...: the symbol of the base unit, as results spell it. */
const char *units_symbol(enum unit unit);
/* UNIT_NONE if there is no such symbol. */
enum unit units_from_symbol(const char *symbol);

/*
 * The one wording of quantities, for tables, messages and reports alike. Each is in the unit that
 * suits its own size, spelled so that units_parse reads it. One that is not finite gives "".
 */

/* "17.02 mA": at most four significant digits. */
struct phrase units_format(double value, enum unit unit);
struct phrase units_format_time(nanos time);
/* "17.023 mA": down to the second digit of its uncertainty, and six digits at most. */
struct phrase units_format_reading(struct reading reading, enum unit unit);
/* "±0.012 mA": in the unit and to the digit of that. */
struct phrase units_format_uncertainty(struct reading reading, enum unit unit);
/* "max 20 mA", "min 1 s", "16.8 V to 19.2 V", or "". A bound is NAN if there is none. */
struct phrase units_format_limit(double min, double max, enum unit unit);
/* As a clock would show it: "1.52 s", "12 min 05 s", "96 h 00 min". */
struct phrase units_format_duration(double seconds);
