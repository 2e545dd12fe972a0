# What we need to know of deal.II's own build, whose description differs between versions.

foreach(feature MPI P4EST TRILINOS)
  if(NOT DEAL_II_WITH_${feature})
    message(FATAL_ERROR
      "The deal.II in ${DEAL_II_PATH} was built without ${feature}. "
      "Comoving needs MPI, p4est and Trilinos.")
  endif()
endforeach()

# The library that deal_ii_setup_target() will choose.
if(CMAKE_BUILD_TYPE STREQUAL "Debug" AND DEAL_II_BUILD_TYPE MATCHES "Debug")
  set(COMOVING_FLAVOR DEBUG)
else()
  set(COMOVING_FLAVOR RELEASE)
endif()

if(NOT DEAL_II_TARGET_CONFIG_INCLUDED)
  include(${DEAL_II_TARGET_CONFIG})
  set(DEAL_II_TARGET_CONFIG_INCLUDED TRUE)
endif()

# Sets deal_ii_includes and deal_ii_libraries to the directories and files that
# deal.II brings with it. From 9.5 on, only its tree of targets knows them.
function(comoving_read_deal_ii_targets)
  set(includes ${DEAL_II_INCLUDE_DIRS})
  set(libraries)
  set(seen)
  set(pending ${DEAL_II_TARGET_${COMOVING_FLAVOR}})
  while(pending)
    list(POP_FRONT pending item)
    if(item IN_LIST seen)
      continue()
    endif()
    list(APPEND seen ${item})
    if(TARGET ${item})
      get_property(own_includes TARGET ${item} PROPERTY INTERFACE_INCLUDE_DIRECTORIES)
      get_property(links TARGET ${item} PROPERTY INTERFACE_LINK_LIBRARIES)
      list(APPEND includes ${own_includes})
      list(APPEND pending ${links})
    elseif(IS_ABSOLUTE ${item})
      list(APPEND libraries ${item})
    endif()
  endwhile()
  list(REMOVE_DUPLICATES includes)
  set(deal_ii_includes ${includes} PARENT_SCOPE)
  set(deal_ii_libraries ${libraries} PARENT_SCOPE)
endfunction()
comoving_read_deal_ii_targets()

# Sets <result> to the file that an #include of the header finds beside deal.II, or to nothing.
function(comoving_locate_header result header)
  foreach(directory IN LISTS deal_ii_includes CMAKE_CXX_IMPLICIT_INCLUDE_DIRECTORIES)
    if(EXISTS ${directory}/${header})
      set(${result} ${directory}/${header} PARENT_SCOPE)
      return()
    endif()
  endforeach()
  set(${result} "" PARENT_SCOPE)
endfunction()

# Sets <result> to the file of a library that deal.II links to, or to nothing.
function(comoving_locate_library result library)
  set(files ${deal_ii_libraries})
  list(FILTER files INCLUDE REGEX "/lib${library}\\.[^/]*$")
  list(POP_FRONT files file)
  set(${result} "${file}" PARENT_SCOPE)
endfunction()
