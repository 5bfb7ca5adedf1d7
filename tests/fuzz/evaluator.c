/* The same as import.c with hardly a platform, as reading them all takes most of an import's time.
 */
#define PLATFORMS                                                                                  \
    "enum { NULL }; typedef unsigned char u8, uint8_t; typedef unsigned short u16;"                \
    "typedef unsigned u32; void *calloc(void) { return import_allocate(0); }\n"                    \
    "#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))\n"

#include "import.c" // NOLINT(bugprone-suspicious-include)
