#include "rig_spi.h"

enum { OUTPUTS = 0xEB };

static unsigned pins;

void spi_rig_start(struct rig_options options)
{
    g_autofree char *fixture =
        g_build_filename(paths_roots()[0], "tests/e2e/witness/spi-ftdi.json", NULL);
    options.fixture = options.fixture ? options.fixture : fixture;
    options.unopened = true;
    rig_start(options);
    rig.spi = port_of("usb");
    assert_ok(rig.spi->stream->enter_mpsse(rig.spi, &err));
    send_hex(rig.spi, "8A 97 8D 85 86 1D 00");
    spi_pins(~0U, false);
}

void spi_pins(unsigned mask, bool high)
{
    pins = high ? pins | mask : pins & ~mask;
    send_hex(rig.spi, "80 %X %X 81 87", pins, OUTPUTS);
    receive(rig.spi, 1);
}

void spi_power_on(void)
{
    spi_pins(AD_GATE | AD_CS, true);
    pause_for(10 * MILLISECOND);
    spi_pins(AD_RESET, true);
}

void spi_power_off(void)
{
    spi_pins(AD_RESET, false);
    spi_pins(AD_GATE, false);
    pause_for(10 * MILLISECOND);
}

static void send_word(bool parameter, unsigned byte)
{
    if (rig.shipped.panel->link.interface == LINK_SPI_3WIRE)
        send_hex(rig.spi, "13 00 %X 11 00 00 %X", parameter << 7, byte);
    else
        send_hex(rig.spi, "80 %X %X 11 00 00 %X", pins | (parameter ? AD_DC : 0), OUTPUTS, byte);
}

void spi_send(int code, const uint8_t *bytes, size_t size)
{
    spi_pins(AD_CS, false);
    if (code >= 0)
        send_word(false, (unsigned)code);
    for (size_t i = 0; i < size; i++)
        send_word(true, bytes[i]);
    spi_pins(AD_CS, true);
}

void spi_command(const char *bytes)
{
    struct bytes command = hex(bytes);
    spi_send(command.data[0], command.data + 1, command.size - 1);
}

uint32_t spi_read(unsigned code, int dummy_clocks, size_t size)
{
    spi_pins(AD_CS, false);
    send_word(false, code);
    if (rig.shipped.adapter.spi.replies == SPI_REPLIES_SHARED)
        send_hex(rig.spi, "80 %X %X", pins, OUTPUTS & ~AD_DATA);
    if (dummy_clocks)
        send_hex(rig.spi, "8E %X", dummy_clocks - 1);
    send_hex(rig.spi, "20 %zX 00 87", size - 1);
    struct bytes reply = receive(rig.spi, size);
    spi_pins(AD_CS, true);
    uint32_t value = 0;
    for (size_t i = 0; i < size; i++)
        value = value << 8 | reply.data[i];
    return value;
}
