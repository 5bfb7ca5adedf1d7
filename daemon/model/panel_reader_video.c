/* Reads the video timing and the command link. */
#include "model/panel_reader_parts.h"
#include "model/words.h"

#include <math.h>

enum { USUAL_READ_TRIES = 5, USUAL_SPI_CLOCK = 10000000, USUAL_SPI_READ_CLOCK = 2000000 };

#define LINK_KEYS "interface mode rails size offset pages read_tries source assumed"
#define DSI_KEYS                                                                                   \
    " lanes rate allowed lp_clock clock_post continuous_clock lp_commands eot hs_blanking "        \
    "check_replies"
#define SPI_KEYS " clock read_clock dummy_clock"
#define DSI_MODES "sync-pulse sync-event burst command"

static struct axis read_axis(struct node node)
{
    node_keys(node, "active sync back front polarity");
    return (struct axis){
        .active = (int)node_int(node_need(node, "active"), 8, 8192, 8),
        .sync = (int)node_int(node_need(node, "sync"), 1, 8192, 1),
        .back = (int)node_int(node_need(node, "back"), 1, 8192, 1),
        .front = (int)node_int(node_need(node, "front"), 1, 8192, 1),
        .sync_active_high = node_choice(node_get(node, "polarity"), "negative positive", 0),
    };
}

static void read_allowed(struct node allowed, struct video *video)
{
    g_autoptr(GString) keys = g_string_new(NULL);
    for (int i = 0; i < FIGURE_COUNT; i++)
        g_string_append_printf(keys, "%s%s", i ? " " : "", figure_name(i));
    node_keys(allowed, keys->str);

    for (int i = 0; i < FIGURE_COUNT; i++) {
        struct node node = node_get(allowed, figure_name(i));
        node_keys(node, "min max");
        if (figure_unit(i) != UNIT_NONE)
            video->allowed[i] = read_range(node, figure_unit(i));
        else
            video->allowed[i] = (struct range){node_number(node_get(node, "min"), NAN), NAN,
                                               node_number(node_get(node, "max"), NAN)};
    }
}

static void append_bytes(struct node node, GByteArray *bytes)
{
    struct err err;
    guint before = bytes->len;
    g_auto(GStrv) words = words_split(node_text(node, ""), &err);
    char **rest = words;
    if (!words || !words_bytes(&rest, "", bytes, &err))
        node_fail(node, "%s", err.text);
    else if (bytes->len == before)
        node_fail(node, "must be one or more bytes, in hex");
}

static struct pages read_pages(struct node node)
{
    struct pages pages = {0};
    if (!node.json)
        return pages;
    node_keys(node, "select standard");
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    append_bytes(node_need(node, "select"), bytes);
    int select_length = (int)bytes->len;
    append_bytes(node_need(node, "standard"), bytes);
    if (bytes->len > PAGE_MAX_BYTES)
        node_fail(node, "has %u bytes, above the limit of %d", bytes->len, PAGE_MAX_BYTES);
    if (node_is_faulty(node))
        return pages;
    pages = (struct pages){.length = (int)bytes->len, .select_length = select_length};
    memcpy(pages.standard, bytes->data, bytes->len);
    return pages;
}

/* In the modes that keep the pixels' own pace, the rate follows from the timing. */
static double read_rate(struct node node, const struct link *link, const struct timing *timing)
{
    double pixels = timing->clock * timing->bits / link->lanes;
    if (!node.json && link->mode == LINK_BURST)
        node_fail(node, "missing; give that of one lane, above the pixels' %s",
                  units_format(pixels, UNIT_BIT_RATE).text);
    if (!node.json && link->mode == LINK_COMMAND)
        node_fail(node, "missing; give any that one lane takes, such as \"500Mbit/s\"");
    return read_size(node, UNIT_BIT_RATE, pixels);
}

static void read_dsi(struct node node, const struct timing *timing, struct link *link)
{
    node_keys(node, LINK_KEYS DSI_KEYS);
    node_keys(node_get(node, "allowed"), "min max");
    link->lanes = (int)node_int(node_need(node, "lanes"), 1, 4, 1);
    link->allowed_rate = read_range(node_get(node, "allowed"), UNIT_BIT_RATE);
    link->mode = node_choice(node_get(node, "mode"), DSI_MODES, 0);
    if (!node_get(node, "mode").json)
        node_fail(node_get(node, "mode"), "missing; give one of: " DSI_MODES);
    link->rate = read_rate(node_get(node, "rate"), link, timing);
    link->lp_clock = read_size(node_get(node, "lp_clock"), UNIT_HERTZ, 0);
    link->clock_post = (int)node_int(node_get(node, "clock_post"), 1, 100000, 0);
    link->continuous_clock = node_bool(node_get(node, "continuous_clock"), false);
    link->lp_commands = node_bool(node_get(node, "lp_commands"), false);
    link->no_eot = !node_bool(node_get(node, "eot"), true);
    link->hs_blanking = node_bool(node_get(node, "hs_blanking"), false);
    link->unchecked_replies = !node_bool(node_get(node, "check_replies"), true);
}

static double read_spi_clock(struct node node, double fallback)
{
    double hertz = node_quantity(node, UNIT_HERTZ, fallback);
    if (hertz < 1e4 || hertz > 1e9)
        node_fail(node, "must be from 10 kHz to 1 GHz");
    return hertz;
}

static void read_spi(struct node node, struct link *link)
{
    node_keys(node, LINK_KEYS SPI_KEYS);
    node_choice(node_get(node, "mode"), "command", 0);
    struct node codes = node_get(node, "dummy_clock");
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    if (!codes.json) /* the standard reads of more than one byte */
        g_byte_array_append(bytes, (const uint8_t[]){0x04, 0x09}, 2);
    else if (*node_text(codes, ""))
        append_bytes(codes, bytes);
    for (guint i = 0; i < bytes->len; i++)
        link->dummy_clock[bytes->data[i] / 8] |= 1U << bytes->data[i] % 8;
    link->clock = read_spi_clock(node_get(node, "clock"), USUAL_SPI_CLOCK);
    link->read_clock =
        read_spi_clock(node_get(node, "read_clock"), fmin(link->clock, USUAL_SPI_READ_CLOCK));
}

static bool read_pair(struct node node, const char *what, int least, int *x, int *y)
{
    if (node.json && json_array_size(node.json) != 2)
        node_fail(node, "must be %s", what);
    if (json_array_size(node.json) != 2)
        return false;
    *x = (int)node_int(node_at(node, 0), least, 8192, least);
    *y = (int)node_int(node_at(node, 1), least, 8192, least);
    return true;
}

/* A panel in command mode that has a timing may leave its size to that. */
static void read_frame_memory(struct node node, const struct video *video, struct link *link)
{
    bool commanded = link->mode == LINK_COMMAND;
    bool needs_size = video->interface == VIDEO_NONE &&
                      (commanded || (link_is_spi(link) && node_get(node, "mode").json));
    struct node size = needs_size ? node_need(node, "size") : node_get(node, "size");
    struct node offset = node_get(node, "offset");
    read_pair(offset, "a column and a row, such as [52, 40]", 0, &link->left, &link->top);
    if (offset.json && !size.json && !commanded)
        node_fail(offset, "needs the 'size' of a frame memory");
    if (commanded) {
        link->width = video->timing.h.active;
        link->height = video->timing.v.active;
    }
    if (!size.json)
        return;
    if (!commanded && (video->interface != VIDEO_NONE || link->interface == LINK_DSI))
        node_fail(size, "is that of a frame memory, and this panel takes video");
    int width = 0;
    int height = 0;
    if (!read_pair(size, "the width and the height, such as [240, 320]", 1, &width, &height))
        return;
    if (link->width && (width != link->width || height != link->height))
        node_fail(size, "differs from the %d by %d of 'video'", link->width, link->height);
    link->width = width;
    link->height = height;
}

static void read_link(struct node node, struct panel *panel)
{
    struct link *link = &panel->link;
    struct video *video = &panel->video;
    link->interface =
        LINK_DSI + node_choice(node_get(node, "interface"), "dsi spi-3wire spi-4wire", 0);
    link->origin = read_origin(node);
    link->pages = read_pages(node_get(node, "pages"));
    link->read_tries = (int)node_int(node_get(node, "read_tries"), 1, 20, USUAL_READ_TRIES);
    if (node_is_faulty(node_get(node, "interface"))) {
        node_keys(node, LINK_KEYS DSI_KEYS SPI_KEYS);
        return;
    }
    if (link->interface == LINK_DSI && video->interface != VIDEO_DSI &&
        video->interface != VIDEO_NONE) {
        node_fail(node, "only a DSI panel has a DSI link; an SPI link needs its 'interface'");
        return;
    }
    if (link_is_spi(link))
        read_spi(node, link);
    else
        read_dsi(node, &video->timing, link);
    if (link_is_spi(link) && video->interface == VIDEO_DSI)
        node_fail(node_get(node, "interface"), "must be dsi, as the video is");
    if (link->interface == LINK_DSI && link->mode != LINK_COMMAND && video->interface == VIDEO_NONE)
        node_fail(node, "in a video mode it needs the panel's 'video'");
    read_frame_memory(node, video, link);

    struct node rails = node_get(node, "rails");
    link->rails_assumed = video->interface == VIDEO_NONE && !rails.json;
    if (video->interface == VIDEO_NONE)
        video->rails =
            rails.json ? read_rail_set(rails, panel) : video->rails & ~panel_led_rails(panel);
    else if (rails.json)
        node_fail(rails, "are those of 'video'");
}

/* A key that only this interface has. */
static struct node key_of(struct node node, const char *key, bool fits, const char *interface)
{
    struct node member = node_get(node, key);
    if (member.json && !fits && !node_is_faulty(node_get(node, "interface")))
        node_fail(member, "only %s panel has one", interface);
    return member;
}

static void read_described(struct node node, struct panel *panel)
{
    node_keys(node, "interface rails clock bits horizontal vertical vsync_phase de_only edge "
                    "mapping links allowed source assumed");
    struct video *video = &panel->video;
    video->interface = node_choice(node_need(node, "interface"), "dsi lvds rgb", VIDEO_RGB);
    video->rails = read_rail_set(node_need(node, "rails"), panel);
    bool rgb = video->interface == VIDEO_RGB;
    bool lvds = video->interface == VIDEO_LVDS;
    video->timing = (struct timing){
        .clock = node_quantity(node_need(node, "clock"), UNIT_HERTZ, 1e6),
        .h = read_axis(node_need(node, "horizontal")),
        .v = read_axis(node_need(node, "vertical")),
        .bits = (int)node_int(node_get(node, "bits"), 16, 24, 24),
        .vsync_phase = (int)node_int(node_get(node, "vsync_phase"), 0, 4095, 0),
        .de_only = node_bool(node_get(node, "de_only"), false),
        .falling_edge = node_choice(key_of(node, "edge", rgb, "an RGB"), "rising falling", 0),
        .jeida = node_choice(key_of(node, "mapping", lvds, "an LVDS"), "vesa jeida", 0),
        .dual_link = node_int(key_of(node, "links", lvds, "an LVDS"), 1, 2, 1) == 2,
    };
    if (video->timing.clock < 1e6) {
        node_fail(node_get(node, "clock"), "must be at least 1 MHz");
        video->timing.clock = 1e6;
    }
    int bits = video->timing.bits;
    if (bits != 18 && bits != 24 && (bits != 16 || lvds))
        node_fail(node_get(node, "bits"), lvds ? "must be 18 or 24" : "must be 16, 18 or 24");
    read_allowed(node_get(node, "allowed"), video);
    video->origin = read_origin(node);
}

void read_video(struct node root, struct panel *panel)
{
    panel->video = (struct video){VIDEO_NONE, .rails = (1U << panel->rail_count) - 1};
    if (node_get(root, "video").json)
        read_described(node_get(root, "video"), panel);
    if (node_is_faulty(node_get(node_get(root, "video"), "interface")))
        panel->link.interface = LINK_DSI; /* so that the rules on packets are read */
    else if (panel->video.interface == VIDEO_DSI || node_get(root, "link").json)
        read_link(node_need(root, "link"), panel);
}
