# shellcheck shell=bash
# Source this to make Open MPI start quickly and stay on the loopback interface, as tests and benchmarks must.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_ess_singleton_isolated=1
export OMPI_MCA_oob_tcp_if_include=lo OMPI_MCA_btl_tcp_if_include=lo PMIX_MCA_ptl_base_if_include=lo
export HWLOC_COMPONENTS=-gl OPENBLAS_NUM_THREADS=1
