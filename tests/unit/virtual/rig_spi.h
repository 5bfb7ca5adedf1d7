/* The rig with an SPI panel of examples/, on the FT232H of the witnesses' fixture. */
#pragma once

#include "rig.h"

#define FOUR_WIRE "examples/ili9341"
#define THREE_WIRE "examples/st7701s"

enum { AD_CLOCK = 1, AD_DATA = 2, AD_CS = 8, AD_DC = 0x20, AD_RESET = 0x40, AD_GATE = 0x80 };

/* Leaves it unpowered, with the clock at 1 MHz and every pin low. */
#define SPI_RIG(...) spi_rig_start((struct rig_options){__VA_ARGS__})
void spi_rig_start(struct rig_options options);
/* Returns once the FTDI has done all that came before, too. */
void spi_pins(unsigned mask, bool high);
/* Power, and then the end of a reset of 10 ms. */
void spi_power_on(void);
void spi_power_off(void);

/* Within one selection, a code unless that is -1, and parameters. */
void spi_send(int code, const uint8_t *bytes, size_t size);
void spi_command(const char *bytes);
/* The reply's first bytes after so many dummy clocks, as one number. */
uint32_t spi_read(unsigned code, int dummy_clocks, size_t size);
