cmake_minimum_required(VERSION 3.25)
project(singint VERSION 0.1.0 LANGUAGES C Fortran)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_Fortran_MODULE_DIRECTORY ${PROJECT_BINARY_DIR}/modules)

find_package(Threads REQUIRED)
find_library(SINGINT_GSL_ARCHIVE libgsl.a REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS csrc/*.c fortran/*.f90)
add_library(singint_objects OBJECT ${sources})
target_include_directories(singint_objects PUBLIC csrc/include csrc)
target_compile_definitions(singint_objects PRIVATE SINGINT_VERSION="${PROJECT_VERSION}")
target_compile_options(singint_objects PRIVATE -Wall -Wextra -ffp-contract=off
  $<$<COMPILE_LANGUAGE:C>:-fno-math-errno -fno-trapping-math> $<$<COMPILE_LANGUAGE:Fortran>:-frecursive>)
target_link_libraries(singint_objects PUBLIC ${SINGINT_GSL_ARCHIVE} Threads::Threads m)

add_library(singint SHARED)
target_link_libraries(singint PRIVATE singint_objects)
target_link_options(singint PRIVATE LINKER:--exclude-libs,ALL LINKER:--as-needed LINKER:-z,defs)
