/* Panel makers' programs. Their calls are in spellings.c, as their letter case varies. */
void tester_on(void (*entry)(void)) { entry(); }

struct import_platform tester_platform = {"tester", NULL, "main", tester_on};
