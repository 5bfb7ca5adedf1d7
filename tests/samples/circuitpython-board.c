// Invented panel, in a board.c of CircuitPython's.
#include "supervisor/board.h"

#define DELAY 0x80

uint8_t display_init_sequence[] = {
    0x11, 0 | DELAY, 255,
    0xB6, 2, 0x19, 0x5C, // source timing
    0x3A, 1 | DELAY, 0x55, 15,
    0x29, 0,
};

void board_init(void) {
    fourwire_fourwire_obj_t *bus = &allocate_display_bus()->fourwire_bus;
    common_hal_busio_spi_construct(&bus->inline_bus, &pin_GPIO2, &pin_GPIO3, NULL, false);
    common_hal_fourwire_fourwire_construct(bus, &bus->inline_bus, &pin_GPIO4, &pin_GPIO5,
        &pin_GPIO6, 24000000, 0, 0);
    common_hal_busdisplay_busdisplay_construct(&allocate_display()->display, bus,
        208, 176, 6, 2, 270, 16, false, false, 1, false, true,
        MIPI_COMMAND_SET_COLUMN_ADDRESS, MIPI_COMMAND_SET_PAGE_ADDRESS,
        MIPI_COMMAND_WRITE_MEMORY_START,
        display_init_sequence, sizeof(display_init_sequence),
        &pin_GPIO7, NO_BRIGHTNESS_COMMAND, 1.0f, false, false, true, 60, true, false, 50000);
}
