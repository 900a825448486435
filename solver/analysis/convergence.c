#include "solver/analysis/convergence.h"

#include <math.h>

/* If the error goes as h^p, the steps between the meshes, fine = v0 - v1 and coarse = v1 - v2, have
 * coarse / fine = ratio^p, and the error of v0 is fine / (ratio^p - 1). The bar is twice that,
 * after Roache's grid convergence index, with p held between 1/2 and the scheme's own order, 2. */
double convergence_bar(const double values[3], double ratio, double negligible)
{
    const double safety = 2, fine = values[0] - values[1], coarse = values[1] - values[2];
    if (!(fabs(fine) < fabs(coarse)))
        return fabs(fine) <= negligible && isfinite(coarse) ? 3 * safety * fabs(fine) : NAN;
    /* Two errors of opposite sign are at work, and no one order describes them. */
    if (fine * coarse < 0)
        return 1.5 * fabs(coarse);
    /* A step that shrinks faster than at second order is small by chance. */
    const double step = fmax(fabs(fine), fabs(coarse) / (ratio * ratio));
    return safety * step / (fmax(fabs(coarse) / step, sqrt(ratio)) - 1);
}
