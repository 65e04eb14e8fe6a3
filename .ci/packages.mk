# ---- Debian packages ----------------------------------------------------------------------------
# A target on the command line gets the packages in NEEDS_<target> before anything is built.

NEEDS_deps := gcc g++ libc6-dev pkg-config libopenblas-dev liblapacke-dev libnlopt-dev \
              librandom123-dev libjansson-dev zlib1g-dev libcairo2-dev libfontconfig-dev fonts-dejavu-core \
              libpng-dev libmicrohttpd-dev libjs-leaflet libcmocka-dev

CLANG_PACKAGES := clang libomp-dev
MPI_PACKAGES   := libopenmpi-dev openmpi-bin
# For the headers that some source or other includes.
ALL_HEADER_PACKAGES := $(MPI_PACKAGES) libsvm-dev libnanoflann-dev libeigen3-dev libclang-rt-dev \
                       libmaxflow-dev gcc-aarch64-linux-gnu libc6-dev-arm64-cross
WHEEL_PACKAGES      := python3-pip python3-setuptools python3-wheel python3-numpy
# Node.js from elsewhere brings its own npm, and is left alone.
NODE_PACKAGES       := $(if $(shell command -v npm),,nodejs npm)

NEEDS_deps-formats      := gdal-bin
NEEDS_mpi               := $(MPI_PACKAGES)
NEEDS_mpi-tests         := $(MPI_PACKAGES)
NEEDS_install-mpi       := $(MPI_PACKAGES)
NEEDS_test-mpi          := $(MPI_PACKAGES)
NEEDS_bench-mpi         := $(MPI_PACKAGES)
NEEDS_quality-mpi       := $(MPI_PACKAGES) python3-scipy
NEEDS_experiments       := libsvm-dev gnuplot-nox
NEEDS_experiments-small := $(NEEDS_experiments)
NEEDS_bench             := libnanoflann-dev python3-scipy
NEEDS_bench-interfaces  := $(MPI_PACKAGES) gdal-bin python3-scipy time
NEEDS_bench-releases    := python3-scipy
NEEDS_bench-raster      := otb-bin libotb-apps gdal-bin python3-gdal python3-numpy time
NEEDS_quality           := python3-sklearn gnuplot-nox libmaxflow-dev
NEEDS_quality-errors    := $(NEEDS_quality)
NEEDS_quality-quick     := python3-sklearn
NEEDS_fit-weights       := python3-scipy
NEEDS_quality-flips     := $(NEEDS_quality)
NEEDS_quality-review    := $(NEEDS_quality)
NEEDS_bench-learner     := libsvm-dev
NEEDS_wheel             := $(WHEEL_PACKAGES)
NEEDS_test-python       := $(WHEEL_PACKAGES) python3-pytest python3-geopandas python3-pandas python3-sklearn \
                           python3-xarray
NEEDS_lint-python       := python3-flake8 python3-mypy python3-numpy
NEEDS_test-cpp          := cmake libeigen3-dev
NEEDS_test-browser      := $(NODE_PACKAGES) chromium gdal-bin
NEEDS_bench-page        := $(NEEDS_test-browser)
NEEDS_lint-page         := $(NODE_PACKAGES)
NEEDS_docs              := doxygen
NEEDS_test-neon         := gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
NEEDS_fuzz              := $(CLANG_PACKAGES) libclang-rt-dev llvm zlib1g-dev
NEEDS_fuzz-smoke        := $(NEEDS_fuzz)
NEEDS_tsan              := $(CLANG_PACKAGES) libclang-rt-dev llvm
NEEDS_format            := clang-format
NEEDS_format-check      := clang-format
NEEDS_shellcheck        := shellcheck
NEEDS_tidy              := clang-tidy $(CLANG_PACKAGES) $(ALL_HEADER_PACKAGES)
NEEDS_warnings          := $(CLANG_PACKAGES) $(ALL_HEADER_PACKAGES)
NEEDS_abi-check         := abigail-tools $(MPI_PACKAGES)
NEEDS_abi-baseline      := $(NEEDS_abi-check)
NEEDS_abi-demo          := $(NEEDS_abi-check)
NEEDS_dist              := git
NEEDS_distcheck         := git cmake $(CLANG_PACKAGES) $(WHEEL_PACKAGES) python3-venv
NEEDS_test-bare         := git debootstrap

NEEDED    := $(strip $(foreach goal,$(MAKECMDGOALS),$(NEEDS_$(goal))))
DEPS_DONE := $(if $(NEEDED),deps)
$(filter-out deps,$(MAKECMDGOALS)): | $(DEPS_DONE)

.PHONY: deps
deps: ## install the Debian packages that the build, the demo and the tests need
	@.ci/install-packages $(sort $(NEEDS_deps) $(NEEDED))

# The program loads GDAL and LASzip only when a file needs them, and without them their tests are
# skipped. Every variant of the build shares one copy of LASzip.
LASZIP_PREFIX := $(abspath build/laszip)
export BRD_LASZIP ?= $(wildcard $(LASZIP_PREFIX)/lib/liblaszip.so.8)

.PHONY: deps-formats
deps-formats: ## install GDAL and LASzip too, for rasters, layers and LAZ
	@.ci/install-laszip '$(LASZIP_PREFIX)'
