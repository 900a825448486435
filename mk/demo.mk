DEMO_THREADS ?= $(shell nproc)

.PHONY: demo
demo: $(CURVLB) ## validate the paper's four flows, compare the kernels and draw a vortex street
	@echo "== The paper's four flows, on whole meshes, with its own scheme and parameters"
	$(CURVLB) validate --scheme chen --whole --threads $(DEMO_THREADS) --out $(BUILD)/demo/chen
	@echo "== The same flows with the corrected scheme"
	$(CURVLB) validate planar-couette planar-poiseuille circular-couette circular-poiseuille \
	    --whole --threads $(DEMO_THREADS) --out $(BUILD)/demo/corrected
	@echo "== The kernel variants"
	$(CURVLB) bench --threads $(DEMO_THREADS)
	@echo "== Vortex shedding behind a cylinder at Re 100"
	$(CURVLB) validate cylinder --out $(BUILD)/demo/cylinder
	@echo "The vortex street:" $(BUILD)/demo/cylinder/*-vorticity.png
