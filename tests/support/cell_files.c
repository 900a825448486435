#include "tests/support/cell_files.h"

#include "io/util/files.h"
#include "tests/support/draws.h"
#include "tests/support/scratch.h"
#include "tests/support/status.h"

#include <cgnslib.h>
#include <stdarg.h>
#include <stdlib.h>
#include <zlib.h>

#define KEPT(count, array) keep_until_exit(calloc((size_t)(count) + 1, sizeof *(array)))
#define FOR(k, count) for (int(k) = 0; (k) < (count); (k)++)

static void shuffle(void *items, int count, size_t size, uint64_t *seed)
{
    for (char *all = items, spare[64]; count > 1; count--) {
        char *last = all + (count - 1) * size, *other = all + draw(seed, count) * size;
        memcpy(spare, last, size), memmove(last, other, size), memcpy(other, spare, size);
    }
}

static int point_for(Shuffled *s, const clb_mesh *mesh, int block, const int at[3])
{
    const clb_size n = clb_mesh_size(mesh, block);
    const ptrdiff_t vertex =
        ((ptrdiff_t)at[0] * (n.j + 1) + at[1]) * (s->dimensions == 3 ? n.k + 1 : 1) + at[2];
    double place[3] = {0};
    memcpy(place, clb_mesh_coordinates(mesh, block) + vertex * s->dimensions,
           s->dimensions * sizeof(double));
    for (int k = s->point_count - 1; k >= 0; k--)
        if (fabs(s->points[k][0] - place[0]) < 1e-10 && fabs(s->points[k][1] - place[1]) < 1e-10 &&
            fabs(s->points[k][2] - place[2]) < 1e-10)
            return k;
    memcpy(s->points[s->point_count], place, sizeof place);
    return s->point_count++;
}

/* The element from `low` along `axes`, each reversed if its bit of `flips` is set. */
static void fill_element(Shuffled *s, const clb_mesh *mesh, int block, const int low[3],
                         const int *axes, int count, int flips, int *nodes)
{
    FOR(node, 1 << count)
    {
        int at[3] = {low[0], low[1], low[2]};
        FOR(k, count)
        at[axes[k % 3]] += (node ^ (node >> 1 & 1) ^ flips) >> k & 1;
        nodes[node] = point_for(s, mesh, block, at);
    }
}

static void add_part(Shuffled *s, const clb_mesh *mesh, clb_patch part, uint64_t *seed)
{
    int group = 0;
    while (group < s->group_count && strcmp(s->names[group], part.name) != 0)
        group++;
    if (group == s->group_count)
        s->names[s->group_count++] = keep_until_exit(strdup(part.name));
    const int axes[3] = {part.side < 2, part.side < 4 ? 2 : 1};
    FOR(a, part.last[axes[0]] - part.first[axes[0]])
    FOR(b, s->dimensions == 3 ? part.last[axes[1]] - part.first[axes[1]] : 1)
    {
        int low[3] = {part.first[0] - 1, part.first[1] - 1,
                      s->dimensions == 3 ? part.first[2] - 1 : 0};
        low[axes[0]] += a, low[axes[1]] += b;
        fill_element(s, mesh, part.block, low, axes, s->dimensions - 1, draw(seed, 4),
                     s->faces[s->face_count]);
        s->faces[s->face_count++][4] = group;
    }
}

static int by_group(const void *a, const void *b) { return ((int *)a)[4] - ((int *)b)[4]; }

Shuffled shuffled(const clb_mesh *mesh, uint64_t seed)
{
    const int count = (int)clb_mesh_cells(mesh), d = clb_mesh_dimensions(mesh);
    Shuffled s = {d};
    s.points = KEPT(8 * count, s.points), s.cells = KEPT(count, s.cells);
    s.faces = KEPT(6 * count, s.faces);
    FOR(b, clb_mesh_blocks(mesh))
    {
        const clb_size n = clb_mesh_size(mesh, b + 1);
        FOR(c, n.i * n.j * (d == 3 ? n.k : 1))
        {
            int axes[3] = {0, 1, 2};
            shuffle(axes, d, sizeof(int), &seed);
            fill_element(&s, mesh, b + 1, (int[]){c % n.i, c / n.i % n.j, c / n.i / n.j}, axes, d,
                         draw(&seed, 8), s.cells[s.cell_count++]);
        }
    }
    FOR(k, clb_mesh_patch_count(mesh, CLB_PART_PATCHES))
    {
        clb_patch part = {sizeof part};
        OK(clb_mesh_get_patch(mesh, CLB_PART_PATCHES, k, &part, &error));
        add_part(&s, mesh, part, &seed);
    }
    bool names_ends = d == 3;
    FOR(k, s.group_count)
    names_ends &= strcmp(s.names[k], "ends") != 0;
    FOR(k, names_ends ? clb_mesh_patch_count(mesh, CLB_FREE_PATCHES) : 0)
    {
        clb_patch end = {sizeof end};
        OK(clb_mesh_get_patch(mesh, CLB_FREE_PATCHES, k, &end, &error));
        end.name = "ends";
        if (end.side >= CLB_KMIN)
            add_part(&s, mesh, end, &seed);
    }
    int *numbers = KEPT(s.point_count, numbers);
    FOR(k, s.point_count)
    numbers[k] = k;
    shuffle(numbers, s.point_count, sizeof(int), &seed);
    double(*points)[3] = KEPT(s.point_count, points);
    FOR(k, s.point_count)
    memcpy(points[numbers[k]], s.points[k], sizeof *points);
    s.points = points;
    FOR(k, 8 * count)
    s.cells[k / 8][k % 8] = numbers[s.cells[k / 8][k % 8]];
    FOR(k, 4 * s.face_count)
    s.faces[k / 4][k % 4] = numbers[s.faces[k / 4][k % 4]];
    shuffle(s.cells, count, sizeof *s.cells, &seed);
    qsort(s.faces, s.face_count, sizeof *s.faces, by_group);
    return s;
}

static int first_in_group(const Shuffled *s, int group)
{
    int face = 0;
    while (face < s->face_count && s->faces[face][4] < group)
        face++;
    return face;
}

typedef struct {
    gzFile file;
    bool is_binary;
} Out;

static Out open_out(const char *path, bool is_binary, bool is_packed)
{
    const Out out = {gzopen(path, is_packed ? "wb1" : "wbT"), is_binary};
    cr_assert_not_null(out.file);
    return out;
}

/* A letter for each value: i for 4 bytes, s for 8, and d for a double. */
static void put(Out out, const char *types, ...)
{
    va_list values;
    va_start(values, types);
    for (; *types; types++) {
        const double real = *types == 'd' ? va_arg(values, double) : 0;
        const int narrow = *types == 'd' ? 0 : va_arg(values, int);
        const int64_t wide = narrow;
        if (!out.is_binary)
            gzprintf(out.file, "%.17g ", *types == 'd' ? real : narrow);
        else if (*types == 'i')
            gzwrite(out.file, &narrow, 4);
        else
            gzwrite(out.file, *types == 'd' ? (const void *)&real : &wide, 8);
    }
    va_end(values);
}

static void end_line(Out out) { gzputs(out.file, out.is_binary ? "" : "\n"); }
static int tag_of(int node) { return 3 * node + 7; }

static void put_nodes(Out out, const char *type, const int *nodes, int count, bool as_tags)
{
    FOR(k, count)
    put(out, type, as_tags ? tag_of(nodes[k]) : nodes[k]);
    end_line(out);
}

/* The cells come last, as one more group. */
static void put_gmsh_elements(const Shuffled *s, Out out, bool is_old)
{
    const int total = s->face_count + s->cell_count;
    is_old ? (void)gzprintf(out.file, "%d\n", total)
           : put(out, "ssss", s->group_count + 1, total, 1, total);
    FOR(group, s->group_count + 1)
    {
        const bool are_cells = group == s->group_count;
        const int d = s->dimensions - !are_cells, type = 2 * d - 1,
                  first = first_in_group(s, group);
        const int count = are_cells ? s->cell_count : first_in_group(s, group + 1) - first;
        if (!is_old)
            put(out, "iiis", d, group + 1, type, count);
        else if (out.is_binary)
            put(out, "iii", type, count, 2);
        FOR(k, count)
        {
            put(out, is_old ? "i" : "s", first + k + 1);
            if (is_old && !out.is_binary)
                put(out, "ii", type, 2);
            if (is_old)
                put(out, "ii", group + 11, group + 1);
            put_nodes(out, is_old ? "i" : "s", are_cells ? s->cells[k] : s->faces[first + k],
                      1 << d, true);
        }
    }
}

static void write_gmsh(const Shuffled *s, Out out, bool is_old)
{
    const int d = s->dimensions, n = s->point_count, groups = s->group_count;
    gzprintf(out.file, "$MeshFormat\n%s %d 8\n", is_old ? "2.2" : "4.1", out.is_binary);
    if (out.is_binary)
        put(out, "i", 1);
    gzprintf(out.file, "\n$EndMeshFormat\n$PhysicalNames\n%d\n", groups);
    FOR(k, groups)
    gzprintf(out.file, "%d %d \"%s\"\n", d - 1, k + 11, s->names[k]);
    gzputs(out.file, "$EndPhysicalNames\n");
    if (is_old) {
        gzprintf(out.file, "$Nodes\n%d\n", n);
    } else {
        gzputs(out.file, "$Entities\n");
        put(out, "ssss", 0, d == 2 ? groups : 0, d == 2 ? 1 : groups, d == 3);
        FOR(k, groups + 1)
        put(out, "iddddddsis", k + 1, 0., 0., 0., 0., 0., 0., 1, k + 11, 0);
        gzputs(out.file, "\n$EndEntities\n$Nodes\n");
        put(out, "ssssiiis", 1, n, tag_of(0), tag_of(n - 1), d, groups + 1, 0, n);
        FOR(k, n)
        put(out, "s", tag_of(k));
    }
    FOR(k, n)
    {
        put(out, is_old ? "i" : "", tag_of(k));
        put(out, "ddd", s->points[k][0], s->points[k][1], s->points[k][2]), end_line(out);
    }
    gzputs(out.file, "\n$EndNodes\n$Elements\n");
    put_gmsh_elements(s, out, is_old);
    gzputs(out.file, "\n$EndElements\n");
}

static void write_su2(const Shuffled *s, Out out)
{
    const int d = s->dimensions;
    gzprintf(out.file, "%% A comment\nNDIME= %d\nNELEM= %d\n", d, s->cell_count);
    FOR(k, s->cell_count)
    put(out, "i", d == 3 ? 12 : 9), put_nodes(out, "i", s->cells[k], 1 << d, false);
    gzprintf(out.file, "NPOIN= %d\n", s->point_count);
    FOR(k, s->point_count)
    put(out, "ddd", s->points[k][0], s->points[k][1], d == 3 ? s->points[k][2] : k), end_line(out);
    gzprintf(out.file, "NMARK= %d\n", s->group_count);
    FOR(k, s->face_count)
    {
        const int group = s->faces[k][4];
        if (k == first_in_group(s, group))
            gzprintf(out.file, "MARKER_TAG= %s\nMARKER_ELEMS= %d\n", s->names[group],
                     first_in_group(s, group + 1) - k);
        put(out, "i", d == 3 ? 9 : 3), put_nodes(out, "i", s->faces[k], 1 << (d - 1), false);
    }
}

/* One layer, between empty planes. */
static Shuffled thickened(const Shuffled *flat)
{
    Shuffled s = *flat;
    const int n = flat->point_count;
    s.dimensions = 3, s.point_count = 2 * n, s.points = KEPT(2 * n, s.points);
    s.cells = KEPT(s.cell_count, s.cells), s.faces = KEPT(6 * s.cell_count, s.faces);
    FOR(k, 6 * n)
    s.points[k / 3][k % 3] = k % 3 == 2 ? k >= 3 * n : flat->points[k / 3 % n][k % 3];
    FOR(k, 8 * s.cell_count)
    s.cells[k / 8][k % 8] = flat->cells[k / 8][k % 4] + k % 8 / 4 * n;
    FOR(k, s.face_count)
    {
        const int *f = flat->faces[k];
        memcpy(s.faces[k], (int[]){f[0], f[1], f[1] + n, f[0] + n, f[4]}, sizeof *s.faces);
    }
    FOR(k, 2 * s.cell_count)
    {
        memcpy(s.faces[s.face_count], &s.cells[k / 2][k % 2 ? 4 : 0], 4 * sizeof(int));
        s.faces[s.face_count++][4] = s.group_count;
    }
    s.names[s.group_count] = "planes", s.types[s.group_count++] = "empty";
    return s;
}

typedef struct {
    int nodes[4], group, owner, neighbour; /* the group is -1 inside */
    uint64_t key;
} PolyFace;

static uint64_t key_of(const int nodes[4])
{
    uint64_t key = 0;
    FOR(k, 4)
    key += (uint64_t)(0x1p60 * (noise(nodes[k]) + 1));
    return key;
}

static int by_key(const void *a, const void *b)
{
    const uint64_t ours = ((PolyFace *)a)->key, theirs = ((PolyFace *)b)->key;
    return (ours > theirs) - (ours < theirs);
}

/* Inner faces first. A group on a face between two cells makes it a baffle. */
static PolyFace *faces_of(const Shuffled *s, int *count)
{
    static const int sides[6][4] = {{0, 3, 2, 1}, {4, 5, 6, 7}, {0, 1, 5, 4},
                                    {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}};
    const int total = 6 * s->cell_count;
    PolyFace *faces = KEPT(total, faces), *named = KEPT(s->face_count, named);
    FOR(k, s->face_count)
    named[k] = (PolyFace){.group = s->faces[k][4], .key = key_of(s->faces[k])};
    qsort(named, s->face_count, sizeof *named, by_key);
    FOR(k, total)
    {
        FOR(c, 4)
        faces[k].nodes[c] = s->cells[k / 6][sides[k % 6][c]];
        faces[k].owner = k / 6, faces[k].key = key_of(faces[k].nodes);
        const PolyFace *name = bsearch(&faces[k], named, s->face_count, sizeof *named, by_key);
        faces[k].group = name ? name->group : -1;
    }
    qsort(faces, total, sizeof *faces, by_key);
    *count = 0;
    for (int k = 0; k < total; k++) {
        faces[(*count)++] = faces[k];
        if (faces[k].group < 0)
            faces[*count - 1].neighbour = faces[++k].owner;
    }
    qsort(faces, *count, sizeof *faces, by_group);
    return faces;
}

static Out open_foam(const char *folder, const char *name, CellFormat format, int count)
{
    const bool is_packed = format == FOAM_GZIPPED, is_binary = format == FOAM_BINARY;
    const Out out = open_out(scratch_path("%s/%s%s", folder, name, is_packed ? ".gz" : ""),
                             is_binary, is_packed);
    gzprintf(out.file,
             "/* A banner */\nFoamFile\n{\n format %s;\n class %s;\n arch \"LSB;label=64\";\n}\n"
             "// * * //\n%d\n(",
             is_binary ? "binary" : "ascii", is_binary && *name == 'f' ? "faceCompactList" : "list",
             count);
    return out;
}

static void close_foam(Out out) { gzputs(out.file, ")\n"), gzclose(out.file); }

static void write_foam(const Shuffled *s, const char *folder, CellFormat format)
{
    int count = 0, inner = 0;
    const PolyFace *faces = faces_of(s, &count);
    const bool is_binary = format == FOAM_BINARY;
    OK(make_folders(scratch_path("%s", folder), &error));
    while (faces[inner].group < 0)
        inner++;
    Out out = open_foam(folder, "points", format, s->point_count);
    FOR(k, s->point_count)
    {
        gzputs(out.file, is_binary ? "" : "(");
        put(out, "ddd", s->points[k][0], s->points[k][1], s->points[k][2]);
        gzputs(out.file, is_binary ? "" : ")\n");
    }
    close_foam(out);
    out = open_foam(folder, "faces", format, count + is_binary);
    FOR(k, is_binary ? count + 1 : 0)
    put(out, "s", 4 * k);
    if (is_binary)
        gzprintf(out.file, ")\n%d\n(", 4 * count);
    FOR(k, count)
    {
        gzputs(out.file, is_binary ? "" : "4(");
        put_nodes(out, "s", faces[k].nodes, 4, false);
        gzputs(out.file, is_binary ? "" : ")");
    }
    close_foam(out);
    FOR(side, 2)
    {
        out = open_foam(folder, side ? "neighbour" : "owner", format, side ? inner : count);
        FOR(k, side ? inner : count)
        put(out, "s", side ? faces[k].neighbour : faces[k].owner);
        close_foam(out);
    }
    out = open_foam(folder, "boundary", format, s->group_count);
    for (int group = 0, first = inner, end = inner; group < s->group_count; group++, first = end) {
        while (end < count && faces[end].group == group)
            end++;
        gzprintf(out.file, "%s { type %s; inGroups 1(a); nFaces %d; startFace %d; }\n",
                 s->names[group], s->types[group] ? s->types[group] : "patch", end - first, first);
    }
    close_foam(out);
}

/* `rows` of `stride` numbers each start with an element's nodes. */
static void put_section(int file, const char *name, bool is_mixed, int d, const int *rows,
                        int stride, int first, int count)
{
    const CGNS_ENUMT(ElementType_t)
        types[] = {0, CGNS_ENUMV(BAR_2), CGNS_ENUMV(QUAD_4), CGNS_ENUMV(HEXA_8)};
    cgsize_t *items = KEPT(9 * count, items), *starts = KEPT(count + 1, starts), used = 0;
    FOR(k, count)
    {
        if (is_mixed)
            items[used++] = types[d];
        FOR(c, 1 << d)
        items[used++] = rows[k * stride + c] + 1;
        starts[k + 1] = used;
    }
    int section = 0;
    cr_assert_eq(is_mixed ? cg_poly_section_write(file, 1, 1, name, CGNS_ENUMV(MIXED), first,
                                                  first + count - 1, 0, items, starts, &section)
                          : cg_section_write(file, 1, 1, name, types[d], first, first + count - 1,
                                             0, items, &section),
                 0, "%s", cg_get_error());
}

static void put_polyhedra(const Shuffled *s, int file)
{
    int count = 0, section = 0, *used = KEPT(s->cell_count, used);
    const PolyFace *faces = faces_of(s, &count);
    cgsize_t *nodes = KEPT(4 * count, nodes), *cells = KEPT(6 * s->cell_count, cells);
    cgsize_t *starts = KEPT(count + 1, starts);
    FOR(k, count)
    {
        FOR(c, 4)
        nodes[4 * k + c] = faces[k].nodes[c] + 1;
        starts[k + 1] = 4 * (k + 1);
        cells[6 * faces[k].owner + used[faces[k].owner]++] = k + 1;
        if (faces[k].group < 0)
            cells[6 * faces[k].neighbour + used[faces[k].neighbour]++] = -k - 1;
    }
    for (int first = 0, end = 1; first < count; first = end++) {
        while (end < count && faces[end].group == faces[first].group)
            end++;
        cg_poly_section_write(file, 1, 1, first ? s->names[faces[first].group] : "inside",
                              CGNS_ENUMV(NGON_n), first + 1, end, 0, &nodes[(ptrdiff_t)4 * first],
                              starts, &section);
    }
    FOR(k, s->cell_count + 1)
    starts[k] = 6 * k;
    cg_poly_section_write(file, 1, 1, "cells", CGNS_ENUMV(NFACE_n), count + 1,
                          count + s->cell_count, 0, cells, starts, &section);
}

static void put_group(const Shuffled *s, int file, int group, CellFormat format)
{
    const int d = s->dimensions - 1, first = first_in_group(s, group);
    const int count = first_in_group(s, group + 1) - first, number = s->cell_count + first + 1;
    int condition = 0;
    if (format == CGNS_MIXED) {
        cgsize_t *points = KEPT(count << d, points);
        FOR(k, count << d)
        points[k] = s->faces[first + (k >> d)][k % (1 << d)] + 1;
        cg_boco_write(file, 1, 1, s->names[group], CGNS_ENUMV(BCGeneral), CGNS_ENUMV(PointList),
                      count << d, points, &condition);
        return;
    }
    put_section(file, format == CGNS_PLAIN ? (char[]){"abcdefgh"[group], 0} : s->names[group],
                false, d, s->faces[first], 5, number, count);
    if (format == CGNS_POLYGONS)
        return;
    cg_boco_write(file, 1, 1, s->names[group], CGNS_ENUMV(BCGeneral), CGNS_ENUMV(PointRange), 2,
                  (cgsize_t[]){number, number + count - 1}, &condition);
    cg_boco_gridlocation_write(file, 1, 1, condition,
                               d == 2 ? CGNS_ENUMV(FaceCenter) : CGNS_ENUMV(EdgeCenter));
}

static void write_cgns(const Shuffled *s, const char *path, CellFormat format)
{
    int file = 0, index = 0;
    cg_set_file_type(format == CGNS_MIXED ? CG_FILE_ADF : CG_FILE_HDF5);
    cr_assert_eq(cg_open(path, CG_MODE_WRITE, &file), 0);
    cg_base_write(file, "Base", s->dimensions, s->dimensions, &index);
    cg_zone_write(file, 1, "Zone", (cgsize_t[]){s->point_count, s->cell_count, 0},
                  CGNS_ENUMV(Unstructured), &index);
    double *values = KEPT(s->point_count, values);
    FOR(c, s->dimensions)
    {
        char name[] = "CoordinateX";
        name[sizeof name - 2] = "XYZ"[c % 3];
        FOR(k, s->point_count)
        values[k] = s->points[k][c];
        cg_coord_write(file, 1, 1, CGNS_ENUMV(RealDouble), name, values, &index);
    }
    if (format == CGNS_POLYGONS && s->dimensions == 3) {
        put_polyhedra(s, file);
    } else {
        put_section(file, "cells", format == CGNS_MIXED, s->dimensions, (int *)s->cells, 8, 1,
                    s->cell_count);
        FOR(group, s->group_count)
        put_group(s, file, group, format);
    }
    cr_assert_eq(cg_close(file), 0);
}

const char *write_cells(const Shuffled *s, CellFormat format)
{
    const char *path = scratch_path("cells-%d", format);
    if (format >= CGNS_PLAIN) {
        write_cgns(s, path, format);
    } else if (format >= FOAM_TEXT) {
        const Shuffled solid = s->dimensions == 2 ? thickened(s) : *s;
        write_foam(&solid, basename(path), format);
    } else {
        const Out out = open_out(path, format == GMSH_2_BINARY || format == GMSH_4_BINARY, false);
        format == SU2_TEXT ? write_su2(s, out) : write_gmsh(s, out, format < GMSH_4_TEXT);
        gzclose(out.file);
    }
    return path;
}
