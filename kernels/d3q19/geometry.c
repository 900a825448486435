#include "kernels/d3q19/geometry.h"

#include "kernels/d3q19/boundaries/crossing.h"

#include <stdlib.h>
#include <string.h>

/* ---- Reading it ---- */

/* The cell's first number. A ghost along k is where its neighbour looks for it. */
static char *record_of(const Brick *brick, Index cell)
{
    const int k = cell.at[AXIS_K], nearest = clamp_int(k, 0, brick_extent(brick, AXIS_K) - 1);
    const Seat seat = seat_of(brick, nearest);
    return geometry_line(brick, cell.at[AXIS_I], cell.at[AXIS_J]) +
           (seat.record + k - nearest) * brick->shape.geometry_step +
           (ptrdiff_t)seat.lane * brick->size;
}

static double value_in(const Brick *brick, const char *record, int value)
{
    return get_number(record, brick->size, (ptrdiff_t)value * brick->lanes);
}

static int scale_value(const Brick *brick)
{
    return is_curved3(brick->kind) ? GENERAL_SCALE : RECTILINEAR_SCALE;
}

static void basis_in(const Brick *brick, const char *record, Vec3 g[3])
{
    for (int m = 0; m < 3; m++)
        g[m] = is_curved3(brick->kind)
                   ? (Vec3){value_in(brick, record, GENERAL_BASIS + 3 * m),
                            value_in(brick, record, GENERAL_BASIS + 3 * m + 1),
                            value_in(brick, record, GENERAL_BASIS + 3 * m + 2)}
                   : vec3_scaled(value_in(brick, record, RECTILINEAR_LENGTH + m), brick->axes[m]);
}

void brick_basis(const Brick *brick, Index cell, Vec3 g[3])
{
    basis_in(brick, record_of(brick, cell), g);
}

Site3 brick_site(const Brick *brick, Form3 form, Index cell)
{
    const char *record = record_of(brick, cell);
    Vec3 g[3];
    basis_in(brick, record, g);
    return site3_of(g, form == FORM_STEADY ? value_in(brick, record, scale_value(brick)) : 1);
}

void brick_bases_round(const Brick *brick, Index cell, BasesRound *bases)
{
    for (int alpha = 0; alpha < Q19; alpha++)
        brick_basis(brick, index_beyond(cell, alpha), bases->g[alpha]);
}

/* ---- Filling it ---- */

/* The longest step that the cell can take, but no longer than keeps tau above 0.5001. */
static double step_of(const Problem3 *problem, Basis3 basis)
{
    const double cap = fmax((problem->tau - 0.5) / 1e-4, 1);
    double squared = form3_largest_G(problem->form) * shortest_squared3(basis);
    if (problem->even_within > 1) {
        const double beyond = squared / (problem->even_within * problem->even_within);
        squared = fmin(squared, sqrt(1 + beyond * beyond));
    }
    return sqrt(squared / (1 + squared / (cap * cap)));
}

/* Divides the basis by the cell's step h, and returns that. */
static double scale_to_step(Basis3 *basis, const Problem3 *problem)
{
    if (problem->form != FORM_STEADY)
        return 1;
    const double h = step_of(problem, *basis);
    for (int m = 0; m < 3; m++)
        basis->g[m] = vec3_scaled(1 / h, basis->g[m]);
    return h;
}

void basis_near(const Problem3 *problem, const Brick *bricks, CellRef by, Index cell, Vec3 g[3])
{
    if (owns_row(problem->domain, by.block, by.at[AXIS_I])) {
        brick_basis(&bricks[by.block], cell, g);
        return;
    }
    Basis3 basis = metric3_basis(problem->domain, by.block, problem->dx, cell);
    scale_to_step(&basis, problem);
    memcpy(g, basis.g, sizeof basis.g);
}

Site3 site_anywhere(const Problem3 *problem, const Brick *bricks, CellRef cell)
{
    if (owns_row(problem->domain, cell.block, cell.at[AXIS_I]))
        return brick_site(&bricks[cell.block], problem->form, cell.index);
    Basis3 basis = metric3_basis(problem->domain, cell.block, problem->dx, cell.index);
    const double h = scale_to_step(&basis, problem);
    return site3_of(basis.g, h);
}

/* Past an edge at which other than four cells meet, a link has the mean of its two sources. */
static bool find_shared_basis(const Problem3 *problem, int block, IndexBox box, Index ghost,
                              Basis3 *mean)
{
    if (indices_outside(box, ghost) != 2)
        return false;
    const int alpha = direction_into(box, ghost);
    const Crossing crossing = crossing_into(problem, block, index_beyond(ghost, alpha), alpha);
    if (crossing.rule != RULE_SHARE)
        return false;
    Basis3 seen[2];
    for (int n = 0; n < 2; n++) {
        const CellRef source = crossing.sources[n];
        seen[n] = seen_from3(
            source, metric3_basis(problem->domain, source.block, problem->dx, source.index));
        scale_to_step(&seen[n], problem);
    }
    *mean = mean_basis3(seen[0], seen[1]);
    return true;
}

double basis_anywhere(const Problem3 *problem, const Brick *bricks, int block, Index cell,
                      Vec3 g[3])
{
    const Zone *zone = &problem->domain->zones[block];
    const int row = clamp_int(cell.at[AXIS_I], 0, zone->block.cells[AXIS_I] - 1);
    if (contains(zone->own, row)) {
        const char *record = record_of(&bricks[block], cell);
        basis_in(&bricks[block], record, g);
        return value_in(&bricks[block], record, scale_value(&bricks[block]));
    }
    Basis3 basis = metric3_basis(problem->domain, block, problem->dx, cell);
    const double h = find_shared_basis(problem, block, block_box(&zone->block), cell, &basis)
                         ? 1
                         : scale_to_step(&basis, problem);
    memcpy(g, basis.g, sizeof basis.g);
    return h;
}

/* A march's epsilon follows, once its neighbours are known. */
static void describe(const Brick *brick, const Problem3 *problem, Index cell, Basis3 basis,
                     double values[GENERAL_WIDTH])
{
    const double h = find_shared_basis(problem, brick->block, brick->box, cell, &basis)
                         ? 1
                         : scale_to_step(&basis, problem);
    values[scale_value(brick)] = problem->form == FORM_STEADY ? h : 0;
    if (!is_curved3(brick->kind)) {
        for (int m = 0; m < 3; m++)
            values[RECTILINEAR_LENGTH + m] =
                brick->kind == GEOMETRY3_CUBES ? 1 : vec3_norm(basis.g[m]);
        return;
    }
    const Site3 site = site3_of(basis.g, h);
    for (int m = 0; m < 3; m++) {
        for (int n = 0; n < 3; n++)
            values[GENERAL_BASIS + 3 * m + n] = vec3_along(basis.g[m], n);
        values[GENERAL_MU + m] = skew_keeping(&site, m);
    }
}

/* The cell whose geometry a seat holds. Seats past the last ghost repeat it. */
static int cell_in_seat(const Brick *brick, Seat seat)
{
    const int records = brick->shape.records, length = brick_extent(brick, AXIS_K);
    if (!brick->varies[AXIS_K])
        return 0;
    if (seat.record > records)
        return seat.record == records + 1 && seat.lane == 0 ? -1 : length;
    return min_int(seat.lane * records + seat.record, length);
}

/* The cells for which it is stored. */
static IndexBox stored_box(const Brick *brick, int ghosts)
{
    IndexBox box = box_grown(brick->box, ghosts);
    for (int m = 0; m < INDICES; m++)
        if (!brick->varies[m]) {
            box.begin.at[m] = brick->box.begin.at[m];
            box.end.at[m] = box.begin.at[m] + 1;
        }
    return box;
}

/* `box` is one plane, and `values` has room for one of its lines. */
static void fill_plane(const Brick *brick, const BasisPlanes *planes, IndexBox box,
                       double (*values)[GENERAL_WIDTH])
{
    const int i = box.begin.at[AXIS_I], first_k = box.begin.at[AXIS_K];
    const int first = -brick->varies[AXIS_K];
    const int end = brick->varies[AXIS_K] ? records_with_ends(brick) - 1 : 1;
    for (int j = box.begin.at[AXIS_J]; j < box.end.at[AXIS_J]; j++) {
        const Basis3 *basis = planes_at(planes, (Index){{i, j, first_k}});
        for (int k = first_k; k < box.end.at[AXIS_K]; k++)
            describe(brick, planes->problem, (Index){{i, j, k}}, *basis++, values[k - first_k]);
        char *line = geometry_line(brick, i, j);
        for (Seat seat = {first, 0}; seat.record < end; seat.record++)
            for (seat.lane = 0; seat.lane < brick->lanes; seat.lane++) {
                const double *own = values[cell_in_seat(brick, seat) - first_k];
                for (int value = 0; value < brick->geometry_width; value++)
                    put_number(line, brick->size,
                               seat_offset(brick, seat, brick->geometry_width, value), own[value]);
            }
    }
}

static void fill_epsilon(const Brick *brick, IndexBox box)
{
    const int copies = brick->varies[AXIS_K] ? 1 : brick->lanes;
    FOR_BOX (cell, box) {
        BasesRound bases;
        for (int alpha = 0; alpha < FIRST_DIAGONAL; alpha++)
            brick_basis(brick, index_beyond(cell, alpha), bases.g[alpha]);
        const double epsilon = inertial_damping(&bases);
        for (int lane = 0; lane < copies; lane++)
            put_number(record_of(brick, cell), brick->size,
                       (ptrdiff_t)scale_value(brick) * brick->lanes + lane, epsilon);
    }
}

static void add_curvature(const Site3 *site, const BasesRound *bases, double values[EXTRUDED_WIDTH])
{
    for (int alpha = 1; alpha < Q19; alpha++) {
        double A[3];
        inertial_weights(site, bases, alpha, A);
        for (int m = 0; m < 3; m++)
            values[EXTRUDED_FORCE + 3 * (alpha - 1) + m] = -A[m] / 2;
    }
    for (int r = 0; r < 3; r++) {
        double H[3][3];
        force_stress(site, bases, 1, (double[]){0, 0, 0}, (double[]){r == 0, r == 1, r == 2}, H);
        for (int e = 0; e < PAIRS; e++)
            values[EXTRUDED_STRESS + 3 * e + r] =
                H[first_of_pair[e]][second_of_pair[e]] + H[second_of_pair[e]][first_of_pair[e]];
    }
}

static void fill_coefficients(const Brick *brick, Form3 form, Index cell)
{
    const Site3 site = brick_site(brick, form, cell);
    char *record = record_of(brick, cell);
    double values[EXTRUDED_WIDTH] = {[EXTRUDED_J] = site.J,
                                     [EXTRUDED_SCALE] = value_in(brick, record, GENERAL_SCALE),
                                     [EXTRUDED_MU] = skew_keeping(&site, AXIS_K),
                                     [EXTRUDED_SIGMA] = kept_share(&site),
                                     [EXTRUDED_CHI] = diagonal_filter(&site)};
    memcpy(values + EXTRUDED_G, site.G, sizeof site.G);
    memcpy(values + EXTRUDED_DUAL, site.dual, sizeof site.dual);
    if (box_holds(brick->box, cell)) {
        BasesRound bases;
        brick_bases_round(brick, cell, &bases);
        add_curvature(&site, &bases, values);
    }
    for (int n = 0; n < EXTRUDED_WIDTH; n++)
        put_number(record + brick->geometry_width * vector_bytes(brick), brick->size, n, values[n]);
}

bool geometry_fill(Brick *brick, BasisPlanes *planes)
{
    if (!pages_claim(&brick->geometry, brick->geometry.size))
        return false;
    if (box_count(brick->box) == 0)
        return true;
    const IndexBox all = stored_box(brick, 1), real = stored_box(brick, 0);
    bool failed = false;
    for (Range left = {all.begin.at[AXIS_I], all.end.at[AXIS_I]}; length_of(left) > 0;) {
        const Range held = planes_load(planes, left);
#pragma omp parallel for schedule(static) num_threads(planes->threads) reduction(| : failed)
        for (int i = held.begin; i < held.end; i++) {
            double(*values)[GENERAL_WIDTH] =
                calloc((size_t)box_extent(all, AXIS_K), sizeof *values);
            if (values)
                fill_plane(brick, planes, one_plane(all, i), values);
            failed |= !values;
            free(values);
        }
        left.begin = held.end;
    }
    if (planes->problem->form != FORM_STEADY) {
#pragma omp parallel for schedule(static) num_threads(planes->threads)
        for (int i = real.begin.at[AXIS_I]; i < real.end.at[AXIS_I]; i++)
            fill_epsilon(brick, one_plane(real, i));
    }
    if (brick->kind == GEOMETRY3_EXTRUDED)
        FOR_BOX (cell, all)
            fill_coefficients(brick, planes->problem->form, cell);
    return !failed;
}
