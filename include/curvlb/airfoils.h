/* Airfoils: their outlines, meshes round them, and polars. */
#ifndef CURVLB_API_AIRFOILS_H
#define CURVLB_API_AIRFOILS_H

#include "solver.h"

CLB_BEGIN_API

typedef struct clb_outline clb_outline;

/* `source` is a coordinate file, or a name such as naca4412. */
clb_status clb_outline_read(const char *source, clb_outline **outline, clb_error *error);
/* The body of an O- or C-grid. */
clb_status clb_outline_of_mesh(const clb_mesh *mesh, clb_outline **outline, clb_error *error);
void clb_outline_destroy(clb_outline *outline);

typedef struct {
    const char *name;
    const char *note; /* what was done to it, such as closing a blunt edge; or "" */
    double chord;
    clb_point nose, tail, quarter_chord;
} clb_outline_facts;
const clb_outline_facts *clb_outline_info(const clb_outline *outline);

/* An O-grid with the parts "airfoil" and "farfield". `reynolds`, on the chord, sets the spacing at
 * the wall. With 0 for `cells_around` it chooses. */
clb_status clb_outline_mesh(const clb_outline *outline, double reynolds, int cells_around,
                            clb_mesh **mesh, clb_error *error);

CLB_END_API
#endif
