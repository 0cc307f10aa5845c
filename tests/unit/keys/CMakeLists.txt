add_unit_test(keys SOURCES key_file_test.cpp LIBRARIES hipresolve_keys)
