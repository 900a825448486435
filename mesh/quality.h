#ifndef CURVLB_MESH_QUALITY_H
#define CURVLB_MESH_QUALITY_H

#include "mesh/mesh.h"

typedef struct {
    double value;
    int i, j; /* the cell, counted from 0 */
} Extreme;

typedef struct {
    Extreme smallest_area, largest_area;
    Extreme skew_degrees;   /* departure of the mesh lines from a right angle */
    Extreme aspect;         /* long side over short side */
    Extreme growth;         /* a cell's length over its neighbour's, along a mesh line */
    Extreme bend_degrees;   /* turn of a mesh line from one cell to the next */
    Extreme long_skew;      /* sin^2(skew) / (4 / aspect^2 + 0.18): what decides stability */
    int64_t folded;         /* cells that are inside out, not convex or without area */
    int folded_i, folded_j; /* the first of them */
    bool right_handed;
} MeshQuality;

MeshQuality quality_measure(const clb_mesh *mesh);

#endif
