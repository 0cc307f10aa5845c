#include "tests/unit/vectors.h"

#include <fstream>
#include <nlohmann/json.hpp>

namespace hipresolve {

const std::vector<HitVector>& hit_vectors() {
  static const auto vectors = [] {
    std::vector<HitVector> all;
    for (const auto& entry :
         nlohmann::json::parse(std::ifstream(TEST_DATA_DIR "/hit-vectors.json"))) {
      all.push_back({entry.at("id"), entry.at("algorithm"), entry.at("hip_version"),
                     from_base64(entry.at("public_key").get<std::string>()).value(),
                     Hit::parse(entry.at("hit").get<std::string>()).value()});
    }
    return all;
  }();
  return vectors;
}

const HitVector& hit_vector(std::string_view id) {
  for (const HitVector& vector : hit_vectors()) {
    if (vector.id == id) {
      return vector;
    }
  }
  throw std::out_of_range("no such vector");
}

}  // namespace hipresolve
