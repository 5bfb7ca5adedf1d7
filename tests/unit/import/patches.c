#include "imported.h"

#define NEW_FILE(name, count) "--- /dev/null\n+++ b/" name "\n@@ -0,0 +1," count " @@\n"

Test(patches, only_the_source_that_they_add_is_read)
{
    expect_import(
        "Subject: it's regw(9); /* \n\n--- a/Makefile\n+++ b/Makefile\n@@ -1 +1,2 @@\n "
        "x\n+regw(8);\n" NEW_FILE("p.c", "3") "+void x_on(void) {\n+regw(1);\n+}\n-- \n2.39\n",
        "dcs 01");
    expect_import(NEW_FILE("p.c", "2") "+regw(1);\n+regw(Y);\n", "t:5: 'Y' has no constant value*");
}

Test(patches, a_table_of_which_they_show_a_part_is_refused)
{
    const char *refusal = "t:*: *the patch *";
    expect_import(
        "--- a/p.c\n+++ b/p.c\n@@ -9,3 +9,3 @@ x_on\n regw(1);\n-regw(2);\n+regw(3);\n regw(4);\n",
        refusal);
    expect_import(
        "--- a/p.c\n+++ b/p.c\n@@ -1,2 +1,3 @@\n void x_on(void) {\n+regw(1);\n regw(2);\n"
        "@@ -40,2 +41,2 @@\n-regw(3);\n+regw(4);\n }\n",
        refusal);
    expect_import("--- a/p.c\n+++ b/p.c\n@@ -7,3 +7,3 @@\n struct LCM_setting_table init[] = "
                  "{\n-{1,0,{}},\n+{2,0,{}},\n {3,0,{}},\n"
                  "@@ -40,1 +40,2 @@\n+{4,0,{}},\n };\n",
                  refusal);
    expect_import(
        "--- a/p.c\n+++ b/p.c\n@@ -7,3 +7,3 @@\n {1,0,{}},\n-{2,0,{}},\n+{3,0,{}},\n {4,0,{}},\n",
        refusal);
    expect_import("--- a/p.c\n+++ b/p.c\n@@ -7,1 +7,4 @@\n }\n+void y_on(void) {\n+regw(5);\n+}\n",
                  "dcs 05 ! t:*: the patch changes a file that it does not show whole*");
}

Test(patches, the_neighbours_of_an_added_function_are_no_tables)
{
    expect_import(
        "--- a/p.c\n+++ b/p.c\n@@ -11,7 +11,11 @@ int x_off(void)\n {\n \tregw(0x28);\n }\n"
        "+void y_init(void)\n+{\n+\tregw(0xB1, 0x12);\n+}\n \n void z_on(void)\n {\n"
        " \tregw(0x29);\n",
        "dcs B1 12 ! t:3: the patch changes a file that it does not show whole*");
    expect_import(
        "--- a/p.c\n+++ b/p.c\n@@ -11,4 +11,5 @@\n void key(void)\n {\n \tregw(0xB9);\n }\n"
        "+void y_init(void) { key(); regw(0x11); }\n",
        "dcs B9; dcs 11 ! t:3: *");
}

#define DRIVER(folder, name)                                                                       \
    NEW_FILE(folder "/p.c", "2") "+#include \"p.h\"\n+void " name "(void) { regw(KEY); }\n"
#define HEADER(folder, key) NEW_FILE(folder "/p.h", "1") "+#define KEY " key "\n"

Test(patches, a_file_that_they_add_is_read_where_it_is_included)
{
    expect_import(DRIVER("a", "x_on") HEADER("a", "0xC9"), "dcs C9");
    expect_import(HEADER("include", "0xC9") DRIVER("a", "x_on"), "dcs C9");
    const char *two = DRIVER("a", "x_on") HEADER("a", "1") DRIVER("b", "y_on") HEADER("b", "2");
    expect_table("x_on", two, "dcs 01");
    expect_table("y_on", two, "dcs 02");
    expect_import(NEW_FILE("p.c", "4") "+void x_on(void) {\n+regw(1);\n+#include \"g.inc\"\n"
                                       "+regw(3); }\n" NEW_FILE("g.inc", "1") "+regw(2);\n",
                  "dcs 01; dcs 02; dcs 03");
}

Test(patches, a_series_that_changes_a_file_twice_is_refused)
{
    expect_import(
        NEW_FILE("p.c", "1") "+void x_on(void) { regw(1); }\n"
                             "--- a/p.c\n+++ b/p.c\n@@ -1 +1 @@\n"
                             "-void x_on(void) { regw(1); }\n+void x_on(void) { regw(2); }\n",
        "t:6: this changes b/p.c a second time; import the patched file");
}
