/* Panel and module makers' programs. Their calls are in spellings.c, as their spelling varies. */
#define sbit /* Keil's pins are hardware, like the names that a file does not declare */

void tester_on(void (*entry)(void)) { entry(); }

struct import_platform tester_platform = {"tester", NULL, "main", tester_on};
