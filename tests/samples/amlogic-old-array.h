/* An invented panel. Each row is the type, the command, a count and the parameters. */
#define H_ACTIVE 480
#define V_ACTIVE 800
#define H_PERIOD 526
#define V_PERIOD 829
#define HS_WIDTH 6
#define HS_BACK_PORCH 24
#define VS_WIDTH 3
#define VS_BACK_PORCH 15
#define LCD_CLK 26160000
#define LCD_BITS 8
#define LANE_NUM 2
#define LANE_BIT_RATE_MAX 480

static unsigned char mipi_init_on_table[] = {
    0x15, 0x8A, 1, 0x05,
    0x05, 0x11, 0,
    0xff, 130,
    0x05, 0x29, 0,
    0xff, 0xff,
};
