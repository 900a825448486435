# Gmsh and OpenFOAM are needed only here, and never to build or run curvlb.
TEST_TUTORIAL = $(TEST_ENVIRONMENT) python3 -B tests/tutorials/test_tutorials.py

.PHONY: test-gmsh test-blockmesh compare-tutorials results-blockmesh
test-full: test-gmsh test-blockmesh

test-gmsh: $(CURVLB) tutorial-programs ## run the T-junction's tutorial, with Gmsh
	$(TEST_TUTORIAL) Gmsh

test-blockmesh: $(CURVLB) tutorial-programs ## run the bend's tutorial, with OpenFOAM's blockMesh
	$(TEST_TUTORIAL) BlockMesh

compare-tutorials: $(CURVLB) tutorial-programs ## solve both tutorials with simpleFoam too, on the same meshes
	python3 -B perf/scripts/foam_tutorials.py --curvlb $(CURVLB)

results-blockmesh: $(CURVLB) ## remake results/blockmesh: the meshes of OpenFOAM's tutorials
	mk/scripts/install-packages openfoam survey
	python3 -B mk/scripts/blockmesh_survey.py --curvlb $(CURVLB) --work $(BUILD)/blockmesh \
	    --out $(RESULTS)/blockmesh $(SURVEY_FLAGS)

# One target for all, since two runs of apt-get cannot overlap.
.PHONY: tutorial-programs
tutorial-programs: | $(FIRST)
	mk/scripts/install-packages gmsh openfoam
