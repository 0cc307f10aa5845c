find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)

add_subdirectory(unit)
add_subdirectory(system)
add_subdirectory(fuzz)
add_subdirectory(bench)
