/* The control characters that a serial may hold, since barcodes do (GS1 and ISO/IEC 15434). */
#pragma once

#include <glib.h>

#define SERIAL_MAX_BYTES 128
#define SERIAL_SEPARATORS "\x04\t\x1C\x1D\x1E\x1F"

/* As people are shown it: "<GS>". NULL for any other character. */
static inline const char *separator_name(gunichar c)
{
    static const char *const names[] = {[0x04] = "<EOT>", [0x09] = "<TAB>", [0x1C] = "<FS>",
                                        [0x1D] = "<GS>",  [0x1E] = "<RS>",  [0x1F] = "<US>"};
    return c < G_N_ELEMENTS(names) ? names[c] : NULL;
}
