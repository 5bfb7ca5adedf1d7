/*
 * What all platforms share. A platform's file stands in for its headers, and for the code that
 * calls a driver. It is C for the evaluator, and is never compiled. The files are read before the
 * user's, whose own definitions take their place. A name that starts with ANY_ stands for each that
 * ends like it. Prefer an enum or a function to a macro: a macro would also change a file that
 * defines the name.
 *
 * Steps are made by the names in spellings.c, of which these are for platforms:
 *
 *     import_dcs(command, data, count)    a DCS packet; the count leaves out the command
 *     import_write(command, data, count)  the same, where the platform names no packet type
 *     import_type(type)                   begins a packet of this DSI data type
 *     import_command(byte), import_data(byte), import_bytes(data, count)
 *     import_other()                      a transfer that no step can hold; it gets a warning
 *
 * And follow_builtin.c has these, where `names` are patterns:
 *
 *     import_allocate(fill)         memory that holds `fill`: 0, or import_unknown
 *     import_byte(pointer, offset)  one of the bytes there, whatever their type
 *     import_default(number)        for an application's choice; its use gets a warning
 *     import_property(name, other)  the user's --define of this name; else `other`, with a warning
 *     import_known(value)           whether it is not unknown
 *     import_line(value)            the line where it was written; or 0
 *     import_forget(pointer)        what it points to becomes unknown
 *     import_hook(alternatives)     the file's function or array, as program_find has it; or NULL
 *     import_hooks(alternatives)    how many there are to choose from
 *     import_described(wanted)      a pointer to what program_search finds in the panel's
 *                                   descriptor; or NULL
 *     import_says(patterns)         whether the line of the file's call fits, macros unexpanded
 *     import_written(array)         how many elements its braces list; 0 if that is not known
 *     import_try(function, a)       what it returns, or 0 if that is unknown; it leaves no trace
 *     import_listen(what)           what counts from here on
 *     import_settle()               the waits so far belong to the power sequence
 *     import_enable()               what follows is sent while video runs
 *     import_on_write(function)     runs it once, right before the next write
 *     import_effects()              how many steps, power lines and warnings there were
 *     import_give(name, value)      a figure of the panel, under a name that facts.c knows
 *     import_give_members(pointer)  each member that is set, under its own name
 *     import_warn(text, value)      at the line where `value` was written, if it is given
 *     import_refuse(text, value)    likewise; for an unknown value, it says why that is unknown
 *     import_rest                   the array of a function's arguments from "..." on
 *     import_has(names)             whether the file has such a name or macro
 *     import_macro(names)           the value of such a macro, the file's or the user's; or unknown
 *     import_named(value, names)    whether the value was written as such a name
 *     import_length(pointer)        how many elements its array has from there on
 *     import_method(method, name)   another of the same class, or with NULL a constructor; NULL if
 *                                   there is none, and unknown if the class only declares it
 *     import_construct(class)       calls what follows the file's one "new CLASS"
 */
enum { LISTEN_NOTHING, LISTEN_TIMING, LISTEN_STEPS, LISTEN_ALL };
enum { IMPORT_DSI, IMPORT_SPI_3WIRE, IMPORT_SPI_4WIRE, IMPORT_SPI, IMPORT_NO_LINK };

/* What gives a table. By descriptor, a panel's init function is the entry, if it has one. */
enum { IMPORT_BY_ENTRY, IMPORT_BY_COMPATIBLE, IMPORT_BY_DESCRIPTOR };

/* Where power-on begins. The first of these that leads to a write is taken. */
struct import_platform {
    const char *family;
    const char *sign;    /* names of which the file must have one; or NULL */
    const char *entries; /* as program_find takes them */
    /* They get the entry, and the panel's line in the list of compatibles. `off` may be NULL. */
    void (*on)(), (*off)();
    int tables; /* IMPORT_BY_... */
    /*
     * Makes it a library, whose sign alone gives a file its family. It runs after each power-on
     * table, a script too. In such a file FAMILY_CLASS_f or else FAMILY_f stands in for f.
     */
    void (*after)(void);
};

/* Runs a hook that may be absent. */
int import_call(int (*hook)(void *), void *argument) { return hook ? hook(argument) : 0; }

/* Likewise, for one that must send nothing. */
void import_quietly(int listening, void (*hook)(void *), void *argument)
{
    import_listen(listening);
    import_call(hook, argument);
    import_listen(LISTEN_ALL);
}

/* C and its library. */
enum { NULL, nullptr = 0, false = 0, true, FALSE = 0, TRUE };
typedef unsigned char u8, __u8, uint8_t, U8, UINT8, uint8, uchar, UCHAR, BYTE, UBYTE, byte,
    kal_uint8;
typedef unsigned short u16, __u16, __le16, uint16_t, U16, UINT16, uint16, WORD, UWORD, kal_uint16;
typedef unsigned u32, __u32, __le32, uint32_t, U32, UINT32, uint32, DWORD, kal_uint32,
    uint_fast8_t, uint_fast16_t;
typedef signed char s8, __s8, int8_t;
typedef short s16, __s16, int16_t;
typedef int s32, __s32, int32_t;
typedef long s64, int64_t, ssize_t, intptr_t;
typedef unsigned long u64, uint64_t, size_t, ulong, uintptr_t, kernel_ulong_t;
typedef long *va_list;

#define __attribute__(...)
#define __aligned(...)
#define __packed
#define __maybe_unused
#define __always_unused
#define __read_mostly
#define __initconst
#define __initdata
#define PROGMEM
#define __typeof__ typeof
#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#define container_of(pointer, type, ...) ((type *)(pointer))
#define va_start(list, ...) ((list) = import_rest)
#define va_arg(list, type) ((type)*(list)++)
#define va_end(...)

long BIT(int n) { return 1L << n; }
long GENMASK(int high, int low) { return (2L << high) - (1L << low); }
long FIELD_PREP(long mask, long value) { return value * (mask & -mask) & mask; }
long FIELD_GET(long mask, long value) { return (value & mask) / (mask & -mask); }
long DIV_ROUND_UP(long a, long b) { return (a + b - 1) / b; }
long min(long a, long b) { return a < b ? a : b; }
long max(long a, long b) { return a > b ? a : b; }
long MIN(long a, long b) { return min(a, b); }
long MAX(long a, long b) { return max(a, b); }
long clamp(long value, long low, long high) { return min(max(value, low), high); }
long rounddown(long a, long b) { return a - a % b; }
long roundup(long a, long b) { return DIV_ROUND_UP(a, b) * b; }
int ffs(long bits) { return __builtin_ffsll(bits); }
long abs(long a) { return a < 0 ? -a : a; }
long likely(long a) { return a; }
long unlikely(long a) { return a; }

long DIV_ROUND_CLOSEST(long a, long b)
{
    return (a < 0) == (b < 0) ? (a + b / 2) / b : (a - b / 2) / b;
}

int __builtin_ffsll(long bits)
{
    return !bits ? 0 : bits & 1 ? 1 : 1 + __builtin_ffsll(bits >> 1);
}

void *malloc(size_t size) { return import_allocate(import_unknown); }
void *calloc(size_t count, size_t size) { return import_allocate(0); }
void free(void *memory) {}

/* Memory is cells, so these go by elements. */
void *memcpy(void *to, const void *from, size_t size)
{
    size_t each = sizeof *from;
    if (import_known(size) && import_known(sizeof *to) && sizeof *to == 1)
        for (size_t i = 0; i < size; i++)
            to[i] = import_byte(from, i);
    else if (import_known(each) && import_known(size) && !(size % each) &&
             (!import_known(sizeof *to) || sizeof *to == each))
        for (size_t i = 0; i < size / each; i++)
            to[i] = from[i];
    else
        import_forget(to);
    return to;
}

void *memset(void *to, int byte, size_t size)
{
    size_t each = sizeof *to;
    if (import_known(each) && import_known(size) && !(size % each) && (each == 1 || !byte))
        for (size_t i = 0; i < size / each; i++)
            to[i] = byte;
    else
        import_forget(to);
    return to;
}

size_t strlen(const char *text)
{
    size_t length = 0;
    while (text[length])
        length++;
    return length;
}

int strncmp(const char *a, const char *b, size_t most)
{
    for (; most && *a && *a == *b; most--)
        a++, b++;
    return most ? *a - *b : 0;
}

int strcmp(const char *a, const char *b) { return strncmp(a, b, 4096); }

/* The standard commands, by Linux's names. */
enum {
    MIPI_DCS_NOP = 0x00, MIPI_DCS_SOFT_RESET, MIPI_DCS_GET_COMPRESSION_MODE = 0x03,
    MIPI_DCS_GET_DISPLAY_ID, MIPI_DCS_GET_ERROR_COUNT_ON_DSI, MIPI_DCS_GET_RED_CHANNEL,
    MIPI_DCS_GET_GREEN_CHANNEL, MIPI_DCS_GET_BLUE_CHANNEL, MIPI_DCS_GET_DISPLAY_STATUS,
    MIPI_DCS_GET_POWER_MODE, MIPI_DCS_GET_ADDRESS_MODE, MIPI_DCS_GET_PIXEL_FORMAT,
    MIPI_DCS_GET_DISPLAY_MODE, MIPI_DCS_GET_SIGNAL_MODE, MIPI_DCS_GET_DIAGNOSTIC_RESULT,
    MIPI_DCS_ENTER_SLEEP_MODE = 0x10, MIPI_DCS_EXIT_SLEEP_MODE, MIPI_DCS_ENTER_PARTIAL_MODE,
    MIPI_DCS_ENTER_NORMAL_MODE, MIPI_DCS_GET_IMAGE_CHECKSUM_RGB, MIPI_DCS_GET_IMAGE_CHECKSUM_CT,
    MIPI_DCS_EXIT_INVERT_MODE = 0x20, MIPI_DCS_ENTER_INVERT_MODE, MIPI_DCS_SET_GAMMA_CURVE = 0x26,
    MIPI_DCS_SET_DISPLAY_OFF = 0x28, MIPI_DCS_SET_DISPLAY_ON, MIPI_DCS_SET_COLUMN_ADDRESS,
    MIPI_DCS_SET_PAGE_ADDRESS, MIPI_DCS_WRITE_MEMORY_START, MIPI_DCS_WRITE_LUT,
    MIPI_DCS_READ_MEMORY_START, MIPI_DCS_SET_PARTIAL_AREA = 0x30, MIPI_DCS_SET_PARTIAL_ROWS = 0x30,
    MIPI_DCS_SET_PARTIAL_COLUMNS, MIPI_DCS_SET_SCROLL_AREA = 0x33, MIPI_DCS_SET_TEAR_OFF,
    MIPI_DCS_SET_TEAR_ON, MIPI_DCS_SET_ADDRESS_MODE, MIPI_DCS_SET_SCROLL_START,
    MIPI_DCS_EXIT_IDLE_MODE, MIPI_DCS_ENTER_IDLE_MODE, MIPI_DCS_SET_PIXEL_FORMAT,
    MIPI_DCS_WRITE_MEMORY_CONTINUE = 0x3C, MIPI_DCS_SET_3D_CONTROL, MIPI_DCS_READ_MEMORY_CONTINUE,
    MIPI_DCS_GET_3D_CONTROL, MIPI_DCS_SET_VSYNC_TIMING = 0x40, MIPI_DCS_SET_TEAR_SCANLINE = 0x44,
    MIPI_DCS_GET_SCANLINE, MIPI_DCS_SET_DISPLAY_BRIGHTNESS = 0x51,
    MIPI_DCS_SET_DISPLAY_BRIGHTNESS_LARGE = 0x51, MIPI_DCS_GET_DISPLAY_BRIGHTNESS,
    MIPI_DCS_WRITE_CONTROL_DISPLAY, MIPI_DCS_GET_CONTROL_DISPLAY, MIPI_DCS_WRITE_POWER_SAVE,
    MIPI_DCS_GET_POWER_SAVE, MIPI_DCS_SET_CABC_MIN_BRIGHTNESS = 0x5E,
    MIPI_DCS_GET_CABC_MIN_BRIGHTNESS, MIPI_DCS_READ_DDB_START = 0xA1, MIPI_DCS_READ_PPS_START,
    MIPI_DCS_READ_DDB_CONTINUE = 0xA8, MIPI_DCS_READ_PPS_CONTINUE,
    MIPI_DCS_PIXEL_FMT_3BIT = 1, MIPI_DCS_PIXEL_FMT_8BIT, MIPI_DCS_PIXEL_FMT_12BIT,
    MIPI_DCS_PIXEL_FMT_16BIT = 5, MIPI_DCS_PIXEL_FMT_18BIT, MIPI_DCS_PIXEL_FMT_24BIT,
};

/* Begins a packet too, so that the refusal stands before the first write as well. */
void import_refuse_table(const char *cause, long value)
{
    import_refuse(cause, value);
    import_command(MIPI_DCS_NOP);
}

void import_expect_success(int result)
{
    if (import_known(result) && result)
        import_refuse_table("with the configuration that is taken, the driver fails here", result);
}

/* For a pin whose role shows only in the text of the file's call. */
const char *import_label(void) { return import_says("*reset* *rst*") ? "reset" : "supply"; }

void import_pulse_reset(int before_ms, int low_ms, int after_ms)
{
    if (before_ms)
        set_reset(1), mdelay(before_ms);
    set_reset(0), mdelay(low_ms);
    set_reset(1), mdelay(after_ms);
}

void import_parallel_command(int command)
{
    static int sent;
    if (!sent++)
        import_warn("this table is for a parallel bus, which no bench drives");
    import_give("link", import_unknown);
    import_command(command);
}
