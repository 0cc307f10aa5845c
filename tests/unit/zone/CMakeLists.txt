add_unit_test(zone
  SOURCES resource_record_test.cpp zone_check_test.cpp zone_file_test.cpp
  LIBRARIES hipresolve_zone)
