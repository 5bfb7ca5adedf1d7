/* Invented panel. A display component of the MCUXpresso SDK. */
#include "fsl_display.h"

static const uint8_t pairs[][2] = {{0xEC, 0x03}, {0x47, 0x9A}, {0xEC, 0x00}};

status_t TB64_Init(display_handle_t *handle, const display_config_t *config)
{
    const tb64_resource_t *board = (const tb64_resource_t *)handle->resource;
    status_t status = kStatus_Success;

    if (config->resolution != FSL_VIDEO_RESOLUTION(480, 800))
        return kStatus_InvalidArgument;
    board->pullPowerPin(true);
    VIDEO_DelayMs(2);
    board->pullResetPin(false);
    VIDEO_DelayMs(3);
    board->pullResetPin(true);
    VIDEO_DelayMs(40);
    for (uint32_t i = 0; i < ARRAY_SIZE(pairs) && kStatus_Success == status; i++)
        status = MIPI_DSI_GenericWrite(board->dsiDevice, pairs[i], 2);
    (void)MIPI_DSI_DCS_SetPixelFormat(board->dsiDevice, kMIPI_DCS_Pixel16Bits, kMIPI_DCS_Pixel24Bits);
    (void)MIPI_DSI_DCS_EnterSleepMode(board->dsiDevice, false);
    VIDEO_DelayMs(135);
    return MIPI_DSI_DCS_SetDisplayOn(board->dsiDevice, true);
}

status_t TB64_Deinit(display_handle_t *handle)
{
    const tb64_resource_t *board = (const tb64_resource_t *)handle->resource;

    (void)MIPI_DSI_DCS_EnterSleepMode(board->dsiDevice, true);
    VIDEO_DelayMs(70);
    board->pullResetPin(false);
    board->pullPowerPin(false);
    return kStatus_Success;
}

const display_operations_t tb64_ops = {.init = TB64_Init, .deinit = TB64_Deinit};
