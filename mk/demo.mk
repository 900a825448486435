DEMO_THREADS ?= $(shell nproc)

.PHONY: demo
demo: all ## validate the paper's four flows, compare the kernels, draw a vortex street, a polar and a sphere
	@echo "== The paper's four flows, on whole meshes, with its own scheme and parameters"
	$(CURVLB) validate --scheme chen --whole --threads $(DEMO_THREADS) --out $(BUILD)/demo/chen
	@echo "== The same flows with the corrected scheme, at the slow speeds that isolate the mesh's error"
	$(CURVLB) validate planar-couette planar-poiseuille circular-couette circular-poiseuille \
	    --whole --threads $(DEMO_THREADS) --out $(BUILD)/demo/corrected
	@echo "== The kernel variants"
	$(CURVLB) bench --threads $(DEMO_THREADS)
	@echo "== Vortex shedding behind a cylinder at Re 100"
	$(CURVLB) validate cylinder --out $(BUILD)/demo/cylinder
	@echo "The vortex street:" $(BUILD)/demo/cylinder/*-vorticity.png
	@echo "== The polar of NACA 4412 at Re 1e6"
	$(CURVLB) polar naca4412 --reynolds 1e6 --angles -4:18:1 --out $(BUILD)/demo/polar
	@echo "== A sphere at Re 100, in 3D. Its published drag coefficient is 1.087."
	$(CURVLB) run examples/sphere.ini --overwrite --out $(BUILD)/demo/sphere
