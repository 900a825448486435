#include "solver/methods/sponge.h"

#include <stdlib.h>

/* The box round the faces whose boundary `is_wanted`, and their least distance from `centre`. */
static Box faces_where(const Problem *problem, bool (*is_wanted)(const Boundary *), Point centre,
                       double *nearest)
{
    const Domain *domain = problem->metric.domain;
    Box box = empty_box();
    *nearest = INFINITY;
    FOR_FACES (at, domain->sides) {
        const Face *face = face_at(domain, at);
        if (face->boundary == JOINED || !is_wanted(boundary_of(problem, face)))
            continue;
        const Point vertex = face_shape(domain, at).from;
        box = including(box, vertex);
        *nearest = fmin(*nearest, norm(minus(vertex, centre)));
    }
    return box;
}

static void add_cell(Sponge *sponge, const Problem *own, int i, int j, double share)
{
    const Site site = problem_site(own, i, j);
    double even[MOST_VALUES];
    corrected_equilibrium(&site, own->fluid.damped, 1, (double[]){0, 0}, even);
    SpongeCell *cell = &sponge->cells[sponge->count++];
    *cell = (SpongeCell){.block = block_number(&own->metric), .i = i, .j = j};
    for (int alpha = 0; alpha < Q9; alpha++)
        cell->removed[alpha] = (float)(share * even[alpha] / site.J);
}

bool sponge_init(Sponge *sponge, const Problem *problem)
{
    const Domain *domain = problem->metric.domain;
    double far;
    const Box body = faces_where(problem, is_no_slip, (Point){0, 0}, &far);
    const Point centre = midway(body.low, body.high);
    faces_where(problem, is_far_field, centre, &far);
    const double start = fmax(0.1 * far, norm(minus(body.high, body.low)));
    if (!(start < far && isfinite(far)) || !model_table[problem->model].is_general)
        return true;
    /* At full strength a wave falls by 1/e while it travels as far as the sponge's inner radius. */
    const double crossing_steps =
        start / problem->metric.dx / sqrt(lattices[LATTICE_D2Q9].temperature);
    sponge->interval = 16 * (int64_t)fmin(ceil(crossing_steps / 200), 64);
    if (!(sponge->cells = malloc(((size_t)domain->own_cells + 1) * sizeof(SpongeCell))))
        return false;
    for (int b = 0; b < domain->count; b++) {
        const Problem own = problem_on(problem, b);
        const Block *block = &domain->zones[b].block;
        FOR_BOX (cell, own_box(&domain->zones[b])) {
            const int i = cell.at[AXIS_I], j = cell.at[AXIS_J];
            const Point middle = midway(*vertex_at(block, i, j), *vertex_at(block, i + 1, j + 1));
            const double depth = fmin(norm(minus(middle, centre)) / start - 1, 1);
            if (depth > 0)
                add_cell(sponge, &own, i, j,
                         -expm1(-2 * depth * depth * (double)sponge->interval / crossing_steps));
        }
    }
    return true;
}

static void absorb(const Sponge *sponge, March *march)
{
    for (const SpongeCell *cell = sponge->cells; cell < sponge->cells + sponge->count; cell++) {
        double state[MOST_VALUES], mass = 0;
        march_read_state(march, cell->block, cell->i, cell->j, state);
        for (int alpha = 0; alpha < Q9; alpha++)
            mass += state[alpha];
        for (int alpha = 0; alpha < Q9; alpha++)
            state[alpha] -= cell->removed[alpha] * mass;
        march_write_state(march, cell->block, cell->i, cell->j, state);
    }
}

BadCell sponge_advance(const Sponge *sponge, March *march, int64_t steps)
{
    if (sponge->interval == 0)
        return march_advance(march, steps);
    BadCell bad = {0};
    march->stops = false;
    for (const int64_t end = march->steps + steps; march->steps < end && !march->stops;) {
        const int64_t due = march->steps + sponge->interval - march->steps % sponge->interval;
        bad = march_advance(march, (due < end ? due : end) - march->steps);
        if (march->steps == due)
            absorb(sponge, march);
    }
    return bad;
}
