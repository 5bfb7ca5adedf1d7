/* What the ports ask of i2c-dev and spidev, and make of each refusal. The linker wraps ioctl. */
#include "ports/hardware.h"
#include "support/asserts.h"

#include <errno.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <linux/spi/spidev.h>

static struct {
    unsigned long refused; /* a request */
    int error;             /* or 0, for a transfer that is cut short */
    unsigned long functions;
    uint8_t mode;
    char log[200];
} kernel = {.functions = I2C_FUNC_I2C, .mode = SPI_MODE_3};

#define note(...)                                                                                  \
    snprintf(strchr(kernel.log, '\0'), sizeof kernel.log - strlen(kernel.log), __VA_ARGS__)

static int transfer_i2c(const struct i2c_rdwr_ioctl_data *transfer)
{
    for (const struct i2c_msg *it = transfer->msgs; it < transfer->msgs + transfer->nmsgs; it++) {
        note("start %02X%c ", it->addr, it->flags == I2C_M_RD ? 'r' : 'w');
        for (int i = 0; i < it->len; i++) {
            if (it->flags == I2C_M_RD)
                it->buf[i] = 0xA0 + i;
            note("%02X ", it->buf[i]);
        }
    }
    note("stop ");
    return (int)transfer->nmsgs;
}

int fake_ioctl(int descriptor, unsigned long request, void *argument) __asm__("__wrap_ioctl");

int fake_ioctl(G_GNUC_UNUSED int descriptor, unsigned long request, void *argument)
{
    if (request == kernel.refused) {
        errno = kernel.error;
        return kernel.error ? -1 : 1;
    }
    if (request == I2C_FUNCS)
        *(unsigned long *)argument = kernel.functions;
    if (request == SPI_IOC_WR_MODE)
        kernel.mode = *(uint8_t *)argument;
    if (request != SPI_IOC_MESSAGE(1))
        return request == I2C_RDWR ? transfer_i2c(argument) : 0;
    const struct spi_ioc_transfer *frame = argument;
    note("%u bytes in words of %u at %u Hz in mode %u", frame->len, frame->bits_per_word,
         frame->speed_hz, kernel.mode);
    return (int)frame->len;
}

static struct port *open_port(const char *text, struct err *err)
{
    struct resource resource;
    struct ports *ports = ports_hardware();
    return resource_parse(text, &resource, err) ? ports->open(ports, &resource, NULL, err) : NULL;
}

Test(host_ioctls, a_register_is_read_after_a_repeated_start)
{
    struct port *port = NULL;
    uint8_t bytes[2] = {0x12, 0x34};
    assert_ok(port = open_port("I2C::/dev/null", &err));
    assert_ok(port->i2c->write(port, 0x40, 0x07, bytes, 2, &err));
    assert_ok(port->i2c->read(port, 0x41, 0xFE, bytes, 2, &err));
    cr_assert_str_eq(kernel.log, "start 40w 07 12 34 stop start 41w FE start 41r A0 A1 stop ");
    cr_assert_arr_eq(bytes, "\xA0\xA1", 2);
    port->close(port);
}

Test(host_ioctls, each_refusal_of_a_transfer_names_its_cause)
{
    static const struct {
        unsigned long request;
        int error;
        enum err_kind kind;
        const char *words;
    } cases[] = {
        {I2C_SLAVE, EBUSY, ERR_BENCH, "a kernel driver has 0x40 on /dev/null"},
        {I2C_RDWR, ENXIO, ERR_GONE, "no answer at 0x40 on /dev/null"},
        {I2C_RDWR, EREMOTEIO, ERR_GONE, "no answer at 0x40"},
        {I2C_RDWR, 0, ERR_GONE, "no answer at 0x40"},
        {I2C_RDWR, ETIMEDOUT, ERR_TIMEOUT, "/dev/null: the transfer does not end"},
        {I2C_RDWR, EAGAIN, ERR_BENCH, "SDA is held low"},
        {I2C_RDWR, ENODEV, ERR_GONE, "no such I2C bus"},
    };
    struct port *port = NULL;
    uint8_t bytes[2];
    assert_ok(port = open_port("I2C::/dev/null", &err));
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        kernel.refused = cases[i].request;
        kernel.error = cases[i].error;
        assert_fails(port->i2c->read(port, 0x40, 0, bytes, 2, &err), cases[i].kind, cases[i].words);
    }
    cr_assert_str_empty(kernel.log);
    port->close(port);
}

Test(host_ioctls, a_frame_is_in_mode_0_and_whole)
{
    struct port *port = NULL;
    const uint8_t bytes[3] = {0};
    assert_ok(port = open_port("SPI::/dev/null", &err));
    assert_ok(port->spi->frame(port, 3000000, bytes, NULL, 3, &err));
    cr_assert_str_eq(kernel.log, "3 bytes in words of 8 at 3000000 Hz in mode 0");
    kernel.refused = SPI_IOC_MESSAGE(1);
    assert_fails(port->spi->frame(port, 3000000, bytes, NULL, 3, &err), ERR_BENCH, "only 1 of 3");
    port->close(port);
}

Test(host_ioctls, a_device_that_will_not_do_is_named)
{
    assert_fails(open_port("I2C::/nonexistent/i2c-1", &err), ERR_GONE,
                 "/nonexistent/i2c-1: there is no such I2C bus");
    assert_fails(open_port("SPI::/nonexistent/spidev0.0", &err), ERR_GONE, "no such SPI device");
    kernel.functions = I2C_FUNC_SMBUS_WORD_DATA;
    assert_fails(open_port("I2C::/dev/null", &err), ERR_BENCH, "speaks only SMBus");
    kernel.refused = SPI_IOC_WR_MODE;
    kernel.error = ENOTTY;
    assert_fails(open_port("SPI::/dev/null", &err), ERR_BENCH, "/dev/null: it is no SPI device");
    kernel.error = EACCES;
    assert_fails(open_port("SPI::/dev/null", &err), ERR_BENCH, "no permission; join the group");
}

Test(host_ioctls, words_of_nine_bits_take_two_bytes_and_a_controller_may_lack_them)
{
    struct port *port = NULL;
    const uint16_t words[] = {0x036, 0x148};
    assert_ok(port = open_port("SPI::/dev/null", &err));
    assert_ok(port->spi->nine_bits(port, 1000000, words, 2, &err));
    cr_assert_str_eq(kernel.log, "4 bytes in words of 9 at 1000000 Hz in mode 0");
    kernel.refused = SPI_IOC_MESSAGE(1);
    kernel.error = EINVAL;
    assert_fails(port->spi->nine_bits(port, 1000000, words, 2, &err), ERR_INPUT, "no words of 9");
    port->close(port);
}
