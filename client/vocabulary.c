#include "vocabulary.h"

#include "base/member.h"

/* In `first` and `later`, "@name" stands for that list of the panel's description. */
static const struct keyword {
    const char *word;
    const char *first, *later; /* what may follow: next, and after that */
    const char *example, *meaning;
} keywords[] = {
    {"on", "@rails", "@rails", "on RAIL...", "switch these rails on together"},
    {"off", "@rails", "@rails", "off RAIL...", "and off; alone, plays the panel's shutdown"},
    {"volt", "@rails", "min typ max", "volt RAIL 1.65V", "set a rail's voltage"},
    {"current", "@rails", "", "current RAIL 20mA", "set the current of LEDs"},
    {"set", "@lines", "high low", "set LINE high|low", "drive a line"},
    {"pwm", "@lines", "", "pwm LINE 1kHz 50%", "pulse a line, to dim a backlight"},
    {"expect", "@lines light", "high low", "expect LINE high|low",
     "check a line; also `expect light`"},
    {"wait", "", "", "wait 100ms", "at least this long: us, ms, s, min, h, frames"},
    {"dcs", "", "", "dcs 51 FF", "a DCS write, in hex, command first"},
    {"generic", "", "", "generic B0 04", "a generic write"},
    {"read", "dcs generic light flicker", "expect mask length", "read dcs 0A [expect 9C]",
     "read a register; also `read light` and `read flicker`"},
    {"i2c", "", "", "i2c 3E 00 0F", "write to a chip, in hex, address first"},
    {"link", "on off ulps", "", "link on|off|ulps", "LP-11, or the lowest-power state"},
    {"video", "on off", "", "video on|off", "the video source"},
    {"pattern", "@patterns gray image mark", "", "pattern NAME",
     "its picture; also `gray 127`, `image FILE.png`, `mark 50% 50%`"},
    {"probe", "photodiode", "", "probe 50% 50%", "have the light meter put on that spot"},
    {"measure", "@states optical", "", "measure STATE", "take and judge that state's readings"},
    {"chamber", "room", "", "chamber 60C [90%]", "set the climate, and wait for it"},
    {"ask", "defects", "", "ask \"QUESTION\"", "record a yes or no; also `ask defects`"},
    {"run", "startup shutdown @sequences @common", "", "run SEQUENCE",
     "`run startup` goes from off to a picture"},
    {"repeat", "for", "", "repeat 100|for 1min", "a loop, taken once its `end` is typed"},
    {"sweep", "", "to step", "sweep v 00 to FF step 10", "a loop over bytes or a quantity, as $v"},
    {"end", "", ""},
    {"param", "", ""},
    /* The shell's own. */
    {"save", "", "", "save FILE.seq", "write the steps taken so far"},
    {"status", "", "", "status", "what is on, and the latest currents"},
    {"help", "", ""},
    {"quit", "", "", "quit", "or Ctrl-D. Tab completes; Ctrl-C during a step aborts"},
};

static const struct keyword *find_keyword(const char *word)
{
    for (size_t i = 0; i < G_N_ELEMENTS(keywords); i++)
        if (g_ascii_strcasecmp(keywords[i].word, word) == 0)
            return &keywords[i];
    return NULL;
}

/* `step` is the one so far, and `loose` says that it was typed without quotes. */
static bool continues(const char *step, bool loose, const char *argument)
{
    if (!loose || g_ascii_strcasecmp(step, "end") == 0)
        return false;
    if (!strchr(step, ' ') || g_ascii_strcasecmp(step, "pattern image") == 0)
        return true;
    g_autofree char *first = g_strndup(argument, strcspn(argument, " \t\n"));
    bool in_read =
        g_regex_match_simple("^read (dcs|generic) (?!.*expect)", step, G_REGEX_CASELESS, 0);
    return !find_keyword(first) || (in_read && g_ascii_strcasecmp(argument, "expect") == 0);
}

/* The user's shell has eaten the quotes of a question, or of a file's name. */
static bool needs_quotes(const char *step, const char *argument)
{
    bool names_file = g_ascii_strcasecmp(step, "pattern image") == 0;
    bool is_question =
        g_ascii_strcasecmp(step, "ask") == 0 && g_ascii_strcasecmp(argument, "defects") != 0;
    return *argument != '"' && (is_question || (names_file && strpbrk(argument, " #")));
}

char *vocabulary_join_steps(const char *const *arguments)
{
    GString *steps = g_string_new(NULL);
    size_t start = 0;
    bool loose = false;
    for (; *arguments; arguments++) {
        const char *step = steps->str + start;
        if (continues(step, loose, *arguments)) {
            const char *quote = needs_quotes(step, *arguments) ? "\"" : "";
            g_string_append_printf(steps, " %s%s%s", quote, *arguments, quote);
            continue;
        }
        if (steps->len)
            g_string_append_c(steps, '\n');
        start = steps->len;
        loose = find_keyword(*arguments) != NULL;
        g_string_append(steps, *arguments);
    }
    return g_string_free(steps, false);
}

static void offer(GPtrArray *matches, const char *typed, const char *word)
{
    if (g_ascii_strncasecmp(word, typed, strlen(typed)) == 0 &&
        !g_ptr_array_find_with_equal_func(matches, word, g_str_equal, NULL))
        g_ptr_array_add(matches, g_strdup(word));
}

static void offer_choices(GPtrArray *matches, const char *typed, const json_t *panel,
                          const char *choices)
{
    g_auto(GStrv) words = g_strsplit(choices, " ", -1);
    for (char **word = words; *word; word++) {
        if (**word != '@')
            offer(matches, typed, *word);
        else
            foreach_item(name, panel, *word + 1)
                offer(matches, typed, text_of(name));
    }
}

char **vocabulary_complete(const json_t *panel, const char *line)
{
    g_auto(GStrv) pieces = g_strsplit_set(line, " \t", -1);
    const char *typed = "";
    const char *first = NULL;
    int before = 0; /* whole words */
    for (char **piece = pieces; *piece; piece++) {
        if (!piece[1])
            typed = *piece;
        else if (**piece && before++ == 0)
            first = *piece;
    }

    GPtrArray *matches = g_ptr_array_new();
    const struct keyword *keyword = first ? find_keyword(first) : NULL;
    if (keyword)
        offer_choices(matches, typed, panel, before == 1 ? keyword->first : keyword->later);
    for (size_t i = 0; !first && i < G_N_ELEMENTS(keywords); i++)
        offer(matches, typed, keywords[i].word);
    g_ptr_array_add(matches, NULL);
    return (char **)g_ptr_array_free(matches, false);
}

void vocabulary_print_help(FILE *stream)
{
    for (size_t i = 0; i < G_N_ELEMENTS(keywords); i++)
        if (keywords[i].example)
            fprintf(stream, "  %-25s %s\n", keywords[i].example, keywords[i].meaning);
}
