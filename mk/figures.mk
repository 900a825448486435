FIGURE_WORK := $(BUILD)/figures

.PHONY: figures
figures: $(CURVLB) ## draw the manual's pictures in docs/figures
	$(Q)mkdir -p $(FIGURE_WORK)
	$(Q)for name in cylinder-in-channel airfoil-c-grid; do \
	    $(CURVLB) mesh examples/$$name.ini --picture docs/figures/mesh-$$name.png >/dev/null || exit; done
	$(Q)$(CURVLB) mesh examples/step.ini --picture docs/figures/mesh-step.png --set mesh.length=4 \
	    --set mesh.inlet_length=1 --set mesh.cells_i=16 --set mesh.cells_j=40 >/dev/null
	$(Q)$(CURVLB) mesh examples/nozzle.ini --picture docs/figures/mesh-pipe.png --set mesh.radius=0.5 \
	    --set mesh.bend_radius=2 --set mesh.inlet_length=1 --set mesh.outlet_length=1 >/dev/null
	$(Q)$(CURVLB) mesh examples/constriction.xyz --picture docs/figures/mesh-constriction.png >/dev/null
	$(Q)$(CURVLB) run examples/constriction.ini --overwrite --out $(FIGURE_WORK)/bump >/dev/null
	$(Q)$(CURVLB) run examples/cylinder.ini --overwrite --out $(FIGURE_WORK)/cylinder --set flow.reynolds=40 \
	    --set mesh.cells_j=128 --set run.until=steady --set output.vtk_interval= >/dev/null
	$(Q)$(CURVLB) polar naca4412 --reynolds 1000 --angles 0:6:1 --out $(FIGURE_WORK) >/dev/null
	$(Q)$(CURVLB) run examples/sphere.ini --overwrite --out $(FIGURE_WORK)/sphere >/dev/null
	$(Q)cp $(FIGURE_WORK)/sphere/flow.png docs/figures/sphere.png
	$(Q)cp $(FIGURE_WORK)/bump/flow.png docs/figures/constriction.png
	$(Q)cp $(FIGURE_WORK)/cylinder/residuals.png $(FIGURE_WORK)/polar.png docs/figures
	$(Q)cp $(FIGURE_WORK)/streamlines-re1000-a6.png docs/figures/streamlines.png
	$(Q)$(CURVLB) polar naca4412 --reynolds 1e6 --angles -4:18:1 --out $(FIGURE_WORK)/turbulent >/dev/null
	$(Q)cp $(FIGURE_WORK)/turbulent/polar.png docs/figures/polar-turbulent.png
	$(Q)$(CURVLB) validate turbulent-airfoil --out $(FIGURE_WORK)/ladson >/dev/null
	$(Q)cp $(FIGURE_WORK)/ladson/turbulent-airfoil-*.png docs/figures/ladson.png
	$(Q)gnuplot docs/figures/wavefront.gp > docs/figures/wavefront.png
