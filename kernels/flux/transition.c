/* Free transition on one body, from the pressure on its wall. */
#include "kernels/flux/envelope.h"
#include "kernels/flux/newton.h"
#include "mesh/face_runs.h"

#include <stdlib.h>

typedef struct {
    Point middle, normal;
    double length, pressure, friction; /* the last is toward the next face */
} WallFace;

typedef struct {
    const FluxGrid *grid;
    const double *field;
    WallFace *faces;
    int count, runs;
} Body;

static bool read_run(void *context, const FaceRun *run)
{
    Body *body = context;
    const FluxGrid *grid = body->grid;
    body->runs++;
    body->count = run->count;
    for (int k = 0; body->faces && k < run->count; k++) {
        const RunFace at = run->faces[k];
        const FaceRef face = face_numbered(grid->domain, at.block, at.side, at.along);
        const FaceShape shape = face_shape(grid->domain, face);
        const double length = shape.length / grid->problem.length;
        double out[UNKNOWNS];
        flux_through(grid, body->field, face, out);
        const Point stress = {out[FLUX_U] / length, out[FLUX_V] / length};
        body->faces[k] = (WallFace){scaled(1 / grid->problem.length, shape.middle), shape.normal,
                                    length, -dot(stress, shape.normal),
                                    (at.backward ? -1 : 1) * dot(stress, unit(shape.edge))};
    }
    return true;
}

static bool read_body(Body *body)
{
    const FluxProblem *problem = &body->grid->problem;
    int *families = calloc((size_t)problem->boundary_count, sizeof *families);
    for (int k = 0; families && k < problem->boundary_count; k++)
        families[k] = is_no_slip(&problem->boundaries[k]);
    const bool has_memory =
        families && domain_visit_face_runs(body->grid->domain, families, read_run, body);
    free(families);
    return has_memory;
}

int flux_count_walls(const FluxGrid *grid)
{
    Body body = {.grid = grid};
    return read_body(&body) ? body.runs : -1;
}

static const WallFace *face_of(const Body *body, int k)
{
    return &body->faces[wrap_index(k, body->count)];
}

/* The face after which the flow divides, nearest to the highest pressure. */
static int stagnation_face(const Body *body)
{
    int highest = 0;
    for (int k = 0; k < body->count; k++)
        highest = body->faces[k].pressure > body->faces[highest].pressure ? k : highest;
    for (int n = 0; n < 10; n++) {
        const int k = highest + (n % 2 ? -(n + 1) / 2 : n / 2);
        if (face_of(body, k)->friction <= 0 && face_of(body, k + 1)->friction > 0)
            return k;
    }
    return highest;
}

/* From the second face past the stagnation point, where Bernoulli's equation gives a speed that can
 * be trusted, to the rearmost. Returns their count, and which side they are. */
static int list_stations(const Body *body, int way, Station *stations, int *surface)
{
    const int divide = stagnation_face(body), first = divide + (way > 0);
    const WallFace *own = face_of(body, first), *other = face_of(body, first - way);
    const Point stream = body->grid->problem.stream;
    const double total = fmax(dot(stream, stream) / 2, fmax(own->pressure, other->pressure));
    double rearmost = -INFINITY, upward = 0;
    for (int k = 0; k < body->count; k++)
        rearmost = fmax(rearmost, body->faces[k].middle.x);
    double distance = (own->length + other->length) / 2 * fabs(own->friction) /
                      (fabs(own->friction) + fabs(other->friction));
    int count = 0;
    for (; count + 1 < body->count && own->middle.x < rearmost; count++) {
        const WallFace *next = face_of(body, first + way * (count + 1));
        distance += (own->length + next->length) / 2;
        upward += next->length * next->normal.y;
        stations[count] = (Station){distance, sqrt(fmax(2 * (total - next->pressure), 1e-4)),
                                    next->middle.x - body->grid->leading_x};
        own = next;
    }
    *surface = upward > 0 ? UPPER : LOWER;
    return count;
}

bool flux_predict_transition(const FluxGrid *grid, const double *field, double most_shape,
                             double transition[SURFACES])
{
    const double earliest = 1e-3; /* 0 would mean none at all */
    const size_t faces = (size_t)grid->domain->face_count;
    Body body = {grid, field, .faces = calloc(faces, sizeof(WallFace))};
    Station *stations = calloc(faces, sizeof *stations);
    const bool has_memory = body.faces && stations && read_body(&body);
    transition[UPPER] = transition[LOWER] = earliest;
    for (int way = -1; has_memory && way <= 1; way += 2) {
        int surface = UPPER;
        const int count = list_stations(&body, way, stations, &surface);
        const double x =
            envelope_transition(stations, count, grid->problem.fluid.viscosity, most_shape);
        if (count > 0)
            transition[surface] = fmax(fmin(x, stations[count - 1].x), earliest);
    }
    free(body.faces);
    free(stations);
    return has_memory;
}
