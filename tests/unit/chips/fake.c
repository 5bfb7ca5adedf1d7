#include "fake.h"

#include "drivers/registry.h"

struct fake fake;
static GByteArray *unread;

static void record(GString *log, const uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        g_string_append_printf(log, "%02X ", bytes[i]);
}

static void answer(uint8_t byte)
{
    g_byte_array_append(unread, &byte, 1);
}

static void set_bank(int shift, uint8_t levels, uint8_t outputs)
{
    uint16_t before = fake.levels;
    fake.levels = (fake.levels & ~(0xFF << shift)) | levels << shift;
    fake.outputs = (fake.outputs & ~(0xFF << shift)) | outputs << shift;
    if (fake.spi && (fake.levels & ~before & 0x18))
        g_string_append(fake.wire, "| ");
}

static size_t shift_bytes(const uint8_t *command)
{
    size_t size = (command[1] | command[2] << 8) + 1;
    g_autofree uint8_t *in = g_malloc0(size);
    record(fake.wire, command + 3, size);
    if (fake.spi)
        fake.spi(command + 3, in, size);
    if (*command == 0x31)
        g_byte_array_append(unread, in, size);
    return 3 + size;
}

/* Gives the command's length. */
static size_t run_command(const uint8_t *command)
{
    switch (*command) {
    case 0x11:
    case 0x31:
        return shift_bytes(command);
    case 0x20:
        for (int i = 0; i <= (command[1] | command[2] << 8); i++)
            answer(*fake.i2c_data++);
        return 3;
    case 0x22:
        answer(0xFE | (--fake.nack_at == 0)); /* only the lowest bit counts */
        return 2;
    case 0x80:
    case 0x82:
        set_bank(*command == 0x82 ? 8 : 0, command[1], command[2]);
        return 3;
    case 0x81:
        answer((fake.levels & ~4) | (fake.sda_stuck ? 0 : 4));
        return 1;
    case 0x83:
        answer(fake.levels >> 8);
        return 1;
    case 0x13:
    case 0x86:
    case 0x8F:
    case 0x9E:
        return 3;
    case 0x8E:
        return 2;
    case 0xAA:
    case 0xAB:
        answer(0xFA);
        answer(*command);
        return 1;
    default:
        return 1;
    }
}

static bool write_bytes(G_GNUC_UNUSED struct port *port, const void *bytes, size_t size,
                        G_GNUC_UNUSED nanos deadline, struct err *err)
{
    if (fake.lose_writes > 0 && fake.lose_writes--)
        return fail(err, ERR_TIMEOUT, "write lost");
    fake.round_trips++;
    record(fake.sent, bytes, size);
    for (size_t done = 0; fake.in_mpsse && done < size;)
        done += run_command((const uint8_t *)bytes + done);
    fake.most_unread = MAX(fake.most_unread, unread->len);
    return true;
}

/* In pieces of three bytes. A reply that is "lost" stays behind, to come late. */
static bool read_bytes(G_GNUC_UNUSED struct port *port, void *bytes, size_t capacity, size_t *size,
                       G_GNUC_UNUSED nanos deadline, struct err *err)
{
    if (!unread->len || (fake.lose_replies > 0 && fake.lose_replies--))
        return fail(err, ERR_TIMEOUT, "no reply");
    *size = MIN(MIN(capacity, unread->len), 3);
    memcpy(bytes, unread->data, *size);
    g_byte_array_remove_range(unread, 0, *size);
    return true;
}

static bool clear(G_GNUC_UNUSED struct port *port, G_GNUC_UNUSED struct err *err)
{
    return true;
}

static bool enter_mpsse(G_GNUC_UNUSED struct port *port, G_GNUC_UNUSED struct err *err)
{
    fake.entries++;
    fake.in_mpsse = true;
    fake.levels = fake.outputs = 0;
    return true;
}

static bool edges(G_GNUC_UNUSED struct port *port, G_GNUC_UNUSED int line, nanos *times,
                  size_t capacity, size_t *count, G_GNUC_UNUSED nanos deadline,
                  G_GNUC_UNUSED struct err *err)
{
    *count = MIN(capacity, fake.edge_count);
    for (size_t i = 0; i < *count; i++)
        times[i] = fake.edges[i];
    return true;
}

static void close_port(G_GNUC_UNUSED struct port *port)
{
}

static struct port *open_port(G_GNUC_UNUSED struct ports *ports, const struct resource *resource,
                              G_GNUC_UNUSED const struct port_options *options,
                              G_GNUC_UNUSED struct err *err)
{
    static const struct stream_ops stream = {write_bytes, read_bytes, clear, enter_mpsse};
    static const struct gpio_ops gpio = {.edges = edges};
    static struct port channel = {.stream = &stream, .close = close_port, .serial = "FAKE1"};
    static struct port gpiochip = {.gpio = &gpio, .close = close_port};
    return resource->kind == RESOURCE_GPIO ? &gpiochip : &channel;
}

struct device *fake_try_open(const char *name, struct err *err)
{
    static struct ports ports = {open_port};
    const struct instrument *instrument = fixture_instrument(fake.lg.fixture, name);
    struct attachment attachment = {instrument, fake.clock, &ports};
    if (instrument->bus)
        attachment.bus = fake_open(instrument->bus->name);
    const struct driver *driver = driver_for(instrument, err);
    struct device *device = driver ? driver->open(&attachment, err) : NULL;
    if (device)
        g_ptr_array_insert(fake.open, 0, device);
    return device;
}

void fake_forget(void)
{
    g_string_truncate(fake.sent, 0);
    g_string_truncate(fake.wire, 0);
    fake.round_trips = 0;
}

struct device *fake_open(const char *name)
{
    struct device *device = NULL;
    assert_ok(device = fake_try_open(name, &err));
    fake_forget();
    return device;
}

static void close_device(void *device)
{
    ((struct device *)device)->driver->close(device);
}

void fake_start(void)
{
    fake = (struct fake){
        .clock = clock_virtual(),
        .open = g_ptr_array_new_with_free_func(close_device),
        .sent = g_string_new(NULL),
        .wire = g_string_new(NULL),
    };
    unread = g_byte_array_new();
    shipped_load(&fake.lg, "lh500wf1-sd02", "reference");
}

void fake_stop(void)
{
    g_ptr_array_unref(fake.open);
    g_string_free(fake.sent, true);
    g_string_free(fake.wire, true);
    g_byte_array_unref(unread);
    shipped_clear(&fake.lg);
    clock_free(fake.clock);
}
