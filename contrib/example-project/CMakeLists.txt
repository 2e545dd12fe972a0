cmake_minimum_required(VERSION 3.18)
project(comoving_example LANGUAGES CXX C)

find_package(comoving REQUIRED)

# A plugin, for "Additional shared libraries".
add_library(area_preserving MODULE area_preserving.cc)
target_link_libraries(area_preserving comoving::comoving)
configure_file(area-preserving.prm area-preserving.prm COPYONLY)

# One that has the run carry a field.
add_library(fading MODULE fading.cc)
target_link_libraries(fading comoving::comoving)
configure_file(fading.prm fading.prm COPYONLY)

# A program that runs a simulation itself.
add_executable(watch_injection watch_injection.cc)
target_link_libraries(watch_injection comoving::comoving)
