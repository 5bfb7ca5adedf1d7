#include "api/params.h"

#include <criterion/criterion.h>
#include <string.h>

/* The JSON has ' for its quotes. The result is the caller's, and the params point into it. */
static json_t *read_params(const char *text, struct params *params, struct err *err)
{
    g_autofree char *quoted = g_strdelimit(g_strdup(text), "'", '"');
    json_auto_t *json = json_loads(quoted, 0, NULL);
    cr_assert_not_null(json, "%s", text);
    bool ok = params_read(json, "panel", "sequence slot serials runs set images operator note lot",
                          params, err);
    return ok ? json_incref(json) : NULL;
}

Test(params, faults_name_their_place)
{
    const char *cases[][2] = {
        {"{}", "panel: missing"},
        {"['p']", "must be an object"},
        {"{'panel':'p','slto':1}", "slto: unknown key; did you mean 'slot'?"},
        {"{'panel':'../p'}", "panel: '../p' is no name"},
        {"{'panel':'p','sequence':'/a.seq'}", "sequence: '/a.seq' is no name"},
        {"{'panel':'p','slot':0}", "slot: must be from 1 to 16"},
        {"{'panel':'p','serials':{'a':'b'}}", "serials: must be a list"},
        {"{'panel':'p','serials':['a','\\u001b']}", "serials[1]: must hold no control"},
        {"{'panel':'p','runs':[]}", "runs: must name a run"},
        {"{'panel':'p','runs':[1.5]}", "runs[0]: must be a whole number"},
        {"{'panel':'p','set':{'cycles':3}}", "set.cycles: must be text"},
        {"{'panel':[{'name':'a'}]}", "panel[0]: needs either"},
        {"{'panel':[{'name':'a','base64':'YW*j'}]}", "panel[0]: needs either"},
        {"{'panel':[{'name':'a','base64':'YWJjZ'}]}", "panel[0]: needs either"},
        {"{'panel':[{'name':'a','text':'','base64':''}]}", "panel[0]: needs either"},
        {"{'panel':[{'name':'a.PNG','text':'a'}]}", "panel[0]: a picture needs valid 'base64'"},
        {"{'panel':'p','images':[{'name':'a.png','base64':'YW*j'}]}", "images[0]: a picture needs"},
        {"{'panel':'p','images':[{'name':'a.seq','text':'on A'}]}", "must end in .png"},
        {"{'panel':'p','images':{}}", "images: must be a list"},
        {"{'panel':'p','operator':'a\\nb'}", "operator: must hold no control"},
        {"{'panel':'p','lot':2401}", "lot: must be text"},
        {"{'panel':'p','lot':''}", "lot: is outside the limit of 1 to 256 bytes"},
        {"{'panel':'p','note':'a\\u001b[2J'}", "note: must hold no control"},
        {"{'panel':'p','note':'a\\u009b2J'}", "note: must hold no control"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        struct params params;
        struct err err;
        cr_assert_null(read_params(cases[i][0], &params, &err), "%s", cases[i][0]);
        cr_assert_not_null(strstr(err.text, cases[i][1]), "%s", err.text);
        params_clear(&params);
    }
}

Test(params, base64_carries_any_encoding)
{
    struct params params;
    struct err err;
    json_auto_t *json = read_params(
        "{'panel':'p','sequence':{'name':'a.seq','base64':'//53AGEAaQB0AA0ACgA='}}", &params, &err);
    cr_assert_not_null(json, "%s", err.text);
    cr_assert_str_eq(params.source->text, "wait\n");
    params_clear(&params);
}

Test(params, a_picture_is_not_decoded_as_text)
{
    struct params params;
    struct err err;
    json_auto_t *json = read_params(
        "{'panel':'p','images':[{'name':'a.png','base64':'iVBORw0KGgoAAAAN'}]}", &params, &err);
    cr_assert_not_null(json, "%s", err.text);
    cr_assert_str_eq(((struct source *)params.images->pdata[0])->text, "iVBORw0KGgoAAAAN");
    params_clear(&params);
}
