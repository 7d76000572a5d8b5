cmake_minimum_required(VERSION 3.25)
project(singint VERSION 0.2.0 LANGUAGES C
        DESCRIPTION "Integration of functions with singularities at unknown places")

option(SINGINT_TESTS "Add the target native_tests, and its programs to CTest" OFF)
option(SINGINT_OLD_GLIBC "Link so that the library loads on glibc 2.28" OFF)
set(SINGINT_SANITIZE "" CACHE STRING "A list for -fsanitize=; also checks Fortran array bounds")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

include(cmake/Requirements.cmake)
enable_language(Fortran)
find_package(Threads REQUIRED)

set(CMAKE_C_STANDARD 11)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_Fortran_MODULE_DIRECTORY ${PROJECT_BINARY_DIR}/modules)

include(cmake/Flags.cmake)
if(SINGINT_SANITIZE)
  add_compile_options(-fsanitize=${SINGINT_SANITIZE} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer $<$<COMPILE_LANGUAGE:Fortran>:-fcheck=bounds>)
  add_link_options(-fsanitize=${SINGINT_SANITIZE})
endif()

# The native tests link these objects, and so reach what the library hides.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS csrc/*.c fortran/*.f90)
list(FILTER sources EXCLUDE REGEX "/fortran/released/[^/]*$")
add_library(singint_objects OBJECT ${sources})
target_include_directories(singint_objects
                           PUBLIC csrc/include csrc ${CMAKE_Fortran_MODULE_DIRECTORY})
target_include_directories(singint_objects SYSTEM PUBLIC ${SINGINT_GSL_INCLUDE_DIR})
target_compile_definitions(singint_objects PRIVATE SINGINT_VERSION="${PROJECT_VERSION}")
target_link_libraries(singint_objects
                      PUBLIC ${SINGINT_GSL_LIBRARY} ${SINGINT_CBLAS_LIBRARY} Threads::Threads m)

add_library(singint SHARED $<TARGET_OBJECTS:singint_objects>)
add_library(singint::singint ALIAS singint)
set_target_properties(singint PROPERTIES LINKER_LANGUAGE C)
target_link_libraries(singint PRIVATE $<BUILD_INTERFACE:singint_objects>)
target_include_directories(singint INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/csrc/include>
                                             $<BUILD_INTERFACE:${CMAKE_Fortran_MODULE_DIRECTORY}>)
if(NOT APPLE)
  set(exports ${PROJECT_SOURCE_DIR}/cmake/exports.map)
  target_link_options(singint PRIVATE LINKER:--version-script=${exports} LINKER:--as-needed
                                      LINKER:-z,defs LINKER:-z,noexecstack)
  set_target_properties(singint PROPERTIES LINK_DEPENDS ${exports})
endif()

include(cmake/ReleasedFortran.cmake)
include(cmake/Install.cmake)
if(SKBUILD AND PROJECT_IS_TOP_LEVEL)
  include(cmake/PythonModule.cmake)
endif()
if(SINGINT_OLD_GLIBC)
  include(cmake/OldGlibc.cmake)
  get_directory_property(targets BUILDSYSTEM_TARGETS)
  foreach(target IN LISTS targets)
    get_target_property(type ${target} TYPE)
    if(target STREQUAL "singint" OR type STREQUAL "MODULE_LIBRARY")
      singint_link_for_old_glibc(${target})
    endif()
  endforeach()
endif()
if(SINGINT_TESTS)
  enable_testing()
  add_subdirectory(tests EXCLUDE_FROM_ALL)
endif()
