# Adds the earlier layouts of the Fortran module to the library, for the programs that were compiled
# with them. Each file defines a module singint, so each needs a target and a folder of its own.

file(GLOB released CONFIGURE_DEPENDS fortran/released/*.f90)
foreach(source IN LISTS released)
  cmake_path(GET source STEM layout)
  add_library(${layout} OBJECT ${source})
  set_target_properties(${layout} PROPERTIES Fortran_MODULE_DIRECTORY ${PROJECT_BINARY_DIR}/${layout})
  target_sources(singint PRIVATE $<TARGET_OBJECTS:${layout}>)
endforeach()
