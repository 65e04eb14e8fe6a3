# ---- The ABI of both libraries ------------------------------------------------------------------

.PHONY: abi-check abi-baseline abi-demo
abi-check: $(SHARED) $(MPI_SHARED) ## fail if a released function, type or constant has gone or changed
	tests/install/abi.sh check $(LIB) -Iinclude $(MPI_CFLAGS)

abi-baseline: $(SHARED) $(MPI_SHARED) ## record the ABI in lib/, for a release
	tests/install/abi.sh record $(LIB) -Iinclude $(MPI_CFLAGS)

abi-demo: ## alter the API in a copy, and show which changes abi-check refuses
	tests/install/abi_demo.sh
