frkc_part(parallel INTO frkc_model)

# Only the program links this, so that the libraries need no MPI.
if(FRKC_HAS_MPI)
  add_library(frkc_mpi OBJECT mpi/mpi_communicator.cpp mpi/mpi_file.cpp)
  frkc_own_target(frkc_mpi)
  target_link_libraries(frkc_mpi PUBLIC MPI::MPI_C)
  target_compile_definitions(frkc_mpi PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
endif()
