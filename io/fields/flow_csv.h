/* The headings by which the tables of a flow are known again. */
#ifndef CURVLB_IO_FIELDS_FLOW_CSV_H
#define CURVLB_IO_FIELDS_FLOW_CSV_H

#define CELLS_HEADING "i,j,x,y,u,v,p"
#define CELLS_HEADING_3D "i,j,k,x,y,z,u,v,w,p"
#define WALL_HEADING_3D "block,side,i,j,k,x,y,z,area,nx,ny,nz,p,shear_x,shear_y,shear_z,cp,cf"

#endif
