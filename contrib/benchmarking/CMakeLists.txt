# The benchmark's own tools, which ../benchmark builds.

add_executable(time_product EXCLUDE_FROM_ALL time_product.cc)
comoving_setup_target(time_product)
target_link_libraries(time_product comoving_library)

add_library(count_collectives MODULE EXCLUDE_FROM_ALL count_collectives.cc)
find_package(MPI REQUIRED COMPONENTS CXX)
target_link_libraries(count_collectives MPI::MPI_CXX)

set_target_properties(time_product count_collectives PROPERTIES UNITY_BUILD OFF)
