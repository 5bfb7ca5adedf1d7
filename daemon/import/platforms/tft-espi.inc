/* TFT_eSPI. X_Init.h is a piece of the library's init(), and so is read as a script. */
enum { TFT_INIT_DELAY = ARDUINO_WAITS };

int tabcolor = import_macro("TAB_COLOUR");

void commandList(const u8 *list) { arduino_counted_list(list); }
void tft_espi_writeRegister(long address) { arduino_refuse_address(address); }
void tft_espi_writeRegister8(long address) { arduino_refuse_address(address); }
void tft_espi_writeRegister16(long address) { arduino_refuse_address(address); }
void tft_espi_begin_tft_write(void) {}
void tft_espi_end_tft_write(void) {}
void tft_espi_spi_begin(void) {}
void tft_espi_spi_end(void) {}

void tft_espi_after(void)
{
    if (arduino_warn_of_sketch("TFT_eSPI"))
        return;
    import_warn("TFT_eSPI resets the panel before this (low 20 ms, then 150 ms), and then sends 36 "
                "for the rotation, and 20 or 21 if User_Setup.h says so; that also decides the "
                "size and the bus");
    arduino_give("width", import_macro("TFT_WIDTH"));
    arduino_give("height", import_macro("TFT_HEIGHT"));
    arduino_give("x-offset", colstart);
    arduino_give("y-offset", rowstart);
    import_give("link", IMPORT_SPI);
}

struct import_platform tft_espi_platform = {
    "tft_espi", "tft_espi tft_init_delay tft_mad_* begin_tft_write", "[*cmd* *init*",
    arduino_bare_list, .after = tft_espi_after};
