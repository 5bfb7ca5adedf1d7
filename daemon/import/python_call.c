/* Python's attributes, functions and calls. */
#include "import/python_parts.h"

/* A longer range counts as unknown: such loops draw pictures, and send no commands. */
enum { MAX_RANGE = 64 };

/* From the first of its classes that has it; a function becomes a method. NULL if none has. */
static struct datum *inherited(struct datum_heap *heap, const struct datum *classes,
                               struct datum *holder, const char *name)
{
    for (guint i = 0; datum_item(classes, i) && code_spend(heap->import->code, 1); i++) {
        struct datum *found = datum_member(datum_item(classes, i), name);
        if (datum_is(found, DATUM_FUNCTION)) {
            found = datum_copy(heap, found);
            if (python_among(found->text, "classmethod"))
                found->self = datum_item(holder, 0);
            else if (holder->kind != DATUM_CLASS && !python_among(found->text, "staticmethod"))
                found->self = holder;
        }
        if (found)
            return found;
    }
    return NULL;
}

struct datum *python_attribute(struct python_frame *frame, struct datum *holder, const char *name)
{
    struct datum_heap *heap = frame->heap;
    const struct python *python = frame->python;
    bool keeps = holder->kind == DATUM_UNKNOWN || holder->kind >= DATUM_CLASS;
    struct datum *found = holder->kind != DATUM_CLASS && keeps ? datum_member(holder, name) : NULL;
    if (found)
        return found;
    const struct datum *methods =
        datum_member(python->builtins, holder->kind == DATUM_DICT ? "_dict" : "_list");
    if (holder->kind >= DATUM_CLASS) /* what super() gives has the object as its `self` */
        found = inherited(heap, holder, holder->self ? holder->self : holder, name);
    else if (methods && (holder->kind == DATUM_DICT || datum_is_sequence(holder)))
        found = inherited(heap, methods, holder, name);
    else if (holder->definable && python_among(holder->text, python->library->modules))
        found = datum_member(python->builtins, name);
    if (datum_is(found, DATUM_FUNCTION) && found->self && python_among(found->text, "property"))
        return python_call(frame, found, datum_new(heap, DATUM_DICT));
    if (found)
        return found;
    found = datum_of_define(heap, name);
    found->self = holder->kind == DATUM_OBJECT && holder->self ? holder->self : holder;
    if (keeps)
        datum_set(heap, holder, name, found);
    return found;
}

void python_set_attribute(struct python_frame *frame, struct datum *holder, const char *name,
                          struct datum *value)
{
    g_autofree char *key = g_strconcat(name, "=", NULL);
    struct datum *setter =
        holder->kind == DATUM_OBJECT ? inherited(frame->heap, holder, holder, key) : NULL;
    if (setter) {
        struct datum *arguments = datum_new(frame->heap, DATUM_DICT);
        g_ptr_array_add(arguments->items, value);
        python_call(frame, setter, arguments);
    } else if (holder->kind >= DATUM_CLASS) {
        datum_set(frame->heap, holder, name, value);
    }
}

struct datum *python_function(struct python_frame *frame, struct span definition,
                              const char *decorator)
{
    struct datum *function = datum_new(frame->heap, DATUM_FUNCTION);
    function->definition = definition.from;
    function->end = definition.to;
    function->text = decorator;
    function->owner = frame->scope->kind == DATUM_CLASS ? frame->scope : NULL;
    function->outer = function->owner ? frame->scope->outer : frame->scope;
    for (struct span list = token_inside(definition.from + 1); !span_is_empty(list);) {
        struct span parameter = span_take_item(&list);
        struct span preset = {python_find(parameter, "=") + 1, parameter.to};
        if (!span_is_empty(preset))
            datum_set(frame->heap, function, parameter.from->text, python_evaluate(frame, preset));
    }
    return function;
}

/* False if there are more arguments by position than it takes. */
static bool bind(struct python_frame *frame, const struct datum *arguments)
{
    struct datum_heap *heap = frame->heap;
    const struct datum *function = frame->function;
    struct datum *left = datum_copy(heap, arguments);
    if (function->self)
        g_ptr_array_insert(left->items, 0, function->self);
    guint taken = 0;
    for (struct span list = token_inside(function->definition + 1); !span_is_empty(list);) {
        const struct token *t = span_take_item(&list).from;
        struct datum *value = NULL;
        if (token_is(t, "**")) {
            value = left;
        } else if (token_is(t, "*") && t[1].kind == TOKEN_NAME) {
            value = datum_new(heap, DATUM_LIST);
            while (taken < left->items->len)
                g_ptr_array_add(value->items, datum_item(left, taken++));
        } else if (t->kind == TOKEN_NAME) {
            struct datum *choices[] = {datum_item(left, taken), datum_member(left, t->text),
                                       left->outer, datum_member(function, t->text)};
            for (size_t i = 0; i < G_N_ELEMENTS(choices) && !value; i++)
                value = choices[i];
            value = value ? value : datum_of_define(heap, t->text);
            taken += choices[0] != NULL;
            datum_set(heap, left, t->text, NULL);
        }
        if (value)
            datum_set(heap, frame->scope, t[t->kind != TOKEN_NAME].text, value);
    }
    return taken == left->items->len;
}

/* NULL if the arguments do not fit. */
static struct datum *call_function(struct python_frame *caller, struct datum *function,
                                   const struct datum *arguments)
{
    for (const struct python_frame *f = caller; f && caller->doubt; f = f->caller)
        if (f->function && f->function->definition == function->definition && f->doubt)
            return caller->doubt; /* in doubt, no condition would end the recursion */
    struct python_frame frame = {caller->python, caller->heap, datum_new(caller->heap, DATUM_DICT),
                                 caller->doubt,  function,     caller};
    frame.scope->outer = function->outer;
    if (!bind(&frame, arguments))
        return NULL;
    struct span body = {function->definition, function->end};
    body.from = python_find(body, ":") + 1;
    int line = frame.heap->line;
    python_block(&frame, body);
    frame.heap->line = line;
    return frame.result ? frame.result : datum_new(frame.heap, DATUM_NONE);
}

/* The object, with only those of its classes that come after the method's own. Or NULL. */
static struct datum *make_super(struct python_frame *frame)
{
    const struct datum *method = frame->function;
    struct datum *self = method ? datum_member(frame->scope, method->definition[2].text) : NULL;
    guint at = 0;
    if (!datum_is(self, DATUM_OBJECT) || !g_ptr_array_find(self->items, method->owner, &at))
        return NULL;
    struct datum *super = datum_new(frame->heap, DATUM_OBJECT);
    super->self = self;
    while (datum_item(self, ++at))
        g_ptr_array_add(super->items, datum_item(self, at));
    return super;
}

static struct datum *make_range(struct datum_heap *heap, const struct datum *arguments)
{
    double bounds[] = {0, 0, 1};
    guint count = arguments->items->len;
    for (guint i = 0; i < count; i++) {
        if (count > 3 || !datum_is_whole(datum_item(arguments, i)))
            return NULL;
        bounds[i + (count == 1)] = datum_item(arguments, i)->number;
    }
    struct datum *range = datum_new(heap, DATUM_LIST);
    for (int i = 0; (bounds[1] - bounds[0] - i * bounds[2]) * bounds[2] > 0; i++) {
        if (i == MAX_RANGE)
            return datum_unknown(heap, "a range of over %d numbers", MAX_RANGE);
        g_ptr_array_add(range->items, datum_number(heap, bounds[0] + i * bounds[2]));
    }
    return range;
}

static struct datum *from_hex(struct datum_heap *heap, const char *text)
{
    struct datum *bytes = datum_new(heap, DATUM_BYTES);
    for (; *(text += strspn(text, " \t\n")) && !code_failed(heap->import->code); text += 2) {
        if (!g_ascii_isxdigit(text[0]) || !g_ascii_isxdigit(text[1]))
            return NULL;
        g_ptr_array_add(bytes->items, datum_number(heap, hex_byte((char[]){text[0], text[1], 0})));
    }
    return bytes;
}

static struct datum *convert(struct datum_heap *heap, const char *type, struct datum *from)
{
    struct datum *result = datum_new(heap, *type == 'b' ? DATUM_BYTES : DATUM_LIST);
    result->changeable = python_among(type, "bytearray list");
    if (*type == 'b' && datum_is_whole(from)) {
        g_ptr_array_add(result->items, datum_number(heap, 0));
        return python_operate(heap, "*", result, from);
    }
    if (from && !datum_is_sequence(from))
        return NULL;
    if (from)
        datum_add_items(heap, result, from);
    return result;
}

/* Those that the library cannot write in Python. NULL for any other call. */
static struct datum *call_builtin(struct python_frame *frame, const struct datum *callee,
                                  const struct datum *arguments)
{
    const char *name = callee->text;
    struct datum *first = datum_item(arguments, 0);
    if (python_among(name, "fromhex unhexlify") && datum_is(first, DATUM_TEXT)) {
        struct datum *bytes = from_hex(frame->heap, first->text);
        bool array = callee->self && python_among(callee->self->text, "bytearray");
        return bytes && array ? convert(frame->heap, "bytearray", bytes) : bytes;
    }
    if (callee->self || !python_among(name, "super range len bytes bytearray list tuple"))
        return NULL;
    if (arguments->outer || datum_is(first, DATUM_UNKNOWN))
        return arguments->outer ? arguments->outer : first;
    if (python_among(name, "super"))
        return make_super(frame);
    if (python_among(name, "range"))
        return make_range(frame->heap, arguments);
    if (python_among(name, "len"))
        return datum_is_sequence(first) ? datum_number(frame->heap, first->items->len) : NULL;
    return arguments->members ? NULL : convert(frame->heap, name, first);
}

/* Gives the datum as it is now, and spoils it if the call may change it. */
static struct datum *hand_over(struct python_frame *frame, const struct python_call *call,
                               struct datum *datum)
{
    if (!datum || !datum->changeable)
        return datum;
    struct datum *copy = datum_copy(frame->heap, datum);
    if (datum == call->receiver || !name_matches(call->name, frame->python->library->readers))
        python_spoil(datum, call->result);
    return copy;
}

static struct datum *call_foreign(struct python_frame *frame, const struct datum *callee,
                                  struct datum *arguments)
{
    const char *name = callee->definition ? callee->definition->text : callee->text;
    struct python_call call = {name,         frame->heap->line,
                               callee->self, arguments,
                               frame->doubt, datum_unknown(frame->heap, "%.60s()", name)};
    hand_over(frame, &call, call.receiver);
    for (guint i = 0; i < arguments->items->len; i++)
        arguments->items->pdata[i] = hand_over(frame, &call, datum_item(arguments, i));
    g_autoptr(GList) keys = arguments->members ? g_hash_table_get_keys(arguments->members) : NULL;
    for (const GList *key = keys; key; key = key->next)
        datum_set(frame->heap, arguments, key->data,
                  hand_over(frame, &call, datum_member(arguments, key->data)));
    g_array_append_val(frame->python->calls, call);
    return call.result;
}

struct datum *python_call(struct python_frame *frame, struct datum *callee, struct datum *arguments)
{
    struct datum *result = NULL;
    if (callee->kind == DATUM_CLASS) {
        result = datum_new(frame->heap, DATUM_OBJECT);
        datum_add_items(frame->heap, result, callee);
        datum_set(frame->heap, result, "__class__", callee);
        callee = python_attribute(frame, result, "__init__");
    }
    struct datum *given = callee->kind == DATUM_FUNCTION ? call_function(frame, callee, arguments)
                          : callee->definable            ? call_builtin(frame, callee, arguments)
                                                         : NULL;
    given = given ? given : call_foreign(frame, callee, arguments);
    return result ? result : given;
}
