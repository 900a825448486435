/* Steps of the ten-moment D3Q19 scheme on a whole 3D domain: the one interface that marching,
 * multigrid and the readers of flows and forces use. docs/method3d.md has the equations.
 *
 * All is in lattice units. A "line" is the cells of one i and j in one block. Calls on different
 * lines may come from different threads; make the others outside parallel regions.
 *
 * A rank holds the lines of its own rows. Creating, stepping, setting velocities and reading a
 * boundary are collective. */
#ifndef CURVLB_KERNELS_D3Q19_ENGINE_H
#define CURVLB_KERNELS_D3Q19_ENGINE_H

#include "base/crew.h"
#include "base/vec3.h"
#include "kernels/boundaries/boundary_table.h"
#include "kernels/d3q19/moments.h"
#include "kernels/d3q19/variants.h"
#include "mesh/space/metric3.h"

/* All that decides the results, and nothing about speed. */
typedef struct {
    const Domain *domain; /* with every face claimed; it must outlive the engine */
    Form3 form;
    double dx;          /* the unit of length, in the mesh's units */
    double tau;         /* of a cell whose step h is 1; others have 1/2 + (tau - 1/2) / h */
    double least_tau;   /* FORM_STEADY: no cell's is less */
    double even_within; /* FORM_STEADY: cells that could take steps up to this take about 1 */
    Vec3 acceleration;
    /* Copied. The engine reads each one's kind, whether a wall is_sliding, and an outlet's
     * pressure, which is its excess density. */
    const Boundary *boundaries;
    int boundary_count;
    /* Read at creation only. Each may be NULL. */
    const Vec3 *face_velocities; /* of walls, inlets and far fields, indexed as domain->faces */
    const bool *may_move;        /* by boundary: a wall now at rest may be given a velocity later */
    const Basis3 *bases; /* by padded_index, in units of dx: spares the work if they are known */
} Problem3;

/* {0} is the fastest f64 kernel for the baseline instruction set, on one thread. */
typedef struct {
    const Variant3 *variant; /* NULL for the fastest */
    Precision precision;
    Isa isa;
    Geometry3 least_geometry; /* blocks of a simpler kind are treated as this one */
    int threads;
    int tile;   /* lines along j that are swept together; 0 sizes it for the cache */
    Crew *crew; /* NULL if every thread always takes part */
} Tuning3;

typedef struct Engine3 Engine3;

/* The fluid starts at rest. Refuses a slip side that is not flat. */
clb_status engine3_create(const Problem3 *problem, const Tuning3 *tuning, Engine3 **engine,
                          clb_error *error);
/* The state takes no memory until it is written, so a caller can first free the problem's bases.
 * This then puts each thread's share of it near that thread. It changes no number. */
void engine3_place(Engine3 *engine);
void engine3_free(Engine3 *engine);
/* About what engine3_create would allocate. FORM_STEADY counts a source and a residual. */
double engine3_bytes(const Problem3 *problem, const Tuning3 *tuning);

const Problem3 *engine3_problem(const Engine3 *engine);
/* With the choices filled in; `least_geometry` is the most general kind among the blocks. */
const Tuning3 *engine3_tuning(const Engine3 *engine);

/* ---- Steps ---- */

/* x <- x + rate (step(x) - x + source). A march takes rate 1, and 0 leaves the state alone. */
typedef struct {
    double rate;
    bool keeps_residual; /* the last step writes step(x) - x + source to FIELD_RESIDUAL */
} Relaxation3;

void engine3_relax(Engine3 *engine, long steps, Relaxation3 relaxation);

static inline void engine3_step(Engine3 *engine, long steps)
{
    engine3_relax(engine, steps, (Relaxation3){.rate = 1});
}

/* ---- Values that may change between steps ---- */

void engine3_set_tau(Engine3 *engine, double tau); /* the cells keep their steps */
void engine3_set_acceleration(Engine3 *engine, Vec3 acceleration);
/* FORM_STEADY: the implicit step's force is J h (b - beta U), with FIELD_PUSH for J h b:
 *     Phi = (Phi_0 + push - beta h p) / (1 + beta h / 2) */
void engine3_set_beta(Engine3 *engine, double beta);
/* Each reads one boundary's faces from an array that is indexed as domain->faces. A wall must have
 * been sliding at creation, or listed in `may_move`. */
void engine3_set_velocities(Engine3 *engine, int boundary, const Vec3 *face_velocities);
/* A wall's velocity loses its contravariant component across the wall, unless this is called. At a
 * kink that is not quite the normal one. */
void engine3_slide_along_faces(Engine3 *engine, const Vec3 *face_velocities);
void engine3_set_pressures(Engine3 *engine, int outlet, const double *face_excess);

/* ---- The numbers that the cells hold, in their own block's contravariant components ---- */

typedef enum {
    FIELD_STATE,    /* the MOMENTS */
    FIELD_LEAD,     /* 3: P - R U for the last step's U, which is Phi / 2 in a march */
    FIELD_SOURCE,   /* MOMENTS; absent at first */
    FIELD_RESIDUAL, /* MOMENTS; absent at first */
    FIELD_PUSH,     /* 3: FORM_STEADY's force on each cell; absent at first */
    FIELDS3
} Field3;

static inline int field3_width(Field3 field)
{
    return field == FIELD_LEAD || field == FIELD_PUSH ? 3 : MOMENTS;
}

/* Makes the field present, if it was not, and zero. False without memory. */
bool engine3_clear(Engine3 *engine, Field3 field);
/* Makes one of the last three absent again. */
void engine3_drop(Engine3 *engine, Field3 field);

typedef struct {
    int block, i, j;
} Line3;

/* `values` has field3_width numbers for each cell in turn. The state and the lead together restore
 * a flow bit for bit. An absent field reads as zero, and must not be written. */
void engine3_read(const Engine3 *engine, Field3 field, Line3 line, double *values);
void engine3_write(Engine3 *engine, Field3 field, Line3 line, const double *values);
/* The cells' bases, J, G and h, from what the engine holds. */
void engine3_read_sites(const Engine3 *engine, Line3 line, Site3 *sites);

/* ---- The same in Cartesian terms, one for each cell of a line ---- */

typedef struct {
    double excess; /* of the density over 1 */
    Vec3 velocity;
} Flow3;

/* m_0 / J and U^r g_r: the flow that a user sees. */
void engine3_read_flows(const Engine3 *engine, Line3 line, Flow3 *flows);
/* Sets their equilibria, with no lead. */
void engine3_write_flows(Engine3 *engine, Line3 line, const Flow3 *flows);

/* One cell at a time, for the few near a kink. The field must be present, and not the lead. */
Flow3 engine3_cell_flow(const Engine3 *engine, int block, Index cell,
                        bool with_lead); /* P / R if so */
void engine3_add_to_cell(Engine3 *engine, Field3 field, int block, Index cell,
                         const double *values);

/* For multigrid. Of the state, the source or the residual: m_0 and P^r g_r, over J if `per_J`. */
void engine3_read_conserved(const Engine3 *engine, Field3 field, Line3 line, bool per_J,
                            Flow3 *conserved);
/* FORM_STEADY: changes m_0 / J and P^r g_r / J by this much, and the stresses by the difference of
 * the two equilibria. The lead stays. */
void engine3_add_flows(Engine3 *engine, Line3 line, const Flow3 *changes);

/* ---- What crosses a boundary's face as the present state streams ---- */

typedef struct {
    Vec3 force;  /* on the boundary, by the excess pressure and the viscous stress */
    Vec3 couple; /* about the face's middle, with the arm in the mesh's units */
} FaceLoad3;

/* For each face of one boundary's patches, in the order of FOR_FACES; zero if it is another
 * rank's. False without memory. */
bool engine3_face_loads(Engine3 *engine, int boundary, FacePatches patches, FaceLoad3 *loads);
/* The mass that leaves through a boundary in a step; NaN without memory. */
double engine3_outflow(Engine3 *engine, int boundary);

#endif
