#include "model/step.h"

#include "base/suggest.h"
#include "model/optics.h"
#include "model/words.h"

#include <math.h>
#include <string.h>

struct parse {
    const struct panel *panel;
    char **words; /* those not yet taken */
    GPtrArray *owned;
    struct step *step;
    const char *usage;
    struct err *err;
};

static bool misused(const struct parse *p)
{
    return fail(p->err, ERR_INPUT, "write it as: %s", p->usage);
}

static const char *take(struct parse *p)
{
    return *p->words ? *p->words++ : "";
}

static bool take_if(struct parse *p, const char *word)
{
    bool there = *p->words && word_index(*p->words, word) >= 0;
    p->words += there;
    return there;
}

static bool take_bytes(struct parse *p, const char *stops, int most, const uint8_t **bytes,
                       int *length)
{
    g_autoptr(GByteArray) array = g_byte_array_new();
    if (!words_bytes(&p->words, stops, array, p->err))
        return false;
    if (array->len == 0)
        return misused(p);
    if (array->len > (guint)most)
        return fail(p->err, ERR_INPUT, "%u bytes, above the limit of %d", array->len, most);
    *length = (int)array->len;
    uint8_t *kept = g_byte_array_free(g_steal_pointer(&array), false);
    g_ptr_array_add(p->owned, kept);
    *bytes = kept;
    return true;
}

static bool take_level(struct parse *p)
{
    int level = word_level(take(p));
    p->step->level = level == 1;
    return level >= 0 || misused(p);
}

static bool need_dsi(const struct parse *p)
{
    return p->panel->link.interface == LINK_DSI ||
           fail(p->err, ERR_INPUT, "%s has no DSI link", p->panel->name);
}

static bool need_link_for(const struct parse *p, const struct packet *packet)
{
    if (!link_is_spi(&p->panel->link))
        return p->panel->link.interface == LINK_DSI ||
               fail(p->err, ERR_INPUT, "%s has no DSI link, and no SPI link", p->panel->name);
    return !packet->generic ||
           fail(p->err, ERR_INPUT, "SPI has no generic packets; every command is a 'dcs'");
}

static bool parse_power(struct parse *p)
{
    p->step->level = word_level(p->words[-1]) == 1;
    g_autofree char *list = words_until(&p->words, "");
    g_auto(GStrv) names = g_strsplit_set(list, " ,", -1);
    for (char **name = names; *name; name++) {
        if (!**name)
            continue;
        int rail = panel_find_rail(p->panel, *name, p->err);
        if (rail < 0)
            return false;
        p->step->rails |= 1U << rail;
    }
    return p->step->rails || misused(p);
}

static bool parse_volt(struct parse *p)
{
    struct step *step = p->step;
    step->index = panel_find_rail(p->panel, take(p), p->err);
    if (step->index < 0)
        return false;
    const struct rail *rail = &p->panel->rails[step->index];
    if (rail->constant_current)
        return fail(p->err, ERR_INPUT, "%s is driven by a constant current", rail->name);

    g_autofree char *text = words_until(&p->words, "");
    int corner = word_index(text, "min typ max");
    if (corner < 0)
        return *text ? units_parse(text, UNIT_VOLT, &step->volts, p->err) : misused(p);
    step->corner = CORNER_MIN + corner;
    step->volts = (double[]){rail->volts.min, rail->volts.typ, rail->volts.max}[corner];
    return true;
}

static bool parse_current(struct parse *p)
{
    struct step *step = p->step;
    step->index = panel_find_rail(p->panel, take(p), p->err);
    if (step->index < 0)
        return false;
    const struct rail *rail = &p->panel->rails[step->index];
    if (!rail->constant_current)
        return fail(p->err, ERR_INPUT, "%s has no 'constant_current'; use 'volt'", rail->name);
    g_autofree char *text = words_until(&p->words, "");
    if (!*text)
        return misused(p);
    return units_parse(text, UNIT_AMPERE, &step->amps, p->err) &&
           (step->amps > 0 ||
            fail(p->err, ERR_INPUT, "the current must be above zero; 'off %s' turns it off",
                 rail->name));
}

static bool take_line(struct parse *p)
{
    p->step->index = panel_find_line(p->panel, take(p), p->err);
    if (p->step->index < 0)
        return false;
    const struct line *line = &p->panel->lines[p->step->index];
    if (line->from_panel != (p->step->kind == STEP_EXPECT))
        return fail(p->err, ERR_INPUT, "%s is driven by the %s; use '%s'", line->name,
                    line->from_panel ? "panel" : "bench", line->from_panel ? "expect" : "set");
    return true;
}

static bool take_light_task(struct parse *p, enum light_task task)
{
    p->step->kind = STEP_LIGHT;
    p->step->light.task = task;
    return task == TASK_READ || task == TASK_EXPECT || panel_has_picture(p->panel) ||
           fail(p->err, ERR_INPUT,
                "%s has no picture to read; that needs 'video', or 'link.size' for a frame memory",
                p->panel->name);
}

static bool parse_line(struct parse *p)
{
    if (p->step->kind == STEP_EXPECT && !p->words[1] && take_if(p, "light"))
        return take_light_task(p, TASK_EXPECT);
    return take_line(p) && take_level(p);
}

/* The next quantity, whose unit may be a word of its own. */
static bool take_quantity(struct parse *p, enum unit unit, double *value)
{
    const char *number = take(p);
    bool apart = *p->words && !g_ascii_isdigit(**p->words);
    g_autofree char *text = g_strconcat(number, apart ? take(p) : "", NULL);
    return *text ? units_parse(text, unit, value, p->err) : misused(p);
}

static bool parse_pwm(struct parse *p)
{
    struct step *step = p->step;
    double percent = 0;
    if (!take_line(p) || !take_quantity(p, UNIT_HERTZ, &step->hertz) ||
        !take_quantity(p, UNIT_PERCENT, &percent))
        return false;
    if (step->hertz <= 0)
        return fail(p->err, ERR_INPUT, "the frequency must be above zero");
    if (percent < 0 || percent > 100)
        return fail(p->err, ERR_INPUT, "the duty must be from 0 to 100 %%");
    step->duty = percent / 100;
    step->level = percent > 0;
    return true;
}

static bool parse_i2c(struct parse *p)
{
    struct packet *packet = &p->step->packet;
    if (!take_bytes(p, "", I2C_STEP_MAX_BYTES, &packet->bytes, &packet->length))
        return false;
    if (packet->length < 2)
        return misused(p);
    int address = packet->bytes[0];
    if (address > 0x77 && address / 2 <= 0x77 && address % 2 == 0)
        return fail(p->err, ERR_INPUT,
                    "the address has seven bits; if %02X includes the write bit, it is %02X",
                    address, address / 2);
    return (address >= 0x08 && address <= 0x77) ||
           fail(p->err, ERR_INPUT, "I2C reserves the address %02X; a chip's is from 08 to 77",
                address);
}

bool step_parse_time(const struct panel *panel, const char *text, nanos *time, struct err *err)
{
    double frames = 0;
    if (!strcasestr(text, "frame"))
        return units_parse_time(text, time, err);
    if (!units_parse(text, UNIT_FRAMES, &frames, err))
        return false;
    if (panel->video.interface == VIDEO_NONE)
        return fail(err, ERR_INPUT, "%s has no video, and so no frames; give a time", panel->name);
    if (frames < 0 || frames > 1e6)
        return fail(err, ERR_INPUT, "'%.40s' is outside the limit of 0 to a million frames", text);
    *time = (nanos)ceil(frames * timing_frame_seconds(&panel->video.timing) * (double)SECOND);
    return true;
}

static bool parse_wait(struct parse *p)
{
    g_autofree char *text = words_until(&p->words, "");
    struct err no_frames;
    if (!units_parse(text, UNIT_FRAMES, &p->step->frames, &no_frames))
        p->step->frames = 0;
    return step_parse_time(p->panel, text, &p->step->time, p->err);
}

static bool parse_write(struct parse *p)
{
    struct packet *packet = &p->step->packet;
    packet->generic = word_index(p->words[-1], "generic") == 0;
    return need_link_for(p, packet) &&
           take_bytes(p, "", PACKET_MAX_BYTES, &packet->bytes, &packet->length);
}

static bool parse_expected(struct parse *p)
{
    struct step *step = p->step;
    if (!take_bytes(p, "mask", READ_MAX_BYTES, &step->expected, &step->reply_length))
        return false;
    if (!take_if(p, "mask")) {
        uint8_t *all = memset(g_malloc(step->reply_length), 0xFF, step->reply_length);
        g_ptr_array_add(p->owned, all);
        step->mask = all;
        return true;
    }
    int length = 0;
    if (!take_bytes(p, "", READ_MAX_BYTES, &step->mask, &length))
        return false;
    if (length != step->reply_length)
        return fail(p->err, ERR_INPUT, "the mask has %d bytes, and the expected reply %d", length,
                    step->reply_length);
    uint8_t checked = 0;
    for (int i = 0; i < length; i++)
        checked |= step->mask[i];
    return checked || fail(p->err, ERR_INPUT, "a mask of zeros would accept any reply");
}

static bool take_screen(struct parse *p);

static bool parse_read(struct parse *p)
{
    if (take_if(p, "light"))
        return take_light_task(p, TASK_READ);
    if (take_if(p, "flicker")) {
        p->step->level = *p->words != NULL;
        return take_light_task(p, TASK_FLICKER) && (!p->step->level || take_screen(p));
    }
    struct packet *packet = &p->step->packet;
    packet->generic = take_if(p, "generic");
    if (!packet->generic && !take_if(p, "dcs"))
        return misused(p);
    if (!need_link_for(p, packet) ||
        !take_bytes(p, "expect length", packet->generic ? 2 : 1, &packet->bytes, &packet->length))
        return false;
    if (take_if(p, "expect"))
        return parse_expected(p);

    guint64 length = 1;
    if (take_if(p, "length") &&
        !g_ascii_string_to_unsigned(take(p), 10, 1, READ_MAX_BYTES, &length, NULL))
        return fail(p->err, ERR_INPUT, "the length must be from 1 to %d", READ_MAX_BYTES);
    p->step->reply_length = (int)length;
    return true;
}

static bool parse_link(struct parse *p)
{
    p->step->level = p->step->ulps = take_if(p, "ulps");
    return need_dsi(p) && (p->step->ulps || take_level(p));
}

static bool parse_video(struct parse *p)
{
    if (panel_has_frame_memory(p->panel))
        return fail(p->err, ERR_INPUT, "%s takes no video; 'pattern' writes its frame memory",
                    p->panel->name);
    return (panel_has_video(p->panel) ||
            fail(p->err, ERR_INPUT, "%s has no video", p->panel->name)) &&
           take_level(p);
}

static bool take_gray(struct parse *p)
{
    const char *word = take(p);
    bool hex = g_ascii_strncasecmp(word, "0x", 2) == 0;
    guint64 level = 0;
    if (!g_ascii_string_to_unsigned(hex ? word + 2 : word, hex ? 16 : 10, 0, 255, &level, NULL))
        return fail(p->err, ERR_INPUT, "'%.40s' is no level from 0 to 255", word);
    p->step->screen.gray = (int)level;
    return true;
}

static bool take_image_name(struct parse *p)
{
    const char *word = take(p);
    char *name = g_strdup(word + (*word == '"'));
    g_ptr_array_add(p->owned, name);
    p->step->image_name = name;
    return *name || misused(p);
}

static bool take_spot(struct parse *p, struct spot *spot)
{
    *spot = CENTRE_SPOT;
    if (!*p->words || take_if(p, "centre center"))
        return true;
    double across = 0;
    double down = 0;
    if (!take_quantity(p, UNIT_PERCENT, &across) || !take_quantity(p, UNIT_PERCENT, &down))
        return false;
    *spot = (struct spot){across / 100, down / 100};
    return (fmin(across, down) > 0 && fmax(across, down) < 100) ||
           fail(p->err, ERR_INPUT, "a point is between 0 and 100 %% across, and likewise down");
}

static bool take_screen(struct parse *p)
{
    struct step *step = p->step;
    enum pattern pattern = 0;
    if (!pattern_parse(take(p), &pattern, p->err))
        return false;
    step->screen = screen_of(pattern);
    if (pattern == PATTERN_IMAGE)
        return take_image_name(p);
    if (pattern == PATTERN_MARK)
        return take_spot(p, &step->screen.mark);
    return pattern != PATTERN_GRAY || !*p->words || take_gray(p);
}

static bool parse_pattern(struct parse *p)
{
    p->step->next_pattern = take_if(p, "next");
    return p->step->next_pattern || take_screen(p);
}

static bool parse_probe(struct parse *p)
{
    p->step->placement.sensor = take_if(p, "photodiode") ? SENSOR_PHOTODIODE : SENSOR_METER;
    return take_spot(p, &p->step->placement.spot);
}

static bool parse_measure(struct parse *p)
{
    const char *name = take(p);
    p->step->index = panel_find_state(p->panel, name, p->err);
    if (p->step->index >= 0)
        return true;
    p->step->light.limits = optics_named(p->panel->optics, name);
    return p->step->light.limits && take_light_task(p, TASK_GATHER);
}

static bool parse_chamber(struct parse *p)
{
    struct climate *climate = &p->step->climate;
    *climate = (struct climate){NAN, NAN};
    if (take_if(p, "room"))
        return true;

    /* The temperature ends with its unit, wherever the blanks are. */
    g_autofree char *typed = words_until(&p->words, "any");
    take_if(p, "any"); /* as the humidity, so that a parameter can leave it uncontrolled */
    g_autofree char *text = g_utf8_normalize(typed, -1, G_NORMALIZE_NFKC);
    size_t length = strcspn(text, "cC");
    length += text[length] != '\0';
    g_autofree char *temperature = g_strndup(text, length);
    const char *humidity = text + length + strspn(text + length, " ,");
    if (!units_parse(temperature, UNIT_CELSIUS, &climate->temperature, p->err) ||
        (*humidity && !units_parse(humidity, UNIT_PERCENT, &climate->humidity, p->err)))
        return false;
    if (climate->temperature < -70 || climate->temperature > 150)
        return fail(p->err, ERR_INPUT, "the temperature must be from -70 C to 150 C");
    if (climate->humidity < 0 || climate->humidity > 100)
        return fail(p->err, ERR_INPUT, "the humidity must be from 0 to 100 %%");
    return true;
}

static bool parse_ask(struct parse *p)
{
    if (take_if(p, "defects"))
        return true;
    const char *word = take(p);
    if (word[0] != '"' || !word[1])
        return misused(p);
    char *question = g_strdup(word + 1);
    g_ptr_array_add(p->owned, question);
    p->step->question = question;
    return true;
}

static const struct verb {
    const char *word;
    enum step_kind kind;
    bool (*parse)(struct parse *p);
    const char *usage;
} verbs[] = {
    {"on", STEP_POWER, parse_power, "on RAIL..."},
    {"off", STEP_POWER, parse_power, "off RAIL..."},
    {"volt", STEP_VOLT, parse_volt, "volt RAIL VOLTAGE|min|typ|max"},
    {"current", STEP_CURRENT, parse_current, "current RAIL CURRENT"},
    {"set", STEP_SET, parse_line, "set LINE high|low"},
    {"expect", STEP_EXPECT, parse_line, "expect LINE high|low, or expect light"},
    {"pwm", STEP_PWM, parse_pwm, "pwm LINE FREQUENCY DUTY"},
    {"wait", STEP_WAIT, parse_wait, "wait TIME"},
    {"dcs", STEP_WRITE, parse_write, "dcs COMMAND [BYTE...]"},
    {"generic", STEP_WRITE, parse_write, "generic COMMAND [BYTE...]"},
    {"read", STEP_READ, parse_read,
     "read dcs|generic COMMAND [expect BYTE... [mask BYTE...] | length N], read light, or read "
     "flicker"},
    {"i2c", STEP_I2C, parse_i2c, "i2c ADDRESS BYTE..."},
    {"link", STEP_LINK, parse_link, "link on|off|ulps"},
    {"video", STEP_VIDEO, parse_video, "video on|off"},
    {"pattern", STEP_PATTERN, parse_pattern, "pattern NAME|next|gray LEVEL|image FILE.png"},
    {"measure", STEP_MEASURE, parse_measure, "measure STATE"},
    {"chamber", STEP_CHAMBER, parse_chamber, "chamber TEMPERATURE [HUMIDITY], or chamber room"},
    {"ask", STEP_ASK, parse_ask, "ask \"QUESTION\", or ask defects"},
    {"probe", STEP_PROBE, parse_probe, "probe [photodiode] ACROSS% DOWN%"},
};

bool step_parse(const struct panel *panel, char **words, GPtrArray *owned, struct step *step,
                struct err *err)
{
    for (const struct verb *verb = verbs; verb < verbs + G_N_ELEMENTS(verbs); verb++) {
        if (g_ascii_strcasecmp(verb->word, words[0]) != 0)
            continue;
        struct parse p = {panel, words + 1, owned, step, verb->usage, err};
        step->kind = verb->kind;
        if (!*p.words)
            return misused(&p);
        if (!verb->parse(&p))
            return false;
        return !*p.words || fail(err, ERR_INPUT, "'%.40s' is one word too many; write it as: %s",
                                 *p.words, verb->usage);
    }
    struct suggestion near = suggest_among(words[0], "run repeat sweep end param");
    for (size_t i = 0; i < G_N_ELEMENTS(verbs); i++)
        suggest_consider(&near, verbs[i].word);
    bool delay = word_index(words[0], "delay sleep") >= 0;
    return fail(err, ERR_INPUT, "unknown step '%.40s'%s", words[0],
                delay ? "; did you mean 'wait'?" : near.text);
}
