/* The links' constants, from the velocities and pressures of the faces. */
#include "kernels/d3q19/boundaries/links.h"

#include "kernels/d3q19/geometry.h"

#include <string.h>

static int boundary_at(const Links3 *links, int face)
{
    return links->problem->domain->faces[face].boundary;
}

static void set_constant(const Links3 *links, int constant, double value)
{
    if (constant)
        put_number(links->constants, links->bricks->size, constant, value);
}

static void send_equilibrium(const Site3 *site, Form3 form, double excess, const double U[3],
                             double sent[SENT_VALUES])
{
    double state[MOMENTS];
    equilibrium3(site, form, excess, U, state);
    send3(site, form, state, sent);
}

/* The donors' mean velocity, in the components of the crossing's own block. */
static void mix_velocities(const Links3 *links, const Donors *donors, double share, double U[3])
{
    U[0] = U[1] = U[2] = 0;
    for (int n = 0; n < 2; n++) {
        const Orientation turn = orientation_numbered(donors->orientations[n]);
        for (int m = 0; m < 3; m++)
            U[m] += (n ? 1 - share : share) * turn.sign[m] *
                    links->faces[donors->faces[n]].U[turn.axis[m]];
    }
}

static void set_constants(const Links3 *links, Imposed *imposed, const double values[SENT_VALUES])
{
    imposed->entering = values[imposed->alpha];
    set_constant(links, imposed->constants[SLOT_POPULATION], imposed->entering);
    for (int n = 0; n < FLUXES && imposed->alpha < FIRST_DIAGONAL; n++)
        set_constant(links, imposed->constants[SLOT_FLUX + n],
                     values[flux_along(pair_of_direction(imposed->alpha), n)]);
}

/* o(cell) + o(ghost), where o is the part of what an equilibrium at density 1 sends that is odd in
 * its velocity. The fluxes are odd as they stand. */
static void impose_velocity(const Links3 *links, Imposed *imposed)
{
    const Form3 form = links->problem->form;
    const Donors *donors = &imposed->donors;
    const int alpha = imposed->alpha, back = opposite3(alpha);
    double sum[SENT_VALUES] = {0};
    for (int is_ghost = 0; is_ghost < 2; is_ghost++) {
        const Site3 site = brick_site(&links->bricks[imposed->block], form,
                                      index_beyond(imposed->cell, is_ghost ? back : 0));
        double U[3], sent[SENT_VALUES];
        mix_velocities(links, donors, is_ghost ? donors->ghost_share : donors->cell_share, U);
        for (int m = 0; m < 3; m++)
            U[m] = is_ghost && donors->mirrored >> m & 1 ? -U[m] : U[m];
        send_equilibrium(&site, form, 0, U, sent);
        sum[alpha] += (sent[alpha] - sent[back]) / 2;
        for (int value = Q19; value < SENT_VALUES; value++)
            sum[value] += sent[value];
    }
    set_constants(links, imposed, sum);
}

/* What the free stream's equilibrium sends from the ghost. */
static void impose_stream(const Links3 *links, Imposed *imposed)
{
    const Form3 form = links->problem->form;
    const Donors *donors = &imposed->donors;
    const Site3 site = brick_site(&links->bricks[imposed->block], form,
                                  index_beyond(imposed->cell, opposite3(imposed->alpha)));
    const double *first = links->faces[donors->faces[0]].U;
    const double *second = links->faces[donors->faces[1]].U;
    double u[3], U[3], sent[SENT_VALUES];
    for (int m = 0; m < 3; m++)
        u[m] = donors->ghost_share * first[m] + (1 - donors->ghost_share) * second[m];
    contravariant3(&site, (Vec3){u[0], u[1], u[2]}, U);
    send_equilibrium(&site, form, 0, U, sent);
    set_constants(links, imposed, sent);
}

/* n_eq(2 rho_out - rho) - n_eq(rho) at rest, for the last cell, whose density the tap reads. */
static void impose_pressure(const Links3 *links, const Imposed *imposed)
{
    const Form3 form = links->problem->form;
    const Donors *donors = &imposed->donors;
    Index last = imposed->cell;
    for (int m = 0; m < 3; m++)
        last.at[m] += imposed->step[m];
    const Site3 site = brick_site(&links->bricks[imposed->block], form, last);
    double per_excess[SENT_VALUES];
    send_equilibrium(&site, form, 1, (double[]){0, 0, 0}, per_excess);
    const double excess = donors->ghost_share * links->faces[donors->faces[0]].excess +
                          (1 - donors->ghost_share) * links->faces[donors->faces[1]].excess;
    OutletTap *tap = &links->outlet_taps.items[imposed->tap];
    tap->offset = 2 * per_excess[imposed->value] * excess;
    tap->weight = -2 * per_excess[imposed->value] / site.J;
}

static void impose(const Links3 *links, int boundary, int threads)
{
#pragma omp parallel for schedule(static, 256) num_threads(threads)
    for (int n = 0; n < links->imposed.count; n++) {
        Imposed *imposed = &links->imposed.items[n];
        const int *faces = imposed->donors.faces;
        if (boundary_at(links, faces[0]) != boundary && boundary_at(links, faces[1]) != boundary)
            continue;
        if (imposed->rule == RULE_BOUNCE)
            impose_velocity(links, imposed);
        else if (imposed->rule == RULE_HOLD)
            impose_stream(links, imposed);
        else
            impose_pressure(links, imposed);
    }
}

/* Half of the ghost's K passes through the face. Its constant is 0 unless slides_along_faces. */
static double kept_inflow(const Links3 *links, const Imposed *imposed)
{
    if (imposed->alpha >= FIRST_DIAGONAL || !links->slides_along_faces)
        return 0;
    return directions3[imposed->alpha][pair_of_direction(imposed->alpha)] *
           get_number(links->constants, links->bricks->size, imposed->constants[SLOT_FLUX]) / 2;
}

/* On a curved or skewed mesh a moving wall's constants add a little mass. Its faces take that back
 * in equal shares. */
static void stop_leak(const Links3 *links, int wall)
{
    const Imposed *first = links->imposed.items, *end = first + links->imposed.count;
    double leak = 0, faces = 0;
    for (const Imposed *imposed = first; imposed < end; imposed++) {
        const Donors *donors = &imposed->donors;
        if (boundary_at(links, donors->faces[0]) == wall) {
            leak += donors->cell_share * imposed->entering + kept_inflow(links, imposed);
            faces += imposed->constants[SLOT_LEAK] != 0;
        }
        if (boundary_at(links, donors->faces[1]) == wall)
            leak += (1 - donors->cell_share) * imposed->entering;
    }
    double totals[] = {leak, faces};
    clb_team_combine(team_of(links->problem->domain), CLB_SUM, totals, COUNT(totals));
    for (const Imposed *imposed = first; faces > 0 && imposed < end; imposed++)
        if (boundary_at(links, imposed->donors.faces[0]) == wall)
            set_constant(links, imposed->constants[SLOT_LEAK], -totals[0] / totals[1]);
}

/* In the mean basis of the face's two cells. No fluid passes through a wall. */
static void resolve(const Links3 *links, FaceRef face, Vec3 velocity, bool is_wall, double U[3])
{
    const CellRef cell = ref_at(face.block, face.cell);
    const int axis = axis_of(face.side);
    Vec3 inside[3], outside[3];
    basis_near(links->problem, links->bricks, cell, face.cell, inside);
    basis_near(links->problem, links->bricks, cell,
               index_moved(face.cell, axis, outward_of(face.side)), outside);
    for (int m = 0; m < 3; m++)
        inside[m] = vec3_midway(inside[m], outside[m]);
    const Site3 mean = site3_of(inside, 1);
    if (is_wall && links->slides_along_faces)
        velocity = along_face3(links->problem->domain, face, velocity);
    contravariant3(&mean, velocity, U);
    if (is_wall && !links->slides_along_faces)
        U[axis] = 0;
}

void links3_set_velocities(Links3 *links, int boundary, const Vec3 *velocities, int threads)
{
    const Problem3 *problem = links->problem;
    const Domain *domain = problem->domain;
    const Boundary *own = &problem->boundaries[boundary];
    if (!is_moving_wall(problem, boundary) && !is_inlet(own) && !is_far_field(own))
        return;
    FOR_FACES (face, domain->sides) {
        const ptrdiff_t number = face_at(domain, face) - domain->faces;
        if (domain->faces[number].boundary != boundary || !links->faces[number].is_donor)
            continue;
        const Vec3 velocity = velocities ? velocities[number] : (Vec3){0, 0, 0};
        if (is_far_field(own))
            memcpy(links->faces[number].U, &velocity, sizeof velocity);
        else
            resolve(links, face, velocity, is_no_slip(own), links->faces[number].U);
    }
    impose(links, boundary, threads);
    /* Two moving walls share the links along their common edge. */
    for (int wall = 0; is_no_slip(own) && wall < problem->boundary_count; wall++)
        if (is_moving_wall(problem, wall))
            stop_leak(links, wall);
}

void links3_set_pressures(Links3 *links, int outlet, const double *excess, int threads)
{
    const Domain *domain = links->problem->domain;
    const Boundary *own = &links->problem->boundaries[outlet];
    if (!is_outlet(own))
        return;
    for (ptrdiff_t number = 0; number < domain->face_count; number++)
        if (domain->faces[number].boundary == outlet)
            links->faces[number].excess = excess ? excess[number] : own->pressure;
    impose(links, outlet, threads);
}

void links3_read_taps(const Links3 *links, int share, int shares)
{
    const Range outlets = share_of(links->outlet_taps.count, share, shares);
    for (int n = outlets.begin; n < outlets.end; n++) {
        const OutletTap *tap = &links->outlet_taps.items[n];
        double mass;
        halo3_read(links->halo, tap->cell, 1, &mass);
        set_constant(links, tap->constant, tap->offset + tap->weight * mass);
    }
    const Range edges = share_of(links->edge_taps.count, share, shares);
    for (int n = edges.begin; n < edges.end; n++) {
        const EdgeTap *tap = &links->edge_taps.items[n];
        double sum = 0, state[MOMENTS];
        for (int e = 0; e < 2; e++) {
            halo3_read(links->halo, tap->cells[e], MOMENTS, state);
            sum += send3_diagonal(&tap->sites[e], links->problem->form, state, tap->alphas[e]);
        }
        set_constant(links, tap->constant, sum / 2);
    }
}
