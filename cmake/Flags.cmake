# Language levels and compiler flags, for this project's folders only.
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)
add_compile_definitions(_GNU_SOURCE)

set(c_warnings -Wstrict-prototypes -Wmissing-prototypes -Wold-style-definition -Wwrite-strings)
add_compile_options(
  -Wall -Wextra -Wpedantic -Wconversion -Wsign-conversion -Wshadow -Wcast-qual
  -Wundef -Wvla -Wformat -Wformat-security "$<$<COMPILE_LANGUAGE:C>:${c_warnings}>"
  $<$<BOOL:${LOCKBENCH_WERROR}>:-Werror>)

# Where a function happens to start moves a 3 ns operation by a tenth. Give all the same start.
set(LOCKBENCH_CODE_FLAGS -falign-functions=64)
# An adapter then reaches its library in one jump, as a program's own call does.
list(APPEND LOCKBENCH_CODE_FLAGS -fno-plt)
if(LOCKBENCH_SANITIZE)
  list(APPEND LOCKBENCH_CODE_FLAGS -fsanitize=${LOCKBENCH_SANITIZE} -fno-sanitize-recover=all)
  add_link_options(-fsanitize=${LOCKBENCH_SANITIZE})
  add_compile_definitions(LB_SANITIZED)
endif()
add_compile_options(${LOCKBENCH_CODE_FLAGS} -ffile-prefix-map=${PROJECT_SOURCE_DIR}/=)
if(LOCKBENCH_SANITIZE)
  # These two need the C++ part of the runtime, which our C programs do not link.
  add_compile_options("$<$<COMPILE_LANG_AND_ID:CXX,Clang>:-fno-sanitize=vptr;-fno-sanitize=function>")
endif()
