/* Panel and module makers' programs. Their calls are in spellings.c, as their spelling varies. */
#define sbit /* Keil's pins are hardware, like the names that a file does not declare */

struct import_platform tester_platform = {"tester", NULL, "main", import_call};
