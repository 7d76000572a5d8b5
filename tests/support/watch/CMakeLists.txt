# The library again, under its own file name but in this folder, with each MECHANISM watched.

set(c_sources ${sources})
list(FILTER c_sources INCLUDE REGEX "\\.c$")
add_library(watched SHARED watch.c ${c_sources}
                           $<FILTER:$<TARGET_OBJECTS:singint_objects>,INCLUDE,\\.f90\\.o$>)
set_target_properties(watched PROPERTIES OUTPUT_NAME singint LINKER_LANGUAGE C)
target_link_libraries(watched PRIVATE $<TARGET_PROPERTY:singint_objects,LINK_LIBRARIES>)
target_include_directories(watched PRIVATE $<TARGET_PROPERTY:singint_objects,INCLUDE_DIRECTORIES>)
target_compile_definitions(watched PRIVATE SINGINT_VERSION="${PROJECT_VERSION}")
# It rounds as the optimised library does, and builds in half the time.
target_compile_options(watched PRIVATE -O1 -include ${CMAKE_CURRENT_SOURCE_DIR}/watch.h)
