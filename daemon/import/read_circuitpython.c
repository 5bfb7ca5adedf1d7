/* Follows the file, and makes a table of what is sent on each display's bus. */
#include "import/read_circuitpython.h"

#include "import/packed_sequence.h"
#include "import/python.h"

#include <math.h>

#define SEQUENCE_NAMES "*init_seq* *initseq* *init_code* *start_seq*"

static const char signs[] =
    "^[ \t]*(?:(?:import|from) +(?:displayio|busdisplay|epaperdisplay|dotclockframebuffer|"
    "adafruit_rgb_display)\\b"
    "|class +\\w+\\([\\w.]{0,40}Display(?:SPI)?\\):"
    "|(?i:[\\w.]{0,40}(?:init|start)_?(?:seq|code)\\w{0,40})(?:: *\\w+)? *= *"
    "(?:[(\\\\]\\s*+(?:#.*\\s*+){0,20})?(?:[bB][\"']|bytes[(.]|bytearray[(.]))";

/* `_display(bus, sequence, **options)` marks where a display is set up. */
static const struct library library = {
    .modules = "displayio busdisplay epaperdisplay rgb micropython struct ustruct sys",
    .readers = "_display send ioexpander_send_init_sequence",
    .text =
        "def const(value): return value\n"
        "class implementation: name, version = 'circuitpython', (10, 0, 0)\n"
        "def pack(format, *values):\n"
        "    wide, packed = format in ('>H', '>HH'), b''\n"
        "    if not wide and format not in ('B', 'BB', '>B', '>BB'): return format.pack()\n"
        "    for value in values: packed += bytes((value >> 8, value & 255) if wide else [value])\n"
        "    return packed\n"
        "class BusDisplay:\n"
        "    def __init__(self, display_bus, init_sequence, **options):\n"
        "        self.bus = display_bus\n"
        "        _display(display_bus, init_sequence, pauses=True, **options)\n"
        "Display = BusDisplay\n"
        "class EPaperDisplay:\n"
        "    def __init__(self, display_bus, start_sequence, stop_sequence, **options):\n"
        "        self.bus = display_bus\n"
        "        _display(display_bus, start_sequence, paper=True, **options)\n"
        "        _display(self, stop_sequence, paper=True, stops=True, **options)\n"
        "class DisplaySPI:\n"
        "    _INIT = ()\n"
        "    def __init__(self, spi, dc, cs, rst=None, width=1, height=1, baudrate=None,\n"
        "                 polarity=0, phase=0, x_offset=0, y_offset=0, rotation=0):\n"
        "        self.width, self.height, self.rotation = width, height, rotation\n"
        "        self._X_START, self._Y_START = x_offset, y_offset\n"
        "        _display(self, b'', command=dc, baudrate=baudrate, width=width, height=height,\n"
        "                 colstart=x_offset, rowstart=y_offset)\n"
        "        self.init()\n"
        "    def init(self):\n"
        "        for row in self._INIT: self.write(*row)\n"
        "    def write(self, command=None, data=None): self.send(command, data)\n",
};

/* What the firmware does besides, if a display has this option. */
static const struct {
    const char *option, *warning;
} extras[] = {
    {"pauses", "CircuitPython also waits 10 ms after each command that has no wait of its own"},
    {"paper", "an e-paper is also waited for while it is busy; its refresh is left out"},
    {"data_as_commands", "this display takes its parameters as commands, with D/C low"},
    {"brightness_command", "CircuitPython then sends the brightness_command, which is left out"},
};

static bool is(const struct python_call *call, const char *name)
{
    return strcmp(call->name, name) == 0;
}

static bool is_set(const struct datum *options, const char *name)
{
    const struct datum *option = datum_member(options, name);
    return datum_is(option, DATUM_NUMBER) && option->number != 0;
}

/* By position, or else by keyword. NULL if it has none. */
static struct datum *argument(const struct python_call *call, guint index, const char *keyword)
{
    struct datum *given = datum_item(call->arguments, index);
    given = given ? given : datum_member(call->arguments, keyword);
    return given ? given : call->arguments->outer;
}

static bool is_named_sequence(const struct datum *datum)
{
    return (datum_is(datum, DATUM_BYTES) || datum_is(datum, DATUM_UNKNOWN)) && datum->name &&
           name_matches(datum->name, SEQUENCE_NAMES);
}

/* The init sequence that a call sends, or is handed. Or NULL. */
static const struct datum *sequence_of(const struct python_call *call)
{
    if (is(call, "_display") || is(call, "ioexpander_send_init_sequence"))
        return argument(call, 1, "init_sequence");
    for (guint i = 0; datum_item(call->arguments, i) && !is(call, "send"); i++)
        if (is_named_sequence(datum_item(call->arguments, i)))
            return datum_item(call->arguments, i);
    return datum_member(call->arguments, "init_sequence");
}

/* What tells the panel that a call writes to from any other; NULL if it does not write. */
static const void *bus_of(const struct python_call *call)
{
    if (is(call, "send"))
        return call->receiver;
    if (is(call, "ioexpander_send_init_sequence"))
        return &library; /* its I2C bus serves other chips too, and is often opened anew */
    return sequence_of(call) ? argument(call, 0, "init_sequence") : NULL;
}

static void add_sequence(struct table *table, const struct python_call *call)
{
    const struct datum *options = call->arguments;
    if (call->doubt)
        datum_refuse(table, call->doubt, "");
    if (is_set(options, "paper") && options->outer)
        datum_refuse(table, options->outer, "");
    const struct datum *wide = datum_member(options, "two_byte_sequence_length");
    if (datum_is(wide, DATUM_UNKNOWN))
        datum_refuse(table, wide, "");
    if (!is(call, "_display") && !is(call, "ioexpander_send_init_sequence"))
        table_warn(table, call->line,
                   "%.60s is not in this file: it is taken to send the sequence as displayio "
                   "does, and may send more",
                   call->name);
    packed_sequence_read(table, sequence_of(call), is_set(options, "two_byte_sequence_length"));
    table_end(table);
    for (size_t i = 0; i < G_N_ELEMENTS(extras); i++)
        if (is_set(options, extras[i].option))
            table_warn(table, call->line, "%s", extras[i].warning);
}

/* Without a command, the data go on with the packet before. */
static void add_write(struct table *table, const struct python_call *call)
{
    const struct datum *command = argument(call, 0, "command");
    const struct datum *data = argument(call, 1, "data");
    if (command && command->kind != DATUM_NONE) {
        table_begin(table, call->line, PACKET_ANY);
        table_byte(table, call->line, datum_byte(table, command));
    } else if (!table->draft.line) {
        table_fail(table, call->line, "these bytes have no command before them");
    }
    if (data && data->kind != DATUM_NONE && !datum_is_sequence(data))
        datum_refuse(table, data, "a sequence of bytes");
    for (guint i = 0; datum_is_sequence(data) && datum_item(data, i) && !table_failed(table); i++)
        table_byte(table, call->line, datum_byte(table, datum_item(data, i)));
}

static bool is_wait(const struct python_call *call)
{
    return name_matches(call->name, "sleep sleep_ms sleep_us") && datum_item(call->arguments, 0);
}

static void add_wait(struct table *table, const struct python_call *call)
{
    const struct datum *time = datum_item(call->arguments, 0);
    double unit_us = is(call, "sleep") ? 1e6 : is(call, "sleep_ms") ? 1e3 : 1;
    if (!call->doubt && time->kind == DATUM_NUMBER)
        table_wait(table, call->line, llround(CLAMP(time->number * unit_us, -1, 1e15)), 1);
    else if (table->started)
        table_warn(table, call->line, "a wait is left out, as it depends on %.100s",
                   (call->doubt ? call->doubt : time)->text);
    table_settle_prelude(table);
}

static void give_figures(struct table *table, const struct python_call *call, bool video)
{
    const struct datum *options = call->arguments;
    const struct datum *pin = datum_member(options, "command");
    if (pin)
        table_give(table, "link", pin->kind == DATUM_NONE ? 1 : 2);
    const struct datum *rotation = datum_member(options, "rotation");
    if (!rotation || datum_is_whole(rotation))
        datum_give(table, options, video, rotation && (int64_t)rotation->number % 180);
}

/* The index after the last write on the bus that is certain, and after the waits right behind it.
 */
static guint end_of_writes(const GArray *calls, const void *bus)
{
    guint end = 0;
    for (guint i = 0; i < calls->len; i++) {
        const struct python_call *call = &g_array_index(calls, struct python_call, i);
        if (!call->doubt && (bus_of(call) == bus || (end && i == end && is_wait(call))))
            end = i + 1;
    }
    return end;
}

/* True if the call is not followed, and may reach the panel all the same. */
static bool may_write(const struct table *table, const struct python_call *call, const void *bus,
                      GHashTable *buses)
{
    const struct datum *first = datum_item(call->arguments, 0);
    if (is(call, "send"))
        return datum_is(first, DATUM_NUMBER) && !g_hash_table_contains(buses, call->receiver);
    if (call->receiver == bus)
        return table->started || !is(call, "reset");
    return (is(call, "write") && datum_is(first, DATUM_BYTES)) ||
           g_ptr_array_find(call->arguments->items, bus, NULL);
}

static void read_bus(struct python *python, struct table *table, const struct python_call *display,
                     GHashTable *buses)
{
    const void *bus = bus_of(display);
    bool video = bus == &library;
    if (video)
        table_give(table, "video", 2);
    table_give(table, "link", video ? 1 : 3);
    guint end = end_of_writes(python->calls, bus);
    for (guint i = 0; i < python->calls->len && !table_failed(table); i++) {
        const struct python_call *call = &g_array_index(python->calls, struct python_call, i);
        bool ours = bus_of(call) == bus;
        code_spend(table->import->code, 4 + call->arguments->items->len);
        if (call == display || call->result == bus || (video && is(call, "DotClockFramebuffer")))
            give_figures(table, call, video);
        if (ours && sequence_of(call) && call != display)
            table_warn(table, call->line, "the panel may be reset before this further sequence");
        if (ours && sequence_of(call))
            add_sequence(table, call);
        else if (ours && call->doubt)
            table_warn(table, call->line, "a write is left out, as it depends on %.100s",
                       call->doubt->text);
        else if (ours)
            add_write(table, call);
        else if (is_wait(call) && i < end)
            add_wait(table, call);
        else if (may_write(table, call, bus, buses))
            table_warn(table, call->line, "%.60s may write to the panel, which is left out",
                       call->name);
    }
}

static struct table *start_table(struct python *python, const char *name, int line)
{
    struct table *table = table_new(python->heap.import, name, &(struct token){.line = line});
    if (python->raise_line)
        table_fail(table, python->raise_line, "the program raises an exception here");
    return table;
}

/* True if the file does nothing with this variable but set it. */
static bool is_unused(const struct python *python, const char *name)
{
    struct span all = span_of_list(python->tokens);
    code_spend(python->heap.import->code, (all.to - all.from) / 8);
    for (const struct token *t = all.from; t < all.to; t++) {
        const struct token *after = token_is(t + 1, "[") ? token_skip(t + 1) : t + 1;
        if (t->text == name && !name_matches(after->text, "= += |= :") &&
            !(token_is(after, ".") && name_matches(after[1].text, "append extend")))
            return false;
    }
    return true;
}

static int by_line(const void *a, const void *b)
{
    return ((const struct datum *)a)->line - ((const struct datum *)b)->line;
}

/* Sequences among the globals or an object's attributes that are left for another file to send. */
static void read_spares(struct python *python, const struct datum *holder, const char *entry)
{
    g_autoptr(GList) values = holder->members ? g_hash_table_get_values(holder->members) : NULL;
    values = g_list_sort(values, by_line);
    for (const GList *value = values; value && !code_failed(python->heap.import->code);
         value = value->next) {
        const struct datum *bytes = value->data;
        if (!is_named_sequence(bytes) || !is_unused(python, bytes->name))
            continue;
        struct table *table = start_table(python, entry ? entry : bytes->name, bytes->line);
        table->role = ROLE_UNSAID;
        table_warn(table, bytes->line,
                   "nothing in this file sends %.60s: it is read as displayio would, and what "
                   "sends it may send more",
                   bytes->name);
        packed_sequence_read(table, bytes, false);
        const struct datum *timings = datum_member(holder, "_timings");
        table_give(table, "link", timings ? 1 : 3);
        if (timings)
            table_give(table, "video", 2);
        datum_give(table, timings, true, false);
        table_submit(table, 0);
    }
}

/* Gives the number of displays that it sets up. `function`: the entry is no class. */
static guint read_run(struct python *python, const char *entry, const char *method, bool function)
{
    const struct datum *result = python_run(python, entry, method);
    struct code *code = python->heap.import->code;
    g_autoptr(GHashTable) buses =
        g_hash_table_new(NULL, NULL); /* to the first call that sets it up */
    for (guint i = python->calls->len; i-- > 0;) {
        struct python_call *call = &g_array_index(python->calls, struct python_call, i);
        if (sequence_of(call))
            g_hash_table_insert(buses, (void *)bus_of(call), call);
    }
    for (guint i = 0; i < python->calls->len && !code_failed(code); i++) {
        const struct python_call *call = &g_array_index(python->calls, struct python_call, i);
        const struct datum *sequence = sequence_of(call);
        if (g_hash_table_lookup(buses, bus_of(call)) != call)
            continue;
        bool stops = is_set(call->arguments, "stops");
        const char *base = entry ? entry : sequence->name ? sequence->name : "display";
        g_autofree char *name = g_strjoin(".", base, stops ? "stop" : method, NULL);
        struct table *table = start_table(python, name, call->line);
        table->role = stops ? ROLE_OFF : ROLE_ON;
        if (function)
            table_warn(table, call->line, "nothing in this file is seen to call %.60s", name);
        read_bus(python, table, call, buses);
        table_submit(table, 0);
    }
    if (!function)
        read_spares(python, result, entry);
    return g_hash_table_size(buses);
}

/* Each class; or each function and method. */
static guint read_definitions(struct python *python, bool functions)
{
    guint found = 0;
    const char *class = NULL;
    struct span all = span_of_list(python->tokens);
    for (const struct token *t = all.from; t < all.to && !code_failed(python->heap.import->code);
         t++) {
        if (token_is(t, "class"))
            class = t[1].text;
        else if (t->starts_line && t->column == all.from->column)
            class = NULL;
        bool method = functions && class;
        if (token_is(t, functions ? "def" : "class"))
            found +=
                read_run(python, method ? class : t[1].text, method ? t[1].text : NULL, functions);
    }
    return found;
}

void read_circuitpython(struct import *import)
{
    if (!matches_unless_c(import, signs))
        return;
    import->family = "circuitpython";
    OWNED(python) python = python_new(import, &library);
    /* A program sets its display up itself. A driver leaves that to whoever calls it. */
    if (!read_run(python, NULL, NULL, false) && !read_definitions(python, false))
        read_definitions(python, true);
    if (!import->tables->len)
        code_fail(import->code, 0,
                  "this CircuitPython file has no init sequence; if it imports a driver, import "
                  "that driver's file");
}
