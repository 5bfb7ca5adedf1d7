/* Invented panel. In a long write of the older board packages, the command comes last. */
#define PV52_480X854_WIDTH  ((uint16_t)480)
#define PV52_480X854_HEIGHT ((uint16_t)854)
#define PV52_480X854_HSYNC  ((uint16_t)5)
#define PV52_480X854_HBP    ((uint16_t)27)
#define PV52_480X854_HFP    ((uint16_t)29)
#define PV52_480X854_VSYNC  ((uint16_t)3)
#define PV52_480X854_VBP    ((uint16_t)12)
#define PV52_480X854_VFP    ((uint16_t)14)
#define PV52_854X480_WIDTH  ((uint16_t)854)
#define PV52_854X480_HEIGHT ((uint16_t)480)

const uint8_t unlock[] = {0x52, 0x0A, 0x01, 0xEE};
const uint8_t deep[] = {0x3A, 0x77};
const uint8_t shallow[] = {0x3A, 0x55};
const uint8_t wake[] = {0x11, 0x00};
const uint8_t show[] = {0x29, 0x00};

__weak void DSI_IO_WriteCmd(uint32_t count, uint8_t *bytes)
{
}

uint8_t PV52_Init(uint32_t ColorCoding, uint32_t orientation)
{
  DSI_IO_WriteCmd(3, (uint8_t *)unlock);
  DSI_IO_WriteCmd(0, (uint8_t *)(ColorCoding == 0 ? deep : shallow));
  DSI_IO_WriteCmd(0, (uint8_t *)wake);
  PV52_IO_Delay(105);
  DSI_IO_WriteCmd(0, (uint8_t *)show);
  return 0;
}
