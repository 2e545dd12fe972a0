# The benchmark's own tools, which ../benchmark builds.

foreach(tool time_product time_ranks)
  add_executable(${tool} EXCLUDE_FROM_ALL ${tool}.cc)
  comoving_setup_target(${tool})
  target_link_libraries(${tool} comoving_library ${CMAKE_DL_LIBS})
endforeach()

add_library(count_collectives MODULE EXCLUDE_FROM_ALL count_collectives.cc)
find_package(MPI REQUIRED COMPONENTS CXX)
target_link_libraries(count_collectives MPI::MPI_CXX)

set_target_properties(time_product time_ranks count_collectives PROPERTIES UNITY_BUILD OFF)
