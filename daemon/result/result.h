/*
 * What a run found (docs/results.md). A text that is not given is "", and a number NAN. Times are
 * in seconds on the run's time axis. The result owns every text: add one through result_keep.
 */
#pragma once

#include "base/list.h"
#include "judge/defect.h"
#include "model/plan.h"
#include "result/cycles.h"
#include "result/labels.h"
#include "result/measurement.h"
#include "result/reply.h"
#include "result/sweeps.h"

/* The `sequence` of work by hand. */
#define MANUAL_SEQUENCE "manual"

struct texts {
    const char **items;
    int count;
};

enum rule_outcome {
    OUTCOME_NONE, /* it never applied, or is not covered */
    OUTCOME_KEPT,
    OUTCOME_MISSED, /* by the bench */
    OUTCOME_WAIVED,
};

/* All applications of one of the panel's rules, summed up. */
struct rule_record {
    const char *name, *kind, *text, *source;
    const char *from, *to; /* of a gap, as steps */
    double min, max;
    double gap, margin, time; /* of the worst gap that the recorded times allow */
    int64_t count;
    enum rule_outcome outcome;
    bool not_covered; /* the bench did not make all its edges, so it never counts as kept */
};

struct instrument_record {
    const char *name, *model, *resource, *identity;
};

struct answer {
    double time;
    const char *question;
    bool yes;
};

/* The latest reading of one picture at one spot of the glass. */
struct spot_record {
    const char *pattern;
    struct spot spot;
    struct reading luminance;
    double x, y;
};

struct light_record {
    int64_t width, height; /* of the picture, in pixels; 0 with no spots */
    LIST_OF(struct spot_record) spots;
};

/* One field of a decoded serial: "factory", "Gumi". */
struct lot_field {
    const char *name, *text;
};

/* A time in which the panel was not under test. */
struct interruption {
    double time, length;
    const char *reason;
};

/* The step at which a run ended early. */
struct stopping_place {
    const char *file, *step;
    int64_t line;  /* 0 if it did not */
    int64_t cycle; /* from 1; 0 outside a loop */
};

struct loop_record {
    int64_t step; /* the index of its `repeat` in the plan */
    int64_t cycles;
    nanos elapsed;
};

/* What `resume` goes on from, and what a later daemon needs to make the slot safe. */
struct resume_point {
    LIST_OF(struct loop_record) loops; /* from the outermost */
    nanos tested;
    LIST_OF(double) volts; /* by rail */
    LIST_OF(double) amps;  /* likewise; empty if an older release wrote it */
    const char *pattern;
    struct climate climate;
    json_t *settings; /* as given by --set */

    nanos time;        /* until when the panel was last under test */
    int64_t date_us;   /* when this was written */
    bool fitted;       /* a panel has shown itself */
    bool chamber;      /* the chamber may be away from room conditions */
    bool unsafe;       /* something of the bench's may have been left on */
    const char *doubt; /* why the run cannot pass, though no limit says so */
    const char *left;  /* what the operator may yet have to do to bring the panel to off */

    const char *failing;   /* why the present cycle has failed, until that is counted */
    int64_t failing_depth; /* how many of the loops lead to that cycle */
};

struct result {
    int64_t run, lot; /* its number, and that of the first run started with it; 0 until then */
    struct labels labels;
    const char *panel, *datasheet, *sequence, *serial, *fixture;
    /* By the panel's lot code: "unit", "lot", or "unknown" if it does not fit. "" with no code. */
    const char *serial_kind;
    LIST_OF(struct lot_field) lot_code;
    int64_t slot;
    bool is_virtual;
    enum verdict verdict;       /* VERDICT_NONE while it runs */
    enum verdict major_verdict; /* if its worst defect is minor: what it would be without those */
    const char *reason;
    struct stopping_place stopped_at;
    const char *started, *ended; /* ISO 8601 */
    double duration;
    double blind_time; /* the longest that a fault of a live rail could have lasted unseen */
    json_t *settings;  /* name: text; never NULL */
    bool keep_going;

    int64_t skipped_limits; /* of the states that it measured; -1 until they are counted */
    int64_t reads, read_retries;
    int64_t reads_with_errors; /* tried again, or answered with an error report */
    int64_t replies_dropped;   /* past the limits of `replies`; -1 if none was ever kept */

    LIST_OF(struct instrument_record) instruments;
    LIST_OF(struct measurement) measurements;
    LIST_OF(struct reply) replies;
    LIST_OF(struct rule_record) rules;
    LIST_OF(struct climate) climates; /* each that a `chamber` step reached, once */
    struct texts assumptions, waivers, warnings, not_covered;
    struct texts departures; /* from the datasheet's test of the same name */
    struct texts upsets;     /* faults of the bench that struck the live panel */
    LIST_OF(struct answer) answers;
    LIST_OF(struct interruption) gaps;
    struct sweeps sweeps;
    struct cycles cycles;
    struct light_record light;
    struct defect_list defects;
    struct texts inspected; /* those of COSMETIC_PICTURES that the operator has finished with */
    /* "major" once one is found. "none" or "minor" only after a whole inspection. Else "". */
    const char *defect_class;

    bool resumable, interrupted, crashed;
    struct resume_point checkpoint;

    GStringChunk *kept;
    json_t *read_from; /* owns the texts of one that was read, and its unknown members */
};

/* Of a run that has not begun. */
struct result *result_new(void);
/* It shares nothing with the original, so another thread may have it. */
struct result *result_copy(const struct result *result);
/* Accepts NULL. */
void result_free(struct result *result);
DEFINE_OWNED(result)

/* A copy of the text that lasts as long as the result; "" for NULL. */
const char *result_keep(struct result *result, const char *text);
/* Adds a sentence to one of the result's lists, unless it is there already, empty or NULL. */
void result_note(struct result *result, struct texts *list, const char *text);
/* Adds a warning that starts with LEFT_WARNING, if the checkpoint has anything `left`. */
void result_warn_of_left(struct result *result);
#define LEFT_WARNING "Left to the operator: "
/* Adds an instrument, unless it is there with this identity. */
void result_add_instrument(struct result *result, struct instrument_record it);
void result_add_defect(struct result *result, struct defect it);
/* The index of the same measurement, which is added if it is new. */
int result_find_measurement(struct result *result, struct measurement measurement);

/* How many have this verdict, or this outcome. */
int result_count_measurements(const struct result *result, enum verdict verdict);
int result_count_rules(const struct result *result, enum rule_outcome outcome);
int result_count_uncovered_rules(const struct result *result);
/* Whether a reading, a defect, a cycle or a point of a sweep has failed the panel so far. */
bool result_has_failure(const struct result *result);
/* The first measurement with the worst verdict, or NULL if there is none. */
const struct measurement *result_worst(const struct result *result);

/*
 * Why steps got this verdict, if not for a reading: a defect, or the run's doubt; or "". The caller
 * frees it.
 */
char *result_objection(const struct result *result, enum verdict verdict);

/* Takes out the sentences that start with this. */
void texts_drop(struct texts *list, const char *prefix);
/* The caller frees it. */
char *texts_join(struct texts list, const char *separator);

/*
 * What has to stand beside the verdict wherever that is shown: "2 limits skipped, climate-rating
 * waived"; or "". The caller frees it.
 */
char *result_caveats(const struct result *result);
/* Those and then the reason, for one cell of a table. The caller frees it. */
char *result_remark(const struct result *result);
/* "-20 C; 60 C, 90 %; room", or "". The caller frees it. */
char *result_climates(const struct result *result);

/* "factory Gumi, month October", or "". The caller frees it. */
char *result_lot_code(const struct result *result);
/* Whether another run with the same serial was of the same panel. Some codes name only a lot. */
bool result_names_unit(const struct result *result);

/* What an inspection found: "a major defect", "no defect past the limits", ... */
const char *result_cosmetic_summary(const struct result *result);

/* "running" until it has a verdict. */
const char *result_verdict_name(const struct result *result);
/* "pass", "error" or "waived"; "" for OUTCOME_NONE. */
const char *rule_outcome_name(enum rule_outcome outcome);

/* A result, and a measurement by itself, as JSON and back. Only result_keys.c knows the keys. */

json_t *result_to_json(const struct result *result);
/* Only the members that are neither lists nor objects, those of the caveats, and the cycles'
 * counts. */
json_t *result_summary_to_json(const struct result *result);
/* A member that is absent or of another type reads as not given. It keeps a hold on the JSON. */
struct result *result_from_json(json_t *json);

json_t *reply_to_json(const struct reply *reply);
json_t *measurement_to_json(const struct measurement *measurement);
/* Its texts live as long as the JSON. */
struct measurement measurement_from_json(const json_t *json);
