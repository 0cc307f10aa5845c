add_executable(hipctl main.cpp output.cpp)
target_link_libraries(hipctl PRIVATE hipresolve_posix CLI11::CLI11 nlohmann_json::nlohmann_json)
install(TARGETS hipctl)
