#include "io/case/case_file.h"
#include "io/case/settings.h"
#include "io/util/files.h"
#include "solver/setup.h"
#include "tests/support/draws.h"
#include "tests/support/scratch.h"

#include <criterion/criterion.h>
#include <ctype.h>
#include <iconv.h>
#include <stdlib.h>

/* Tests name lines of this by number. */
static const char plain[] = "[mesh]\nkind = box\ncells_i = 4\ncells_j = 6\nwidth = 2\nheight = 3\n"
                            "[flow]\nspeed = 2\nlength = 3\nviscosity = 0.5\n" /* 7 to 10 */
                            "[imin]\ntype = inlet\n[imax]\ntype = outlet\n"    /* 11 to 14 */
                            "[jmin]\ntype = wall\nspeed = -1\n[jmax]\ntype = slip\n";

static const char *const everything[][2] = {
    {"mesh"},
    {"kind", "curved-duct"},
    {"cells_i", "4"},
    {"cells_j", "9"},
    {"inner_radius", "1"},
    {"outer_radius", "2.5"},
    {"degrees", "180"},
    {"outlet_length", "3"},
    {"stretch_i", "8"},
    {"cluster_i", "min"},
    {"spacing_i", "geometric"},
    {"flow"},
    {"speed", "2"},
    {"length", "1.5"},
    {"reynolds", "12"},
    {"mach", "5d-2"},
    {"acceleration", "0.5, -9.81"},
    {"imin"},
    {"type", "wall"},
    {"speed", "\u22120.25"},
    {"imax"},
    {"type", "farfield"},
    {"velocity", "(1 2)"},
    {"jmin"},
    {"type", "inlet"},
    {"speed", "3"},
    {"profile", "parabolic"},
    {"jmax"},
    {"type", "outlet"},
    {"pressure", "-7"},
    {"run"},
    {"until", "12.5"},
    {"tolerance", "1e-4"},
    {"max_time", "99"},
    {"max_steps", "1e10"},
    {"output"},
    {"title", "\u00e9\u6d41 #3: 50% = <\U0001f600>"},
    {"vtk_interval", "1"},
    {"history_interval", "2"},
    {"checkpoint_interval", "3"},
    {"checkpoint_seconds", "4"},
    {"torque_centre", "5,6"},
    {"solver"},
    {"scheme", "chen"},
    {"lattice", "d2q9"},
    {"variant", "reference"},
    {"threads", "3"},
    {"unchecked", "yes"},
    {"probes"},
    {"1 \u03b1", "7, 8"},
};

static bool lies_at(const double *v, double x, double y)
{
    return v[0] == x && v[1] == y && v[2] == 0;
}
static bool is_at(Point p, double x, double y) { return norm(minus(p, (Point){x, y})) < 1e-14; }

static bool holds_everything(const CaseFile *c)
{
    const clb_setup *s = c->setup;
    const Boundary *side = s->sides;
    const OutputSettings *o = &c->output;
    return c->mesh->blocks->cells[AXIS_I] == 4 &&
           is_at(*vertex_at(c->mesh->blocks, 1, 9), -1.1, -3) && s->speed == 2 &&
           s->length == 1.5 && s->viscosity == 0.25 && s->mach == 0.05 &&
           is_at(s->acceleration, 0.5, -9.81) && side[0].kind == CLB_WALL &&
           side[0].speed == -0.25 && side[1].kind == CLB_FARFIELD &&
           is_at(side[1].velocity, 1, 2) && side[2].kind == CLB_INLET && side[2].speed == 3 &&
           side[2].profile == CLB_PARABOLIC && side[3].kind == CLB_OUTLET &&
           side[3].pressure == -7 && c->goal.until == CLB_UNTIL_TIME && c->goal.time == 12.5 &&
           c->goal.tolerance == 1e-4 && c->goal.max_time == 99 &&
           c->goal.max_steps == 10000000000 && lies_at(c->run.initial_velocity, 1, 2) &&
           strcmp(o->title, "\u00e9\u6d41 #3: 50% = <\U0001f600>") == 0 && o->vtk_interval == 1 &&
           o->history_interval == 2 && o->checkpoint_interval == 3 && o->checkpoint_seconds == 4 &&
           is_at(c->goal.about, 5, 6) && s->scheme == SCHEME_CHEN && s->lattice == LATTICE_D2Q9 &&
           s->variant == VARIANT_REFERENCE && s->threads == 3 && s->unchecked &&
           o->probe_count == 1 && strcmp(o->probes[0].name, "1 \u03b1") == 0 &&
           lies_at(o->probes[0].at, 7, 8);
}

static char *put_word(char *out, const char *word, bool any_case, uint64_t *seed)
{
    static const char *const blanks[] = {"", "", " ", "\t ", "\u00a0"};
    out = stpcpy(out, blanks[draw(seed, COUNT(blanks))]);
    for (const char *c = word; *c; c++)
        *out++ = (char)(any_case && draw(seed, 3) == 0 ? toupper((unsigned char)*c) : *c);
    return stpcpy(out, blanks[draw(seed, COUNT(blanks))]);
}

static void write_everything(char *out, uint64_t *seed)
{
    static const char *const ends[] = {"\n",           "\r\n",     "\r",       "\n \n",
                                       " ; a = [b]\n", " # c\r\n", "\n  ; d\n"};
    for (int k = 0; k < COUNT(everything); k++) {
        const char *key = everything[k][0], *value = everything[k][1];
        if (value) {
            char quoted[80];
            snprintf(quoted, sizeof quoted, draw(seed, 4) ? "%s" : "\"%s\"", value);
            out = stpcpy(put_word(out, key, true, seed), "=");
            out = put_word(out, quoted, strcmp(key, "title") != 0, seed);
        } else {
            out = stpcpy(put_word(put_word(out, "[", false, seed), key, true, seed), "]");
        }
        out = stpcpy(out, ends[draw(seed, COUNT(ends))]);
    }
}

enum { ROOM = 8192 };

static size_t save_everything(char *bytes, uint64_t *seed)
{
    static const char *const encodings[] = {"UTF-8", "UTF-8", "UTF-16LE", "UTF-16BE"};
    char text[ROOM / 2], *in = text, *out = bytes;
    write_everything(stpcpy(text, draw(seed, 2) ? "\ufeff" : "; a heading\n"), seed);
    size_t left = strlen(text), room = ROOM;
    iconv_t converter = iconv_open(encodings[draw(seed, COUNT(encodings))], "UTF-8");
    cr_assert_eq(iconv(converter, &in, &left, &out, &room), 0);
    iconv_close(converter);
    return out - bytes;
}

Test(case_file, every_key_is_read_however_the_file_is_saved)
{
    uint64_t seed = 1;
    for (int trial = 0; trial < 200; trial++) {
        char bytes[ROOM];
        const char *path = scratch_bytes("case.ini", bytes, save_everything(bytes, &seed));
        CaseFile read;
        clb_error error = {""};
        cr_assert_eq(case_file_read((&(CaseSource){path, NULL, 0}), &read, &error), CLB_OK, "%s",
                     error.message);
        cr_assert(holds_everything(&read), "trial %d", trial);
        case_file_free(&read);
    }
}

Test(case_file, a_damaged_file_gives_a_case_or_a_message_with_its_name)
{
    uint64_t seed = 2;
    int refused = 0;
    enum { TRIALS = 1000 };
    for (int trial = 0; trial < TRIALS; trial++) {
        char bytes[ROOM];
        const size_t size = damage(&seed, bytes, save_everything(bytes, &seed));
        const char *path = scratch_bytes("case.ini", bytes, size);
        CaseFile read;
        clb_error error = {""};
        const clb_status status = case_file_read((&(CaseSource){path, NULL, 0}), &read, &error);
        cr_assert(status == CLB_OK
                      ? read.mesh && read.setup->viscosity > 0
                      : status == CLB_BAD_INPUT && strstr(error.message, path) == error.message,
                  "trial %d: %s", trial, error.message);
        refused += status != CLB_OK;
        case_file_free(&read);
    }
    cr_assert(refused > TRIALS / 2 && refused < TRIALS);
}

/* `plain`, with its first `from` changed. */
static const char *edited(const char *from, const char *to)
{
    char text[ROOM];
    const char *at = strstr(plain, from);
    snprintf(text, sizeof text, "%.*s%s%s", (int)(at - plain), plain, to, at + strlen(from));
    return scratch_text("case.ini", text);
}

static CaseFile accepted(const char *path, const char *const *overrides, int count)
{
    CaseFile read;
    clb_error error = {""};
    cr_assert_eq(case_file_read((&(CaseSource){path, overrides, count}), &read, &error), CLB_OK,
                 "%s", error.message);
    return read;
}

static void expect_refusal(const char *path, const char *override, const char *phrase)
{
    CaseFile read;
    clb_error error = {""};
    cr_assert_eq(case_file_read((&(CaseSource){path, &override, override != NULL}), &read, &error),
                 CLB_BAD_INPUT, "wanted: %s", phrase);
    cr_assert(strstr(error.message, phrase), "'%s' lacks '%s'", error.message, phrase);
}

Test(case_file, a_mistake_gets_the_file_the_line_and_a_suggestion)
{
    static const char *const mistakes[][3] = {
        {"viscosity", "visocsity",
         "case.ini:10: unknown key 'visocsity' in [flow]. Did you mean viscosity?"},
        {"viscosity", "colour", ":10: unknown key 'colour' in [flow]. Choose from: speed,"},
        {"viscosity", "until", "It belongs in [run]."},
        {"[flow]", "[flwo]", ":7: unknown section [flwo]. Did you mean flow?"},
        {"[jmax]", "[kmax]", "write j for k"},
        {"[flow]", "[flow] mach = 0.2", ":7: move what follows"},
        {"[flow]", "[flow", ":7: expected '[section]'"},
        {"[mesh]\n", "", ":1: 'kind' is in no section"},
        {"0.5", "0,05", ":10: viscosity = 0,05 has a decimal comma. Write 0.05."},
        {"0.5", "1,500", ":10: viscosity = 1,500 is ambiguous. Write 1.500 or 1500."},
        {"0.5", "1.500,5", "is ambiguous"},
        {"= 4", "= 4.000", ":3: cells_i = 4.000 is ambiguous. Write 4 or 4000."},
        {"= 4", "= 4.5", "whole number"},
        {"0.5", "0.5 m2/s", "with no unit"},
        {"0.5", "nan", "not a number"},
        {"0.5", "1e999", "not a number"},
        {"0.5", "0x10", "not a number"},
        {"0.5", "-1", "must be above 0"},
        {"0.5", "", ":10: viscosity has no value"},
        {"0.5", "0.5\xb5", ":10: this holds a control character, or a letter in a legacy"},
        {"0.5", "0.5\nreynolds = 3", ":11: reynolds = 3 conflicts with viscosity"},
        {"0.5", "0.5\nSpeed = 3", ":11: [flow] already has Speed, on line 8"},
        {"0.5", "0.5\nacceleration = 0,5, 1", "not a pair of numbers"},
        {"viscosity = 0.5", "", ":7: [flow] needs viscosity"},
        {"[jmax]\ntype = slip", "",
         ":2: side jmax of this mesh, from (0, 3) to (2, 3), has no boundary. Add a section "
         "[jmax]"},
        {"slip", "periodic", ":16: [jmax] is periodic, so [jmin] must be too"},
        {"wall", "slip", ":17: speed = -1 does not apply to type = slip"},
        {"outlet", "outlte", "Did you mean outlet?"},
        {"width = 2", "width = 2\nradius = 1", ":6: radius = 1 does not apply to kind = box"},
        {"width = 2", "width = 2\nstretch_j = 0.5", ":6: stretch_j = 0.5 is the largest"},
        {"slip", "slip\n[run]\nuntil = stedy", ":21: until = stedy is unknown. Write steady"},
        {"slip", "slip\n[solver]\nscheme = bgk", ":21: unknown scheme 'bgk'"},
        {plain, "; nothing\n", "case.ini: it is empty"},
    };
    for (int k = 0; k < COUNT(mistakes); k++)
        expect_refusal(edited(mistakes[k][0], mistakes[k][1]), NULL, mistakes[k][2]);
}

Test(case_file, defaults_follow_the_reference_speed)
{
    CaseFile read = accepted(edited("[flow]", "; caf\xe9, in a legacy code page\n[flow]"), NULL, 0);
    cr_assert(read.setup->sides[CLB_IMIN].speed == 2 && read.goal.until == CLB_UNTIL_STEADY);
    cr_assert(lies_at(read.run.initial_velocity, 0, 0) && read.goal.max_steps == 0);
    cr_assert_str_eq(read.output.title, "case");
    case_file_free(&read);

    const char *path = edited("slip", "farfield");
    read = accepted(path, NULL, 0);
    cr_assert(is_at(read.setup->sides[CLB_JMAX].velocity, 2, 0) &&
              lies_at(read.run.initial_velocity, 2, 0));
    case_file_free(&read);
    read = accepted(path, (const char *[]){"run.initial=rest"}, 1);
    cr_assert(lies_at(read.run.initial_velocity, 0, 0));
    case_file_free(&read);
}

Test(case_file, overrides_replace_add_and_remove_keys)
{
    const char *path = edited("", "");
    const char *overrides[] = {"flow.reynolds=1",  "Flow.Reynolds = 60", "jmin.speed=",
                               "jmax.type=",       "jmin.type=periodic", "output.title=a ; b.c=d",
                               "imin.velocity=1,2"};
    CaseFile read = accepted(path, overrides, COUNT(overrides));
    cr_assert(read.setup->viscosity == 0.1 && read.setup->sides[CLB_JMAX].kind == CLB_PERIODIC);
    cr_assert(read.setup->sides[CLB_IMIN].speed == 0 &&
              is_at(read.setup->sides[CLB_IMIN].velocity, 1, 2));
    cr_assert_str_eq(read.output.title, "a ; b.c=d");
    case_file_free(&read);
    expect_refusal(path, "speed=1", "write SECTION.KEY=VALUE");
    expect_refusal(path, "flow.sped=1", "case.ini, --set flow.sped: unknown key");
    expect_refusal(path, "flow.mach=", "no such key");
}

Test(case_file, a_refusal_gets_the_line_of_its_cause)
{
    static const struct {
        clb_cause cause;
        const char *place;
    } causes[] = {
        {{.key = "viscosity"}, ":10: why"}, {{.key = "speed"}, ":8: why"},
        {{.boundary = "imax"}, ":13: why"}, {{.key = "speed", .boundary = "jmin"}, ":17: why"},
        {{.key = "mesh"}, ":2: why"},       {{.key = "mach"}, "case.ini: why"},
        {{.key = ""}, "case.ini: why"}};
    CaseFile read = accepted(edited("", ""), NULL, 0);
    for (int k = 0; k < COUNT(causes); k++) {
        clb_error error = {"why"};
        case_file_locate(&read, &causes[k].cause, &error);
        cr_assert(strstr(error.message, causes[k].place), "%d: %s", k, error.message);
    }
    case_file_free(&read);
}

Test(case_file, a_grid_is_found_beside_the_file_by_a_long_path_and_its_seam_needs_no_section)
{
    char folder[240], text[512];
    snprintf(folder, sizeof folder, "my grids (2) %0200d", 7);
    cr_assert_eq(make_folders(scratch_path("%s", folder), NULL), CLB_OK);
    snprintf(text, sizeof text, "%s/ring.xyz", folder);
    scratch_text(text, "5 2\n1 0 -1 0 1 2 0 -2 0 2\n0 1 0 -1 0 0 2 0 -2 0\n");
    for (const char *slash = "/\\"; *slash; slash++) {
        snprintf(text, sizeof text,
                 "[flow]\nspeed=1\nlength=1\nreynolds=1\n[jmin]\ntype=wall\n"
                 "[jmax]\ntype=wall\n[mesh]\nfile = %s%cring.xyz ; a ring",
                 folder, *slash);
        CaseFile read = accepted(scratch_text("case.ini", text), NULL, 0);
        cr_assert(read.mesh->blocks->cells[AXIS_I] == 4 &&
                  read.setup->sides[CLB_IMIN].kind == CLB_UNSET);
        case_file_free(&read);
    }
    expect_refusal(scratch_path("case.ini"), "mesh.file=absent.xyz", "absent.xyz: cannot open it");
    expect_refusal(scratch_path("case.ini"), "imax.type=wall", "seam, which needs no section");
    expect_refusal(scratch_path("case.ini"), "mesh.file=.", "not a folder");
}

Test(case_file, a_file_over_the_limit_is_refused)
{
    char *bytes = keep_until_exit(calloc(MOST_SETTINGS_BYTES + 1, 1));
    memset(bytes, ';', MOST_SETTINGS_BYTES + 1);
    memcpy(bytes, plain, sizeof plain - 1);
    CaseFile read = accepted(scratch_bytes("case.ini", bytes, MOST_SETTINGS_BYTES), NULL, 0);
    case_file_free(&read);
    expect_refusal(scratch_bytes("case.ini", bytes, MOST_SETTINGS_BYTES + 1), NULL,
                   "over the limit");
}
