/* The keys of a result, as docs/results.md describes them. */
#include "result/result_fields.h"

#define AT(owner, member) offsetof(struct owner, member)
#define LIST_OF_VALUES(kind, type) &(const struct field){"", kind}, sizeof(type)
#define LIST_OF_OBJECTS(table, type) &(const struct field){"", OBJECT, 0, table}, sizeof(type)

const struct field measurement_fields[] = {
    {"rail", TEXT, AT(measurement, rail)},
    {"state", TEXT, AT(measurement, state)},
    {"quantity", TEXT, AT(measurement, quantity)},
    {"conditions", TEXT, AT(measurement, conditions)},
    {"link", TEXT_OR_NULL, AT(measurement, link)},
    {"point", COUNT_OR_NULL, AT(measurement, point)},
    {"label", TEXT_OR_NULL, AT(measurement, label)},
    {"value", NUMBER, AT(measurement, worst.value)},
    {"count", COUNT, AT(measurement, count)},
    {"unit", UNIT, AT(measurement, unit)},
    {"uncertainty", NUMBER, AT(measurement, worst.uncertainty)},
    {"min", NUMBER, AT(measurement, limit.min)},
    {"typ", NUMBER, AT(measurement, limit.typ)},
    {"max", NUMBER, AT(measurement, limit.max)},
    {"margin", NUMBER, AT(measurement, margin)},
    {"verdict", VERDICT, AT(measurement, verdict)},
    {"first", NUMBER, AT(measurement, first)},
    {"lowest", NUMBER, AT(measurement, lowest)},
    {"highest", NUMBER, AT(measurement, highest)},
    {"source", TEXT_OR_NULL, AT(measurement, source)},
    {"meter", TEXT_OR_NULL, AT(measurement, meter)},
    {"note", TEXT_OR_NULL, AT(measurement, note)},
    {NULL},
};

const struct field reply_fields[] = {
    {"step", TEXT, AT(reply, step)},
    {"bytes", TEXT_OR_NULL, AT(reply, bytes)},
    {"trouble", TEXT_OR_NULL, AT(reply, trouble)},
    {"verdict", VERDICT, AT(reply, verdict)},
    {"count", COUNT, AT(reply, count)},
    {"first_cycle", COUNT_OR_NULL, AT(reply, first_cycle)},
    {"request", TEXT, AT(reply, request)},
    {"page", TEXT_OR_NULL, AT(reply, page)},
    {"point", COUNT_OR_NULL, AT(reply, point)},
    {"label", TEXT_OR_NULL, AT(reply, label)},
    {"occurrence", COUNT, AT(reply, occurrence)},
    {"file", TEXT, AT(reply, file)},
    {"line", COUNT, AT(reply, line)},
    {"index", COUNT, AT(reply, index)},
    {NULL},
};

static const struct field rule_fields[] = {
    {"rule", TEXT, AT(rule_record, name)},
    {"kind", TEXT, AT(rule_record, kind)},
    {"text", TEXT, AT(rule_record, text)},
    {"source", TEXT, AT(rule_record, source)},
    {"from", TEXT_OR_NULL, AT(rule_record, from)},
    {"to", TEXT_OR_NULL, AT(rule_record, to)},
    {"min", NUMBER, AT(rule_record, min)},
    {"max", NUMBER, AT(rule_record, max)},
    {"gap", NUMBER, AT(rule_record, gap)},
    {"margin", NUMBER, AT(rule_record, margin)},
    {"time", NUMBER, AT(rule_record, time)},
    {"count", COUNT, AT(rule_record, count)},
    {"verdict", OUTCOME, AT(rule_record, outcome)},
    {"not_covered", FLAG, AT(rule_record, not_covered)},
    {NULL},
};

static const struct field instrument_fields[] = {
    {"name", TEXT, AT(instrument_record, name)},
    {"model", TEXT, AT(instrument_record, model)},
    {"resource", TEXT, AT(instrument_record, resource)},
    {"identity", TEXT, AT(instrument_record, identity)},
    {NULL},
};

static const struct field spot_fields[] = {
    {"pattern", TEXT, AT(spot_record, pattern)},
    {"across", NUMBER, AT(spot_record, spot.across)},
    {"down", NUMBER, AT(spot_record, spot.down)},
    {"luminance", NUMBER, AT(spot_record, luminance.value)},
    {"uncertainty", NUMBER, AT(spot_record, luminance.uncertainty)},
    {"x", NUMBER, AT(spot_record, x)},
    {"y", NUMBER, AT(spot_record, y)},
    {NULL},
};

static const struct field light_fields[] = {
    {"width", COUNT, AT(light_record, width)},
    {"height", COUNT, AT(light_record, height)},
    {"spots", LIST, AT(light_record, spots), LIST_OF_OBJECTS(spot_fields, struct spot_record)},
    {NULL},
};

static const struct field defect_fields[] = {
    {"picture", TEXT, AT(defect, picture)},
    {"kind", TEXT, AT(defect, kind)},
    {"text", TEXT, AT(defect, text)},
    {"count", COUNT, AT(defect, count)},
    {"width", NUMBER, AT(defect, width)},
    {"length", NUMBER, AT(defect, length)},
    {"class", TEXT, AT(defect, class)},
    {"reason", TEXT, AT(defect, reason)},
    {NULL},
};

static const struct field answer_fields[] = {
    {"time", NUMBER, AT(answer, time)},
    {"question", TEXT, AT(answer, question)},
    {"answer", FLAG, AT(answer, yes)},
    {NULL},
};

static const struct field gap_fields[] = {
    {"time", NUMBER, AT(interruption, time)},
    {"length", NUMBER, AT(interruption, length)},
    {"reason", TEXT, AT(interruption, reason)},
    {NULL},
};

static const struct field climate_fields[] = {
    {"temperature", NUMBER, AT(climate, temperature)},
    {"humidity", NUMBER, AT(climate, humidity)},
    {NULL},
};

static const struct field axis_fields[] = {
    {"name", TEXT, AT(sweep_axis, name)},
    {"unit", UNIT, AT(sweep_axis, unit)},
    {"decimal", FLAG, AT(sweep_axis, decimal)},
    {NULL},
};

static const struct field wait_fields[] = {
    {"name", TEXT, AT(real_wait, name)},       {"asked", NUMBER, AT(real_wait, asked)},
    {"least", NUMBER, AT(real_wait, least)},   {"greatest", NUMBER, AT(real_wait, greatest)},
    {"departs", FLAG, AT(real_wait, departs)}, {NULL},
};

static const struct field point_fields[] = {
    {"point", COUNT, AT(point_record, number)},
    {"values", LIST, AT(point_record, values), LIST_OF_VALUES(NUMBER, double)},
    {"texts", LIST, AT(point_record, texts), LIST_OF_VALUES(TEXT, char *)},
    {"label", TEXT_OR_NULL, AT(point_record, label)},
    {"reached", FLAG, AT(point_record, reached)},
    {"verdict", VERDICT, AT(point_record, verdict)},
    {"reason", TEXT_OR_NULL, AT(point_record, reason)},
    {"tried", COUNT, AT(point_record, tried)},
    {"failed", COUNT, AT(point_record, failed)},
    {"waits", LIST, AT(point_record, waits), LIST_OF_OBJECTS(wait_fields, struct real_wait)},
    {NULL},
};

static const struct field sweep_fields[] = {
    {"file", TEXT, AT(sweep_record, file)},
    {"line", COUNT, AT(sweep_record, line)},
    {"axes", LIST, AT(sweep_record, axes), LIST_OF_OBJECTS(axis_fields, struct sweep_axis)},
    {"has_inner", FLAG, AT(sweep_record, has_inner)},
    {"points", LIST, AT(sweep_record, points), LIST_OF_OBJECTS(point_fields, struct point_record)},
    {NULL},
};

static const struct field failure_fields[] = {
    {"cycle", COUNT, AT(failed_cycle, cycle)},
    {"time", NUMBER, AT(failed_cycle, time)},
    {"label", TEXT_OR_NULL, AT(failed_cycle, label)},
    {"reason", TEXT_OR_NULL, AT(failed_cycle, reason)},
    {NULL},
};

static const struct field cycles_fields[] = {
    {"tried", COUNT, AT(cycles, tried)},
    {"failed", COUNT, AT(cycles, failed)},
    {"inconclusive", COUNT, AT(cycles, inconclusive)},
    {"rate", NUMBER, AT(cycles, rate)},
    {"low", NUMBER, AT(cycles, interval.low)},
    {"high", NUMBER, AT(cycles, interval.high)},
    {"failures", LIST, AT(cycles, failures), LIST_OF_OBJECTS(failure_fields, struct failed_cycle)},
    {NULL},
};

static const struct field place_fields[] = {
    {"file", TEXT, AT(stopping_place, file)},
    {"line", COUNT, AT(stopping_place, line)},
    {"step", TEXT, AT(stopping_place, step)},
    {"cycle", COUNT_OR_NULL, AT(stopping_place, cycle)},
    {NULL},
};

static const struct field loop_fields[] = {
    {"step", COUNT, AT(loop_record, step)},
    {"cycles", COUNT, AT(loop_record, cycles)},
    {"elapsed_ns", COUNT, AT(loop_record, elapsed)},
    {NULL},
};

static const struct field checkpoint_fields[] = {
    {"loops", LIST, AT(resume_point, loops), LIST_OF_OBJECTS(loop_fields, struct loop_record)},
    {"tested_ns", COUNT, AT(resume_point, tested)},
    {"volts", LIST, AT(resume_point, volts), LIST_OF_VALUES(NUMBER, double)},
    {"amps", LIST, AT(resume_point, amps), LIST_OF_VALUES(NUMBER, double)},
    {"pattern", TEXT, AT(resume_point, pattern)},
    {"temperature", NUMBER, AT(resume_point, climate.temperature)},
    {"humidity", NUMBER, AT(resume_point, climate.humidity)},
    {"settings", SETTINGS, AT(resume_point, settings)},
    {"time_ns", COUNT, AT(resume_point, time)},
    {"date_us", COUNT, AT(resume_point, date_us)},
    {"fitted", FLAG, AT(resume_point, fitted)},
    {"chamber", FLAG, AT(resume_point, chamber)},
    {"unsafe", FLAG, AT(resume_point, unsafe)},
    {"doubt", TEXT_OR_NULL, AT(resume_point, doubt)},
    {"left", TEXT_OR_NULL, AT(resume_point, left)},
    {"failing", TEXT_OR_NULL, AT(resume_point, failing)},
    {"failing_depth", COUNT, AT(resume_point, failing_depth)},
    {NULL},
};

static const struct field lot_code_fields[] = {
    {"name", TEXT, AT(lot_field, name)},
    {"text", TEXT, AT(lot_field, text)},
    {NULL},
};

const struct field result_fields[] = {
    {"run", COUNT_OR_NULL, AT(result, run)},
    {"lot", COUNT_OR_NULL, AT(result, lot)},
    {"lot_name", TEXT_OR_NULL, AT(result, labels.lot)},
    {"lot_size", COUNT_OR_NULL, AT(result, labels.lot_size)},
    {"operator", TEXT_OR_NULL, AT(result, labels.operator_name)},
    {"note", TEXT_OR_NULL, AT(result, labels.note)},
    {"panel", TEXT, AT(result, panel)},
    {"datasheet", TEXT, AT(result, datasheet)},
    {"sequence", TEXT, AT(result, sequence)},
    {"serial", TEXT_OR_NULL, AT(result, serial)},
    {"serial_kind", TEXT_OR_NULL, AT(result, serial_kind)},
    {"lot_code", LIST, AT(result, lot_code), LIST_OF_OBJECTS(lot_code_fields, struct lot_field)},
    {"fixture", TEXT, AT(result, fixture)},
    {"slot", COUNT, AT(result, slot)},
    {"virtual", FLAG, AT(result, is_virtual)},
    {"verdict", RUN_VERDICT, AT(result, verdict)},
    {"reason", TEXT_OR_NULL, AT(result, reason)},
    {"stopped_at", PLACE, AT(result, stopped_at), place_fields},
    {"started", TEXT, AT(result, started)},
    {"ended", TEXT_OR_NULL, AT(result, ended)},
    {"duration", NUMBER, AT(result, duration)},
    {"blind_time", NUMBER, AT(result, blind_time)},
    {"skipped_limits", COUNT_IF_KNOWN, AT(result, skipped_limits)},
    {"reads", COUNT, AT(result, reads)},
    {"read_retries", COUNT, AT(result, read_retries)},
    {"reads_with_errors", COUNT, AT(result, reads_with_errors)},
    {"replies_dropped", COUNT_IF_KNOWN, AT(result, replies_dropped)},
    {"settings", SETTINGS, AT(result, settings)},
    {"keep_going", FLAG, AT(result, keep_going)},
    {"instruments", LIST, AT(result, instruments),
     LIST_OF_OBJECTS(instrument_fields, struct instrument_record)},
    {"measurements", LIST, AT(result, measurements),
     LIST_OF_OBJECTS(measurement_fields, struct measurement)},
    {"replies", LIST, AT(result, replies), LIST_OF_OBJECTS(reply_fields, struct reply)},
    {"rules", LIST, AT(result, rules), LIST_OF_OBJECTS(rule_fields, struct rule_record)},
    {"climates", LIST, AT(result, climates), LIST_OF_OBJECTS(climate_fields, struct climate)},
    {"departures", LIST, AT(result, departures), LIST_OF_VALUES(TEXT, char *)},
    {"upsets", LIST, AT(result, upsets), LIST_OF_VALUES(TEXT, char *)},
    {"assumptions", LIST, AT(result, assumptions), LIST_OF_VALUES(TEXT, char *)},
    {"waivers", LIST, AT(result, waivers), LIST_OF_VALUES(TEXT, char *)},
    {"warnings", LIST, AT(result, warnings), LIST_OF_VALUES(TEXT, char *)},
    {"not_covered", LIST, AT(result, not_covered), LIST_OF_VALUES(TEXT, char *)},
    {"answers", LIST, AT(result, answers), LIST_OF_OBJECTS(answer_fields, struct answer)},
    {"gaps", LIST, AT(result, gaps), LIST_OF_OBJECTS(gap_fields, struct interruption)},
    {"sweeps", LIST, AT(result, sweeps), LIST_OF_OBJECTS(sweep_fields, struct sweep_record)},
    {"cycles", OBJECT, AT(result, cycles), cycles_fields},
    {"light", OBJECT, AT(result, light), light_fields},
    {"defects", LIST, AT(result, defects), LIST_OF_OBJECTS(defect_fields, struct defect)},
    {"inspected", LIST, AT(result, inspected), LIST_OF_VALUES(TEXT, char *)},
    {"defect_class", TEXT_OR_NULL, AT(result, defect_class)},
    {"major_verdict", VERDICT, AT(result, major_verdict)},
    {"resumable", FLAG, AT(result, resumable)},
    {"interrupted", FLAG, AT(result, interrupted)},
    {"crashed", FLAG, AT(result, crashed)},
    {"checkpoint", OBJECT, AT(result, checkpoint), checkpoint_fields},
    {NULL},
};
