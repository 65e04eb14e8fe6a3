#!/bin/sh
# Runs a command with Open MPI set up for tests: on this machine alone, over shared memory, as any
# user, and with more ranks than cores, which then yield instead of spinning.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_plm=isolated OMPI_MCA_ess_singleton_isolated=1 OMPI_MCA_oob_tcp_if_include=lo
export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader
# Containers often forbid the single-copy mechanism, which reads another process's memory.
export OMPI_MCA_btl_vader_single_copy_mechanism=none
export OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_hwloc_base_binding_policy=none
export OMPI_MCA_mpi_yield_when_idle=1 OMP_WAIT_POLICY=passive OPENBLAS_NUM_THREADS=1
export OMPI_MCA_orte_execute_quiet=1 OMPI_MCA_odls_base_sigkill_timeout=0
# Open MPI keeps memory of its own to the end, which LeakSanitizer would report.
export ASAN_OPTIONS="${ASAN_OPTIONS:-}:detect_leaks=0"
# A hang must fail. mpirun's own --timeout will not do: mpirun can deadlock after a rank crashes.
# Linux schedules a session as a group, so in their own the ranks yield to each other, and not to
# whatever else keeps the machine busy.
exec timeout --foreground --kill-after=2 "${MPI_TEST_SECONDS:-120}" setsid --wait "$@"
