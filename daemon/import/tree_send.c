#include "import/tree_send.h"

#include "import/tree_packets.h"

#include <math.h>

static const struct layout rockchip = {3, .wait_at = 1};
static const struct layout rockchip_words = {3, .wait_at = 1, .in_words = true};
static const struct layout qualcomm = {7, .wait_at = 4, .long_length = true, .cuts_short = true};
static const struct layout unisoc = {4, .wait_at = 1, .long_length = true};
static const struct layout amlogic = {2, .cuts_short = true, .has_marks = true};
static const struct layout old_amlogic = {3, .command_at = 1, .cuts_short = true,
                                          .has_marks = true};

struct sender {
    struct table *table;
    const struct tree_node *node;
    struct packets stream;
    double reset_pin;
    bool all_dcs;       /* Unisoc's driver goes by the node, and not by a packet's type */
    bool several_words; /* an entry may hold more than one */
    int64_t wait_ms;    /* what the words of this command have asked for so far */
};

void tree_send_power_wait(struct table *table, double ms)
{
    bool known = ms >= 0 && ms <= (double)HOUR / MILLISECOND;
    if (ms != 0)
        table_power(table, (struct prelude_step){PRELUDE_WAIT, known ? llround(ms * 1000) : -1});
}

void tree_send_pin(struct table *table, bool is_reset, double level, double wait_ms)
{
    /* A supply's switch may be active low, so its level does not say on or off. */
    struct prelude_step step = {PRELUDE_SUPPLY, table->role != ROLE_OFF};
    if (is_reset)
        step = (struct prelude_step){PRELUDE_RESET, level == 0 || level == 1 ? (int)level : -1};
    table_power(table, step);
    tree_send_power_wait(table, wait_ms);
}

static void check_wait(struct table *table, const struct stream_byte *ms)
{
    if (ms->value > 0xFF)
        table_warn(table, ms->line, "%u ms is kept as written, though the driver waits %u",
                   ms->value, ms->value & 0xFF);
}

static void send_pin(const struct sender *s, const struct stream_byte *data, size_t length)
{
    struct table *table = s->table;
    uint32_t wait_ms = length > 2 ? data[2].value : 0;
    if (length > 2)
        check_wait(table, &data[2]);
    if (!table->started && table->role != ROLE_OFF) {
        tree_send_pin(table, data[0].value == s->reset_pin, data[1].value, wait_ms);
        table_settle_prelude(table);
        return;
    }
    table_warn(table, data->line, "left out: GPIO %u is set to %u", data[0].value, data[1].value);
    table_wait(table, data->line, wait_ms, 1000);
}

static void send_mark(const struct sender *s, size_t start)
{
    struct table *table = s->table;
    const struct stream_byte *mark = &s->stream.bytes[start];
    const struct stream_byte *data = mark + (mark->value == MARK_WAIT_OR_END ? 1 : 2);
    size_t length = &s->stream.bytes[packets_next(&s->stream, start)] - data;
    if (mark->value == MARK_WAITS || mark->value == MARK_WAIT_OR_END) {
        int64_t sum = 0;
        for (size_t i = 0; i < length; i++) {
            check_wait(table, &data[i]);
            sum += data[i].value;
        }
        table_wait(table, mark->line, sum, 1000);
    } else if (length < 2 || length > 3) {
        table_fail(table, mark->line, "the length %zu does not fit 0x%x, which has 2 or 3 numbers",
                   length, mark->value);
    } else if (mark->value == MARK_PIN) {
        send_pin(s, data, length);
    } else {
        table_warn(table, mark->line, "left out: a check that register %02X can be read",
                   data->value);
    }
}

/* Each word is a command or a parameter. A command goes on until the next one. */
static void send_words(struct sender *s, size_t start)
{
    struct table *table = s->table;
    const struct stream_byte *header = &s->stream.bytes[start];
    size_t next = packets_next(&s->stream, start);
    if (header[2].value > 1 && !s->several_words)
        table_fail(table, header->line,
                   "only simple-panel-spi sends each byte of an entry; other drivers send one, or "
                   "take two for a 16-bit word");
    if (header->value == 1 && start == 0)
        table_fail(table, header->line, "this parameter follows no command");
    for (const struct stream_byte *word = header + 3; word < s->stream.bytes + next; word++) {
        if (header->value == 0)
            table_begin(table, header->line, PACKET_DCS);
        table_byte(table, header->line, word->value);
    }
    s->wait_ms += header[1].value;
    if (packets_end_at(&s->stream, next) || s->stream.bytes[next].value == 0) {
        table_wait(table, header->line, s->wait_ms, 1000);
        s->wait_ms = 0;
    } else if (header[1].value) {
        table_warn(table, header->line, "this wait is moved after the command's last parameter");
    }
}

/* Of a packet with `length` bytes, of which `second` is the second. */
static size_t bytes_sent(const struct sender *s, const struct stream_byte *header, size_t length,
                         const struct stream_byte *second)
{
    uint32_t type = header->value;
    if (!s->stream.layout->cuts_short || data_type_kind(type) == PACKET_ANY || (type & 0x08))
        return length;
    size_t most = type == 0x15 || type == 0x23 ? 2 : 1;
    if (length > 2 || (length > most && second->value))
        table_warn(s->table, header->line,
                   "type %02X is a short packet: the host sends %zu of these %zu bytes, and so "
                   "does this table",
                   type, most, length);
    else if (length == 1 && most == 2)
        table_warn(s->table, header->line,
                   "type %02X holds two bytes, so the host may add 00 to this one", type);
    return MIN(length, most);
}

static void choose_unisoc_kind(const struct sender *s)
{
    struct table *table = s->table;
    if (s->all_dcs) {
        table->draft.kind = PACKET_DCS;
    } else if (table->draft.kind == PACKET_DCS) {
        table->draft.kind = PACKET_ANY;
        if (table->import->options->generic_from != 0)
            table_warn(table, table->line,
                       "without sprd,use-dcs-write the kernel sends every packet as generic, "
                       "whatever its type; --generic-from 00 does so too");
    }
}

static void send_packet(const struct sender *s, size_t start)
{
    struct table *table = s->table;
    const struct layout *layout = s->stream.layout;
    const struct stream_byte *header = &s->stream.bytes[start];
    const struct stream_byte *payload = header + layout->header_size;
    size_t apart = layout->command_at > 0;
    size_t count =
        bytes_sent(s, header, packets_length(&s->stream, start) + apart, payload + !apart);
    table_begin(table, header->line, PACKET_ANY);
    table_type(table, header->line, header->value);
    if (layout == &unisoc)
        choose_unisoc_kind(s);
    if (count == 0)
        table->draft.other_type = (int)header->value;
    if (apart)
        table_byte(table, header->line, header[layout->command_at].value);
    for (size_t i = 0; i + apart < count; i++)
        table_byte(table, payload[i].line, payload[i].value);
    table_wait(table, header->line, layout->wait_at ? header[layout->wait_at].value : 0, 1000);

    /* A length that is two short leaves such a pair behind, and nothing else shows it. */
    const struct stream_byte *next = &s->stream.bytes[packets_next(&s->stream, start)];
    if (layout->has_marks && s->stream.by_lines && (header->value & 0x08) && !next->starts_line &&
        next->value == MARK_WAIT_OR_END && !packets_end_at(&s->stream, next - s->stream.bytes))
        table_warn(table, header->line, "the 0xff after this length is taken for a wait");
}

static void send_all(struct sender *s)
{
    struct table *table = s->table;
    const struct packets *stream = &s->stream;
    size_t start = 0;
    for (; !packets_end_at(stream, start) && !table_failed(table);
         start = packets_next(stream, start)) {
        const struct stream_byte *header = &stream->bytes[start];
        table_comments_through(table, stream->bytes[packets_next(stream, start) - 1].line);
        int swallowed = packets_swallowed_line(stream, start);
        if (swallowed)
            table_warn(table, header->line,
                       "this length takes in line %d, which looks like a packet", swallowed);
        if (stream->layout->in_words)
            send_words(s, start);
        else if (header->value >= MARK_PIN)
            send_mark(s, start);
        else
            send_packet(s, start);
    }
    if (!table_failed(table) && !packets_end_at(stream, start + 2))
        table_warn(table, stream->bytes[start].line, "the table ends here; the rest is not sent");
}

/* Rockchip has one name for the tables of DSI, SPI and parallel panels. */
static void choose_bus(struct sender *s)
{
    struct table *table = s->table;
    s->several_words = tree_says(table, s->node, "compatible", "\"simple-panel-spi");
    bool parallel = tree_says(table, s->node, "rockchip,cmd-type", "\"mcu*") ||
                    name_matches(s->node->name, "mcu-panel*");
    bool spi = s->several_words || tree_find(table, s->node, "spi-max-frequency") ||
               tree_says(table, s->node, "rockchip,cmd-type", "\"spi*");
    bool dsi = tree_find(table, s->node, "dsi,*");
    if (spi || parallel || (!dsi && s->stream.size && s->stream.bytes[0].value <= 1)) {
        s->stream.layout = &rockchip_words;
        table_give(table, "link", parallel ? NAN : spi ? 1 : 3);
    }
    if (parallel)
        table_warn(table, table->line, "this table is for a parallel bus, which no bench drives");
}

/* Amlogic has two layouts under one name. Only the nodes of the oldest kernels show which. */
static void choose_generation(struct sender *s)
{
    struct packets old = s->stream;
    old.layout = &old_amlogic;
    if (tree_find(s->table, s->node, "dsi_lane_num hsync_width_backporch hs_back_porch")) {
        s->stream = old;
        return;
    }
    int lead = packets_whole_lines(&old) - packets_whole_lines(&s->stream);
    if (lead > 0 ||
        (lead == 0 && packets_find_slip(&s->stream).sign && !packets_find_slip(&old).sign)) {
        s->stream = old;
        table_warn(s->table, s->stream.bytes[0].line,
                   "read as type, command, count and parameters, as this older layout fits better");
    }
}

void tree_send(struct table *table, const struct tree_property *property, double reset_pin)
{
    const struct layout *layout = name_matches(property->name, "panel-*")  ? &rockchip
                                  : name_matches(property->name, "qcom,*") ? &qualcomm
                                  : name_matches(property->name, "sprd,*") ? &unisoc
                                                                           : &amlogic;
    struct sender s = {table, property->node, packets_read(table, property, layout), reset_pin};
    s.all_dcs = layout == &unisoc && tree_find(table, s.node, "sprd,use-dcs-write");
    table_give(table, "link", 0);
    if (layout == &rockchip)
        choose_bus(&s);
    else if (layout == &amlogic)
        choose_generation(&s);

    table->comment_line = property->start->line;
    struct slip slip = packets_find_slip(&s.stream);
    if (slip.sign)
        packets_blame(table, &s.stream, slip);
    else
        send_all(&s);
    table_comments_through(table, property->value.to->line);
    g_free(s.stream.bytes);
}
