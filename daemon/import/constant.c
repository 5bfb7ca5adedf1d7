#include "import/constant.h"

struct constant constant_of(struct value value, const struct token *place)
{
    const struct token *from = value.from ? value.from : place;
    if (value.kind != VALUE_NUMBER)
        return (struct constant){0, from, value.why ? value.why : "is no number"};
    return (struct constant){value.number, .why = value.why,
                             .octal =
                                 value.why ? g_ascii_strtoll(from->text, NULL, 8) : value.number};
}

static struct constant evaluate(struct machine *m, struct span text, bool whole)
{
    size_t mark = heap_mark(m->heap);
    uint16_t doubt = m->frame.doubt;
    m->frame.doubt = text.from->doubt;
    struct value value = whole ? machine_evaluate(m, text).value : machine_prefix(m, text);
    heap_roll_back(m->heap, mark);
    m->frame.doubt = doubt;
    if (m->course == COURSE_HALT)
        value = m->fault;
    m->course = COURSE_ON;
    return constant_of(value, text.from);
}

struct constant constant_value(struct machine *m, struct span expression)
{
    return evaluate(m, expression, true);
}

struct constant constant_prefix(struct machine *m, struct span text)
{
    return evaluate(m, text, false);
}
