#include "ports/hardware.h"

#include "ports/ftdi.h"
#include "ports/gpio.h"
#include "ports/i2c_dev.h"
#include "ports/modbus.h"
#include "ports/serial.h"
#include "ports/spidev.h"
#include "ports/spotread.h"
#include "ports/tcp.h"
#include "ports/usbtmc.h"

static struct port *open_port(struct ports *ports, const struct resource *resource,
                              const struct port_options *options, struct err *err)
{
    (void)ports;
    static const struct port_options defaults = {0};
    if (!options)
        options = &defaults;
    if (options->modbus_unit &&
        (resource->kind == RESOURCE_TCP || resource->kind == RESOURCE_SERIAL))
        return port_open_modbus(resource, options, err);
    if (options->spotread && (resource->kind == RESOURCE_USB || resource->kind == RESOURCE_SERIAL))
        return port_open_spotread(resource, options, err);

    switch (resource->kind) {
    case RESOURCE_USB:
        return port_open_usbtmc(resource, options, err);
    case RESOURCE_TCP:
        return port_open_tcp(resource, err);
    case RESOURCE_SERIAL:
        return port_open_serial(resource, options, err);
    case RESOURCE_FTDI:
        return port_open_ftdi(resource, err);
    case RESOURCE_GPIO:
        return port_open_gpio(resource, err);
    case RESOURCE_I2C:
        return port_open_i2c(resource, err);
    case RESOURCE_SPI:
        return port_open_spi(resource, err);
    default:
        err_set(err, ERR_INPUT, "'%s' is no port for this instrument", resource->text);
        return NULL;
    }
}

struct ports *ports_hardware(void)
{
    static struct ports hardware = {.open = open_port};
    return &hardware;
}
