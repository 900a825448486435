#include "io/util/formats.h"

#include "base/error.h"
#include "base/numbers.h"
#include "io/util/text.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

enum { START_BYTES = 4096 };

typedef struct {
    unsigned char bytes[START_BYTES];
    size_t count;
    char text[START_BYTES + 1]; /* the same in ASCII, up to any zero, with "\n" for each CR */
} Start;

static void read_start(const char *path, Start *start)
{
    *start = (Start){0};
    struct stat facts;
    FILE *file = stat(path, &facts) == 0 && S_ISREG(facts.st_mode) ? fopen(path, "rbe") : NULL;
    if (!file)
        return;
    start->count = fread(start->bytes, 1, START_BYTES, file);
    fclose(file);
    const Encoding encoding = text_encoding(start->bytes, start->count);
    char *out = start->text;
    for (int k = encoding.mark_bytes + encoding.big_endian; k < (int)start->count;
         k += encoding.unit_bytes)
        *out++ = (char)(start->bytes[k] == '\r' ? '\n' : start->bytes[k]);
}

/* Ignores case, and blanks in the text. */
static bool begins_with(const char *text, const char *mark)
{
    for (; *mark; mark++) {
        text += strspn(text, " \t\n");
        if (tolower((unsigned char)*text++) != tolower((unsigned char)*mark))
            return false;
    }
    return true;
}

static bool has_line(const char *text, const char *mark)
{
    for (const char *line = text; line; line = strchr(line + (*line != '\0'), '\n'))
        if (begins_with(line, mark))
            return true;
    return false;
}

clb_status refuse_lfs_pointer(const char *path, clb_error *error)
{
    Start start;
    read_start(path, &start);
    if (begins_with(start.text, "versionhttps://") && has_line(start.text, "oidsha256:"))
        return FAIL(error, CLB_BAD_INPUT,
                    "%s: it is a Git LFS pointer, and not the file itself. Fetch that with `git "
                    "lfs pull`.",
                    path);
    return CLB_OK;
}

static const char export_it[] = "Export the mesh as Plot3D, CGNS, Gmsh, SU2 or OpenFOAM.",
                  from_gmsh[] = "Mesh it with `gmsh -2` or `gmsh -3`, and give the .msh file.";

typedef struct {
    enum { FIRST_BYTES, FIRST_WORDS, ANY_LINE } place;
    const char *mark, *what, *remedy;
} Format;

static const Format formats[] = {
    {FIRST_BYTES, "\x1f\x8b", "compressed", "Unpack it with gunzip."},
    {FIRST_BYTES, "BZh", "compressed", "Unpack it with bunzip2."},
    {FIRST_BYTES, "\3757zXZ", "compressed", "Unpack it with unxz."},
    {FIRST_BYTES, "\x28\xb5\x2f\xfd", "compressed", "Unpack it with unzstd."},
    {FIRST_BYTES, "PK\3\4", "a zip archive", "Unpack it with unzip."},
    {FIRST_BYTES, "CDF\1", "a netCDF or Exodus file", export_it},
    {FIRST_BYTES, "CDF\2", "a netCDF or Exodus file", export_it},
    {FIRST_BYTES, "#!TDV", "a Tecplot file", export_it},
    {FIRST_WORDS, "<!DOCTYPEhtml", "a web page", "Download the raw file."},
    {FIRST_WORDS, "<html", "a web page", "Download the raw file."},
    {FIRST_WORDS, "#vtkDataFile", "a VTK file", export_it},
    {FIRST_WORDS, "MeshVersionFormatted", "a Medit mesh", export_it},
    {FIRST_WORDS, "ISO-10303", "a STEP geometry", export_it},
    {FIRST_WORDS, "*Heading", "an Abaqus mesh", export_it},
    {FIRST_WORDS, "CONTROLINFO", "a Gambit neutral file", export_it},
    {FIRST_WORDS, "(0\"", "a Fluent mesh", export_it},
    {FIRST_WORDS, "(1\"", "a Fluent mesh", export_it},
    {ANY_LINE, "(10(0", "a Fluent mesh", export_it},
    {ANY_LINE, "FoamFile", "one file of an OpenFOAM case",
     "Run blockMesh if need be, and give the case's folder."},
    {ANY_LINE, "<VTKFile", "a VTK file", export_it},
    {ANY_LINE, "VARIABLES=", "a Tecplot file", export_it},
    {ANY_LINE, "facetnormal", "an STL surface", export_it},
    {ANY_LINE, "Point(", "a Gmsh geometry (.geo)", from_gmsh},
    {ANY_LINE, "SetFactory(", "a Gmsh geometry (.geo)", from_gmsh},
};

static bool matches(const Format *format, const Start *start)
{
    if (format->place == FIRST_BYTES) /* a raw Plot3D size has a zero among its first bytes */
        return memcmp(start->bytes, format->mark, strlen(format->mark)) == 0 && start->bytes[2];
    return (format->place == FIRST_WORDS ? begins_with : has_line)(start->text, format->mark);
}

static clb_status refuse(const char *path, const char *what, const char *remedy, clb_error *error)
{
    return FAIL(error, CLB_BAD_INPUT, "%s: it is %s, which curvlb does not read. %s", path, what,
                remedy);
}

clb_status refuse_foreign_grid(const char *path, clb_error *error)
{
    TRY(refuse_lfs_pointer(path, error));
    Start start;
    read_start(path, &start);
    for (const Format *format = formats; format < formats + COUNT(formats); format++)
        if (matches(format, &start))
            return refuse(path, format->what, format->remedy, error);
    return CLB_OK;
}
