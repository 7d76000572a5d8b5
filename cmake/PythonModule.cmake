# The Cython module, on the stable ABI. It finds the library beside itself.

find_package(Python REQUIRED COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT})

set(package ${PROJECT_SOURCE_DIR}/python/singint)
file(GLOB cython_sources CONFIGURE_DEPENDS ${package}/*.pyx ${package}/*.pxd ${package}/*.pxi)
add_custom_command(
  OUTPUT _core.c
  COMMAND Python::Interpreter -m cython -3 --module-name singint._core ${package}/_core.pyx -o _core.c
  DEPENDS ${cython_sources}
  VERBATIM)

if(SKBUILD_SABI_VERSION)
  set(stable_abi USE_SABI ${SKBUILD_SABI_VERSION})
endif()
python_add_library(_core MODULE _core.c WITH_SOABI ${stable_abi})
target_include_directories(_core PRIVATE ${package})
target_link_libraries(_core PRIVATE singint)
if(APPLE)
  set_target_properties(_core PROPERTIES INSTALL_RPATH @loader_path/lib)
else()
  set_target_properties(_core PROPERTIES INSTALL_RPATH $ORIGIN/lib)
endif()
install(TARGETS _core DESTINATION .)
