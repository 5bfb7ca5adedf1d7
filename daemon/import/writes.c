#include "import/writes.h"

#include "import/token.h"

/* These name their controller, whose standard page is 00. */
static const struct pages signatures[] = {
    {{0xFF, 0x98, 0x81}, 4, 3},
    {{0xFF, 0x98, 0x82}, 4, 3},
    {{0xFF, 0xFF, 0x98, 0x06, 0x04}, 6, 5},
    {{0xFF, 0x77, 0x01, 0x00, 0x00}, 6, 5},
};

/* These select a page on some controllers, by their last byte, and are plain registers on others.
 */
static const struct selector {
    uint8_t command;
    uint8_t other_standard; /* a page besides 00 that is some controllers' standard one */
    bool banks;             /* DCS commands may work on every page */
} selectors[] = {{0xFF, 0x10}, {0xFE}, {0xE0}, {0xDE}, {0xBD, .banks = true}};

/* A write's first bytes are enough to tell what it does. */
struct head {
    bool generic;
    int length; /* of the whole write */
    uint8_t bytes[PAGE_MAX_BYTES];
};

/* Gives the body each one as `head`. */
#define foreach_head(heads)                                                                        \
    for (const struct head *head = (const struct head *)(heads)->data;                             \
         head < (const struct head *)(heads)->data + (heads)->len; head++)

static GArray *read_heads(const char *steps, struct writes *writes)
{
    GArray *heads = g_array_sized_new(false, false, sizeof(struct head), 64);
    for (const char *end = NULL; *steps; steps = end + (*end == '\n')) {
        end = strchrnul(steps, '\n');
        writes->starts_with_wait |= !heads->len && !strncmp(steps, "wait ", 5);
        struct head head = {!strncmp(steps, "generic ", 8)};
        if (!head.generic && strncmp(steps, "dcs ", 4) != 0)
            continue;
        for (const char *blank = strchr(steps, ' '); blank + 3 <= end; blank += 3, head.length++)
            if (head.length < PAGE_MAX_BYTES)
                head.bytes[head.length] = (uint8_t)hex_byte((char[]){blank[1], blank[2], '\0'});
        writes->has_generic |= head.generic;
        g_array_append_val(heads, head);
    }
    return heads;
}

static struct packet packet_of(const struct head *head)
{
    return (struct packet){head->generic, head->length, head->bytes};
}

static bool selects_page(const struct pages *pages, const struct head *head)
{
    struct packet packet = packet_of(head);
    return packet_selects_page(pages, &packet);
}

/* Many tables pad a command that takes no parameter with 00. */
static bool has_value(const struct head *head)
{
    return head->length > 2 || (head->length == 2 && head->bytes[1]);
}

static bool is_command(const struct head *head, enum dcs_command command)
{
    return head->bytes[0] == command && !has_value(head);
}

/* Whether it is a register that has the code of a command for sleep or for the display. */
static bool shadows_command(const struct head *head)
{
    int code = head->bytes[0];
    return has_value(head) && (code == DCS_SLEEP_IN || code == DCS_SLEEP_OUT ||
                               code == DCS_DISPLAY_OFF || code == DCS_DISPLAY_ON);
}

static bool find_signature(const GArray *heads, struct pages *pages)
{
    foreach_head(heads)
        for (size_t i = 0; i < G_N_ELEMENTS(signatures); i++)
            if (selects_page(&signatures[i], head)) {
                *pages = signatures[i];
                return true;
            }
    return false;
}

/* Whether all writes that begin alike differ in their last byte alone, and some do. */
static bool changes_pages(const GArray *heads, const struct pages *pages)
{
    bool changes = false;
    foreach_head(heads) {
        if (!selects_page(pages, head))
            continue;
        if (head->length != pages->length)
            return false;
        changes |= memcmp(head->bytes, pages->standard, pages->length) != 0;
    }
    return changes;
}

/* The first to be written, as a later one may be a register on one of its pages. */
static const struct selector *find_selector(const GArray *heads, struct pages *pages)
{
    bool tried[G_N_ELEMENTS(selectors)] = {false};
    foreach_head(heads)
        for (size_t i = 0; i < G_N_ELEMENTS(selectors); i++) {
            if (head->bytes[0] != selectors[i].command || tried[i] || head->length < 2 ||
                head->length > PAGE_MAX_BYTES)
                continue;
            tried[i] = true;
            struct pages guess = {.length = head->length, .select_length = head->length - 1};
            memcpy(guess.standard, head->bytes, head->length);
            if (changes_pages(heads, &guess)) {
                *pages = guess;
                return &selectors[i];
            }
        }
    return NULL;
}

/* The page on which the table wakes the panel; -1 if that is no single page that it selects. */
static int waking_page(const GArray *heads, const struct pages *pages)
{
    int page = -1;
    int sleep_out = -1;
    int display_on = -1;
    foreach_head(heads) {
        if (selects_page(pages, head))
            page = head->bytes[pages->select_length];
        sleep_out = is_command(head, DCS_SLEEP_OUT) ? page : sleep_out;
        display_on = is_command(head, DCS_DISPLAY_ON) ? page : display_on;
    }
    bool agree = sleep_out == display_on || sleep_out < 0 || display_on < 0;
    return agree ? MAX(sleep_out, display_on) : -1;
}

static void find_pages(const GArray *heads, struct writes *writes)
{
    struct pages *pages = &writes->pages;
    const struct selector *selector =
        find_signature(heads, pages) ? NULL : find_selector(heads, pages);
    if (!selector)
        return;
    int page = waking_page(heads, pages);
    bool usual = page == 0 || page == selector->other_standard;
    pages->standard[pages->select_length] = usual ? (uint8_t)page : 0;
    if (!usual && selector->banks)
        *pages = (struct pages){0};
    else
        writes->pages_in_doubt = !usual;
}

static struct window window_of(const struct head *head)
{
    int start = head->bytes[1] << 8 | head->bytes[2];
    int end = head->bytes[3] << 8 | head->bytes[4];
    return (struct window){start, MAX(end - start + 1, 0)};
}

static void note_standard(struct writes *writes, const struct head *head)
{
    struct packet packet = packet_of(head);
    writes->format = memory_format_after(writes->format, &writes->pages, false, &packet);
    writes->pages_in_doubt |= shadows_command(head);
    writes->has_sleep_out |= is_command(head, DCS_SLEEP_OUT);
    writes->has_display_on |= is_command(head, DCS_DISPLAY_ON);
    if (head->bytes[0] == DCS_SET_COLUMNS && head->length == 5)
        writes->columns = window_of(head);
    if (head->bytes[0] == DCS_SET_ROWS && head->length == 5)
        writes->rows = window_of(head);
}

struct writes writes_of(const char *steps)
{
    struct writes writes = {0};
    g_autoptr(GArray) heads = read_heads(steps, &writes);
    writes.count = (int)heads->len;
    find_pages(heads, &writes);
    bool vendor_page = false;
    foreach_head(heads) {
        struct packet packet = packet_of(head);
        if (packet_selects_page(&writes.pages, &packet))
            vendor_page = !packet_selects_standard_page(&writes.pages, &packet);
        else if (head->bytes[0] == DCS_SOFT_RESET && head->length == 1)
            vendor_page = false;
        if (!vendor_page)
            note_standard(&writes, head);
    }
    foreach_head(heads) {
        writes.has_sleep_out |= writes.pages_in_doubt && is_command(head, DCS_SLEEP_OUT);
        writes.has_display_on |= writes.pages_in_doubt && is_command(head, DCS_DISPLAY_ON);
    }
    return writes;
}
