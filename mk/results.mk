RESULTS ?= results

.PHONY: results results-paper results-validation

# One after another, since each wants the whole machine.
results: $(CURVLB) ## remake everything in results/
	$(MAKE) results-paper
	$(MAKE) results-validation
	$(MAKE) results-performance

results-paper: $(CURVLB) ## remake results/paper: every row of the paper's tables
	$(CURVLB) validate --paper --out $(RESULTS)/paper $(VALIDATE_FLAGS)

results-validation: $(CURVLB) ## remake results/validation: every case, with chen and f32 beside
	$(CURVLB) validate --full --out $(RESULTS)/validation $(VALIDATE_FLAGS)
