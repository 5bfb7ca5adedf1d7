/* Invented panel, in the manner of a module maker's demo. */
#include "lcd_init.h"

#define USE_HORIZONTAL 1

void LCD_Writ_Bus(u8 dat)
{
    u8 i;
    for (i = 0; i < 8; i++, dat <<= 1) {
        SCK = 0;
        SDA = dat >> 7;
        SCK = 1;
    }
}

void LCD_WR_DATA8(u8 dat) { LCD_Writ_Bus(dat); }
void LCD_WR_DATA(u16 dat) { LCD_Writ_Bus(dat >> 8); LCD_Writ_Bus(dat); }
void LCD_WR_REG(u8 dat) { DC = 0; LCD_Writ_Bus(dat); DC = 1; }

void delay_ms(u16 ms)
{
    u16 i;
    while (ms--)
        for (i = 0; i < 900; i++);
}

void LCD_Init(void)
{
    LCD_RES_Clr();
    delay_ms(30);
    LCD_RES_Set();
    delay_ms(90);

    LCD_WR_REG(0x11);
    delay_ms(130);
    LCD_WR_REG(0x36);
    if (USE_HORIZONTAL == 0) LCD_WR_DATA8(0x00);
    else LCD_WR_DATA8(0x60);
    LCD_WR_REG(0xB9); // gate timing
    LCD_WR_DATA8(0x4E);
    LCD_WR_DATA8(0x17);
    LCD_WR_REG(0x2A);
    LCD_WR_DATA(12);
    LCD_WR_DATA(299);
    LCD_WR_REG(0x29);
    LCD_Clear(0xFFFF);
}
