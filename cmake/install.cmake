# cmake --install, the CMake package, and CPack's .deb.

include(CMakePackageConfigHelpers)

# All that users' code may include. Every later version keeps it working.
set(public_headers
  base/errors.h
  base/registry.h
  driver/simulation.h
  geometry/surface.h
  input/expression.h
  input/parameter_source.h
  input/section.h
  mesh/boundary.h
  mesh/moving_mesh.h
  mesh/nodal_vector.h
  models/interface.h
  output/state.h
  output/summary.h)
foreach(header IN LISTS public_headers)
  get_filename_component(folder ${header} DIRECTORY)
  install(FILES include/comoving/${header} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/comoving/${folder})
endforeach()
install(FILES ${PROJECT_BINARY_DIR}/include/comoving/base/config.h
  DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/comoving/base)

file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(comoving PROPERTIES INSTALL_RPATH "$ORIGIN/${bin_to_lib}")
set_target_properties(comoving comoving_library PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS comoving comoving_library)

install(DIRECTORY prm contrib/example-project DESTINATION ${CMAKE_INSTALL_DATADIR}/comoving)
install(FILES README.md CONTRIBUTING.md CITATION.cff DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(DIRECTORY doc DESTINATION ${CMAKE_INSTALL_DOCDIR})

set(package_directory ${CMAKE_INSTALL_LIBDIR}/cmake/comoving)
configure_package_config_file(cmake/comovingConfig.cmake.in comovingConfig.cmake
  INSTALL_DESTINATION ${package_directory}
  PATH_VARS CMAKE_INSTALL_BINDIR CMAKE_INSTALL_INCLUDEDIR CMAKE_INSTALL_LIBDIR)
write_basic_package_version_file(comovingConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/comovingConfig.cmake ${PROJECT_BINARY_DIR}/comovingConfigVersion.cmake
  DESTINATION ${package_directory})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Comoving maintainers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "moving boundary problems by the comoving mesh method")
set(CPACK_PACKAGE_DESCRIPTION
  "Solves Hele-Shaw flow, Bernoulli problems and curvature flow in 2D and 3D,\nto high order and under MPI.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS openmpi-bin)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libdeal.ii-dev, cmake, paraview")
include(CPack)
