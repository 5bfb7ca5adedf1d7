/* Invented panel. An MCUXpresso component on SPI or the 8080 bus. */
#include "fsl_dbi.h"

status_t GM18_Init(gm18_handle_t *handle, const gm18_config_t *config, dbi_iface_t *bus)
{
    uint8_t depth = (uint8_t)config->pixelFormat;

    DBI_IFACE_WriteCmdData(bus, 0x11, NULL, 0);
    SDK_DelayAtLeastUs(95000, SDK_DEVICE_MAXIMUM_CPU_CLOCK_FREQUENCY);
    DBI_IFACE_WriteCmdData(bus, 0xB9, (const uint8_t[]){0x23, 0x5E}, 2);
    return DBI_IFACE_WriteCmdData(bus, 0x3A, &depth, 1);
}
