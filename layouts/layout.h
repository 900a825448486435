#ifndef CURVLB_LAYOUTS_LAYOUT_H
#define CURVLB_LAYOUTS_LAYOUT_H

typedef enum {
    LAYOUT_AOS,  /* [i][j][value] */
    LAYOUT_SOA,  /* [value][i][j] */
    LAYOUT_TILED /* [tile of columns][i][value][j] */
} Layout;

#endif
