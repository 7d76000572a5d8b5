# One relocatable layout, under an ordinary prefix or inside the Python package.

if(SKBUILD)
  set(CMAKE_INSTALL_LIBDIR lib)
else()
  # Not in a wheel, which would hold each symbolic link as a full copy. Compiled programs ask for
  # libsingint.so.0, whatever the release.
  set_target_properties(singint PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
endif()
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

install(TARGETS singint EXPORT singint INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY csrc/include/ TYPE INCLUDE)
# A .mod file suits one compiler; users of another compile the source.
install(DIRECTORY ${CMAKE_Fortran_MODULE_DIRECTORY}/ TYPE INCLUDE FILES_MATCHING
        PATTERN singint.mod PATTERN singint_layout_*.mod)
install(FILES fortran/singint.f90 TYPE INCLUDE)

set(cmake_dir ${CMAKE_INSTALL_LIBDIR}/cmake/singint)
install(EXPORT singint NAMESPACE singint:: FILE singintConfig.cmake DESTINATION ${cmake_dir})
write_basic_package_version_file(singintConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/singintConfigVersion.cmake DESTINATION ${cmake_dir})

file(RELATIVE_PATH include_from_lib ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/singint.pc.in singint.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/singint.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
