#include "drivers/registry.h"

#include "base/suggest.h"
#include "drivers/ca410.h"
#include "drivers/chips/chips.h"
#include "drivers/ds1000z.h"
#include "drivers/korad.h"
#include "drivers/riden.h"
#include "drivers/scpi_dmm.h"
#include "drivers/scpi_supply.h"
#include "drivers/spotread.h"
#include "drivers/watlow_f4.h"
#include "drivers/watlow_f4t.h"

#include <string.h>

static const struct driver *const instrument_drivers[] = {
    &scpi_supply_driver, &korad_driver,     &riden_driver, &scpi_dmm_driver, &ds1000z_driver,
    &watlow_f4t_driver,  &watlow_f4_driver, &ca410_driver, &spotread_driver, NULL,
};

/* `near` may be NULL. */
static const struct driver *find(const char *name, struct suggestion *near)
{
    const struct driver *const *const tables[] = {instrument_drivers, chip_drivers};
    for (size_t i = 0; i < G_N_ELEMENTS(tables); i++) {
        for (const struct driver *const *driver = tables[i]; *driver; driver++) {
            if (strcmp((*driver)->name, name) == 0)
                return *driver;
            if (near)
                suggest_consider(near, (*driver)->name);
        }
    }
    return NULL;
}

/* Whether the driver has the tables that callers expect of that kind of instrument. */
static bool serves(const struct driver *driver, enum instrument_kind kind)
{
    switch (kind) {
    case KIND_LIGHT_METER:
        return driver->light != NULL;
    case KIND_SUPPLY:
        return driver->supply;
    case KIND_DMM:
        return driver->meter && !driver->meter->volts;
    case KIND_SHUNT_MONITOR:
        return driver->meter && driver->meter->volts;
    case KIND_SCOPE:
        return driver->scope;
    case KIND_CHAMBER:
        return driver->chamber;
    case KIND_FTDI:
    case KIND_GPIO:
        return driver->pins && !driver->video;
    case KIND_I2C:
    case KIND_SPI:
        return driver->host_bus;
    case KIND_FPGA:
        return driver->video;
    case KIND_BRIDGE:
        return driver->bridge && driver->commands;
    case KIND_CLOCK:
        return driver->pixel_clock;
    }
    return false;
}

const struct driver *driver_for(const struct instrument *instrument, struct err *err)
{
    const struct profile *profile = instrument->profile;
    struct suggestion near = suggest_for(profile->driver);
    const struct driver *driver = find(profile->driver, &near);
    if (!driver)
        err_set(err, ERR_INPUT, "%s: driver: there is no '%.40s'%s", profile->file, profile->driver,
                near.text);
    else if (!serves(driver, profile->kind))
        err_set(err, ERR_INPUT, "%s: driver: %s drives no %s", profile->file, driver->name,
                instrument_kind_name(profile->kind));
    else if (driver->validate && !driver->validate(instrument, err))
        err_wrap(err, "%s", instrument->name);
    else
        return driver;
    return NULL;
}

bool drivers_validate(const struct fixture *fixture, struct err *err)
{
    for (int i = 0; i < fixture->instrument_count; i++)
        if (!driver_for(&fixture->instruments[i], err))
            return false;
    return true;
}

const struct driver *driver_of(const struct instrument *instrument)
{
    return find(instrument->profile->driver, NULL);
}
